#!/bin/sh
# A heap with holes: its figures, its faults and its pictures.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

paged=$ROOT/tests/submissions/idioms/paged.c
trace t.rep 'a 0 4000' 'a 1 8000' 'f 0' 'a 2 1000' 'f 1'
check() { run "$MDRIVER" -m "$paged" --check-only -f t.rep --format json "$@"; }
fault() {
    check --cflags "-D$1"
    status_is 1
    json_is results.0.error.kind "$2"
    json_is results.0.error.line "$3"
    json_has results.0.error.message "$4"
}

begin 'utilization is over the peak of the bytes held, without the gaps or what was given back'
check
status_is 0
json_is summary.0.course utah
json_is results.0.heap_size 12288
check --cflags -DKEEP
json_is results.0.heap_size 16384

# After each request: 4001/4097, 12001/12289, 8001/8193, 9001/12289 and 1001/4097. Their product is
# 0.16666, which is 0.66666 / 4.
begin 'the mean utilization is the geometric mean, or what the Utah driver makes of it'
printf '%s\n' 'mean_utilization_points = 10' >true.txt
check --rubric true.txt
between "$(json results.0.mean_utilization)" 0.6988 0.6990
between "$(json summary.0.score)" 6.98 7.00
check
between "$(json results.0.mean_utilization)" 0.5052 0.5053
run "$MDRIVER" -m "$paged" -f t.rep
out_matches '^Perf index = 29 \(util\) \+ 15 \(util_i\) \+ [0-9]+ \(thru\) = [0-9]+/100$'
out_has 'mean util'

begin 'a built-in has a mean utilization too'
trace half.rep 'a 0 1023' 'f 0'
run "$MDRIVER" -m bump -c half.rep --format json
between "$(json results.0.mean_utilization)" 0.030 0.032

begin 'each misuse of pages is named'
fault WRONG_BLOCK gave-back-live 3 'gave back 8,192 bytes at heap+0x3000, though a live payload is there'
fault TWICE heap-misuse 3 'a page that is not mapped'
fault PART_OF_A_PAGE heap-misuse 1 '4000 bytes, which is no whole number of pages'
fault AFTER signal 3 'in memory that it gave back at line 3'

begin 'a block cannot span a gap'
trace t.rep 'a 0 6000'
fault PAGE_BY_PAGE outside-heap 1 'runs 1,920 bytes past the end of a piece of its heap'

begin 'with no realloc, a block is moved, and its data with it'
trace t.rep 'a 0 100' 'r 0 5000' 'r 0 10' 'f 0'
check
status_is 0
json_is results.0.heap_size 8192
fault TWICE heap-misuse 2 'the malloc(5000) and free(heap+0x1010) that stand for a realloc'
run "$MDRIVER" stress -m "$paged" --seconds 1
status_is 0

begin 'show and the charts leave out what is not held'
trace t.rep 'a 0 4000' 'a 1 8000' 'f 0' 'a 2 1000' 'f 1'
run "$MDRIVER" show -m "$paged" -f t.rep --at 3
status_is 0
out_has 'not its own'
out_has 'heap 8,192 bytes; 8,000 live in 1 payload'
run "$MDRIVER" report -m "$paged" -f t.rep -o report.html
status_is 0
file_has report.html 'What is blank is not the allocator'
file_has report.html '"changes":"'

begin 'a heap that shrinks is charged for its peak, and a .dmas trace gives its policy and limit'
cat >memmgr.c <<'END'
#include "dataseg.h"
#include "memmgr.h"
static size_t unit;
void mm_init(AllocationPolicy policy) { unit = policy == ap_BestFit ? 104 : 1000; }
void *mm_malloc(size_t size) { void *p = ds_sbrk(unit); return p == (void *)-1 ? NULL : p; }
void mm_free(void *payload) { if (payload) ds_sbrk(-unit); }
void *mm_realloc(void *payload, size_t size) { return payload; }
END
trace a.dmas 'dataseg 0x400' 'heap bestfit' 'mode correctness' start 'm 0 100' 'm 1 100' 'f 1' v 'm 2 100' 'f -1' stop stat
run "$MDRIVER" -f a.dmas --format json
status_is 0
json_is summary.0.course snu
json_is results.0.heap_size 208
sed 's/bestfit/firstfit/' a.dmas >b.dmas
run "$MDRIVER" -c b.dmas --format json
json_is results.0.status out-of-memory
json_has results.0.error.message 'ds_sbrk(1000) had failed: the heap would pass its limit of 1,024 bytes'

begin 'what a shrink gave back cannot be used, even if it went in small steps or is grown over again'
cat >alloc.c <<'END'
#include <unistd.h>
void *calloc(size_t count, size_t size) { return NULL; }
void *realloc(void *payload, size_t size) { return NULL; }
void free(void *payload) {}
void *malloc(size_t size)
{
    volatile char *block = sbrk(20000);
    for (int i = 0; i < 19; i++)
        sbrk(-1000);
    block[AT] = 1;
    block[AT] = WIPED ? 0 : 1;
    sbrk(19000);
    return (void *)block;
}
END
trace one.rep 'a 0 100'
run "$MDRIVER" -m alloc.c -c one.rep --cflags '-DAT=500 -DWIPED=0'
status_is 0
run "$MDRIVER" -m alloc.c -c one.rep --cflags '-DAT=10000 -DWIPED=1' --format json
json_is results.0.status crash
run "$MDRIVER" -m alloc.c -c one.rep --cflags '-DAT=2000 -DWIPED=0' --format json
json_is results.0.error.kind past-break

begin "a lab's own traces are found beside its src, and an unknown policy is warned of"
mkdir -p lab/src lab/tests
mv memmgr.c lab/src
sed 's/0x400/0x4000/; s/bestfit/bestfti/' a.dmas >lab/tests/typo.dmas
run "$MDRIVER" -m lab --check-only --format json
json_has results.0.trace typo.dmas
err_has 'typo.dmas:2: warning: the policy is none of'
