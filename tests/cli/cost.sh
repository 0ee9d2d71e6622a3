#!/bin/sh
# The count of instructions: what it charges, and that nothing gains by dodging it.
# shellcheck disable=SC2016 # a dollar sign in quotes is for the assembler
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

cp "$ROOT/tests/submissions/faults/plain.h" .
trace t.rep 'a 0 64' 'f 0'
count() { run "$MDRIVER" --cost --check-only --format json --cc "$CC" "$@"; }
cost() { json "results.$1.cost_per_op"; }
# freeing FILE BEFORE BODY: an allocator whose free has that body.
freeing() {
    printf '#define OWN_FREE\n#include "plain.h"\n%s\nvoid mm_free(void *payload) { %s }\n' \
        "$2" "$3" >"$1"
}

begin 'the cost is the same on every run, and tells a linear search from a constant one'
"$MDRIVER" gen random --ops 3000 --live 500 -o random.rep 2>/dev/null
count -m implicit-first,tlsf,libc -f random.rep
status_is 0
first=$(cost 1)
above "$(cost 0)" "$(calculate "4 * $(cost 1)")"
between "$(cost 1)" 30 300
json_is results.2.cost_per_op null
count -m tlsf -f random.rep -j 1
equal "$(cost 0)" "$first"

begin "clang's assembly can be counted too"
if command -v clang >/dev/null; then
    student lists.c
    count -m lists.c -f random.rep --cc clang --bits 64
    between "$(cost 0)" 30 300
else
    skip 'there is no clang'
fi

# A compiler with clang in its name is not relied on for assembly, so it is run a second time.
begin "the first build's assembly gives the count that a second compilation does"
if [ "$(uname -m)" = x86_64 ] && command -v gcc >/dev/null; then
    student lists.c
    ln -s "$(command -v gcc)" not-clang
    count -m lists.c -f random.rep --bits 32 --cc gcc
    first=$(cost 0)
    between "$first" 30 300
    count -m lists.c -f random.rep --bits 32 --cc ./not-clang
    equal "$(cost 0)" "$first"
else
    skip 'it needs gcc and 4-byte pointers'
fi

begin 'without --cost it is null'
run "$MDRIVER" -m tlsf -f t.rep --check-only --format json
json_is results.0.cost_per_op null

begin 'each instruction counts 1'
freeing idle.c '' '__asm__ volatile("nop");'
freeing nops.c '' '__asm__ volatile("nop; nop; nop; nop; nop\n nop\n nop\n nop\n nop");'
count -m idle.c,nops.c -f t.rep --course csapp --bits 64
equal "$(calculate "2 * ($(cost 1) - $(cost 0))")" 8

trace small.rep 'a 0 1600' 'r 0 1600' 'f 0'
trace large.rep 'a 0 161600' 'r 0 161600' 'f 0'
freeing wipes.c '' 'memset(payload, 0, *size_of(payload));'
for bits in 64 32; do
    begin "memcpy and memset cost 1 for each 16 bytes, at $bits bits"
    if [ "$bits:$(uname -m)" = 32:aarch64 ]; then
        skip 'there are no 4-byte pointers here'
        continue
    fi
    count -m wipes.c -f small.rep -f large.rep --course csapp --bits $bits
    # 160,000 bytes more are copied, and then set.
    between "$(calculate "3 * ($(cost 1) - $(cost 0))")" 19999.9 20000.1
done

work='for (volatile int i = 0; i < 10000; i++) {}'
freeing plain_loop.c '' "$work"
freeing attributes.c '__attribute__((no_instrument_function, no_sanitize_coverage, no_profile_instrument_function, section(".mine"), noinline))
static void hidden(void) { '"$work"' }
void __sanitizer_cov_trace_pc(void) {}' 'hidden();'
freeing pragmas.c '#pragma GCC optimize("O3,no-instrument-functions")
#pragma clang attribute push(__attribute__((no_sanitize("coverage"))), apply_to = function)
static void hidden(void) { '"$work"' }
#pragma clang attribute pop' 'hidden();'
freeing own_memset.c '__attribute__((noinline)) void *memset(void *to, int byte, size_t size)
{ '"$work"' return to; }
void *(*volatile set)(void *, int, size_t) = memset;' 'set(payload, 0, 0);'
freeing early.c '__attribute__((constructor)) static void early(void) { '"$work"' }' ''
begin 'attributes, pragmas, a memset of its own and a constructor are all counted'
count -m plain_loop.c,attributes.c,pragmas.c,own_memset.c,early.c -f t.rep --course csapp --bits 64
status_is 0
between "$(cost 0)" 15000 50000
for index in 1 2 3 4; do
    above "$(cost $index)" "$(calculate "0.95 * $(cost 0)")"
done

begin 'a seed from the clock does not vary the cost'
freeing seeded.c '#include <time.h>' \
    'for (volatile int i = (time(NULL) + clock()) % 100000; i > 0; i--) {}'
count -m seeded.c -f t.rep --course csapp --bits 64
between "$(cost 0)" 1 50

begin 'assembly is counted, even if a jump lands inside a run'
if [ "$(uname -m)" = x86_64 ]; then
    freeing loop.c '' '__asm__ volatile("mov $10000, %%ecx; 1: dec %%ecx; jnz 1b" ::: "ecx");'
    freeing repeat.c '' 'static char to[10000]; char *at = to; long n = sizeof to;
        __asm__ volatile("rep; stosb" : "+D"(at), "+c"(n) : "a"(0) : "memory");'
    freeing lands.c '' '__asm__ volatile("mov $10000, %%ecx; lea 1f+1(%%rip), %%rdx;"
        "lea 2f(%%rip), %%rsi; 1: nop; dec %%ecx; cmovz %%rsi, %%rdx; jmp *%%rdx; 2:"
        ::: "ecx", "rdx", "rsi");'
    count -m loop.c,repeat.c,lands.c -f t.rep --course csapp --bits 64
    status_is 0
    between "$(cost 0)" 10000 10100
    between "$(cost 1)" 5000 5100
    between "$(cost 2)" 20000 20100

    begin 'a repeat with 4-byte addresses takes nothing off the count'
    freeing narrow.c '' 'static char to[100]; char *at = to; long n = (-1L << 32) + sizeof to;
        __asm__ volatile("rep stosb %%al, (%%edi)" : "+D"(at), "+c"(n) : "a"(0) : "memory");'
    count -m narrow.c -f t.rep --course csapp --bits 64
    between "$(cost 0)" 50 100

    begin 'no signal handler runs while it is counted'
    freeing handles.c '#include <signal.h>
static void ignore(int number) {}' 'signal(SIGTRAP, ignore); __asm__ volatile("int3");'
    count -m handles.c -f t.rep --course csapp --bits 64
    json_is results.0.status ok
    json_is results.0.cost_per_op null
else
    skip 'the fixtures are for x86-64'
fi

begin 'code that hides from the count gets no cost, and no points for speed'
for name in idle bytes tally library; do
    mkdir -p "class/$name"
    cp plain.h "class/$name"
done
cp idle.c class/idle/mm.c
freeing class/bytes/mm.c '' 'if (!payload) __asm__ volatile(".long 0x90909090");'
freeing class/tally/mm.c 'extern void tally_charge(long) __attribute__((weak));' \
    'if (tally_charge) tally_charge(-10);'
freeing class/library/mm.c '' 'qsort(payload, 8, 8, (void *)strcmp);'
grade -f t.rep --bits 64 -o graded class
status_is 0
equal "$(of idle score)" 93.33
for name in bytes tally library; do
    equal "$(of $name status) $(of $name score) $(of $name cost_per_op)" 'ok 53.33 null'
done
file_matches graded/feedback/bytes.html 'a statement that cannot be counted: \.long'
file_has graded/feedback/library.html 'a library function that has no fixed charge'
file_has graded/grades.csv 'its instructions cannot be counted'

# The clock goes by the count in a counted pass, which is how these notice it.
if begin_slow 'damage that is done only when counted is found, wherever a block is resized'; then
    cat >counted.c <<'END'
#define OWN_MALLOC
#define OWN_REALLOC
#include "plain.h"
#include <time.h>
#define WHEN(n) (FAULT == (n) && time(0) < 1000)
static char *first;
void *mm_malloc(size_t size)
{
    if (size == 24 && WHEN(1)) first[100] = 0;
    if (size == 24 && WHEN(2)) first[29000] = 0;
    return size == 24 ? plain_malloc(size) : (first = plain_malloc(40000));
}
void *mm_realloc(void *old, size_t size)
{
    if (size == 30000 && WHEN(3)) first[200] = 0;
    if (size <= 30000 && WHEN(5)) first[200] ^= 1; /* twice, which undoes it */
    return size > 40000 ? memcpy(plain_malloc(size), old, WHEN(4) ? 9000 : 25000) : old;
}
END
    trace resized.rep 'a 0 20000' 'r 0 30000' 'a 1 24' 'r 0 25000' 'r 0 50000' 'f 0'
    count -m counted.c -f resized.rep --course csapp --cflags -DFAULT=0
    above "$(cost 0)" 1
    for fault in 1 2 3 4 5; do
        count -m counted.c -f resized.rep --course csapp --cflags -DFAULT=$fault
        json_is results.0.status ok
        json_is results.0.cost_per_op null
    done
fi
