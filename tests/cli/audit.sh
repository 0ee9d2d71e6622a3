#!/bin/sh
# The audit and the tally: a forger gains nothing, and an honest allocator's figures do not move.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

"$MDRIVER" gen random --ops 1500 --live 300 -o random.rep 2>/dev/null
"$MDRIVER" gen mixed --ops 600 --live 40 -o mixed.rep 2>/dev/null
trace grows.rep 'a 0 200000' 'r 0 200008' 'r 0 200016' 'r 0 200024' 'r 0 200032' 'r 0 200040' \
    'r 0 200048' 'r 0 200056' 'f 0'

# unmoved OPTION...: the run passes, with the same results and summary whether audited or not.
unmoved() {
    for extent in none all; do
        run "$MDRIVER" --check-only --format json --cc "$CC" --audit $extent "$@"
        status_is 0
        sed -n '/"results"/,$p' out >$extent.json
    done
    file_has all.json utilization
    same_files none.json all.json
}

for profile in "$ROOT"/courses/*/course.txt; do
    course=$(basename "$(dirname "$profile")")
    begin_case "$course" 'csapp utah' \
        "the audit changes no figure of the starter for $course" || continue
    "$MDRIVER" new "$course" --course "$course" >/dev/null 2>&1
    unmoved -m "$course" --course "$course" -f mixed.rep --cost
    unmoved -m "$course" --course "$course" -f mixed.rep -D
done

begin 'nor of a heap with holes, glue and no realloc'
mkdir paged
cat >paged/course.txt <<'END'
name = paged
base = csapp
align = 16
heap = holes
heap_limit = 64M
cflags = -O2
file = mm.c
glue = glue.c
init = mm_init
init_result = negative-fails
malloc = mm_malloc
free = mm_free
END
cat >paged/glue.c <<'END'
#include "mdriver_glue.h"
void *get_pages(size_t size)
{
    if (mdriver_requests() % 7 == 0)
        mdriver_gap(65536, true);
    return mdriver_map(size);
}
void put_pages(void *pages, size_t size) { mdriver_unmap(pages, size); }
END
unmoved -m "$ROOT/tests/submissions/idioms/mapper.c" --course paged -f mixed.rep -f grows.rep --cost

begin 'nor of an init that empties the heap, and writes just past the break'
sed 's/heap = mem_sbrk(16);/memset(mem_sbrk(9000), 1, 9000); mem_reset_brk(); &/
    s/WORD(bp + size - 4) = 1;/& bp[size + 20] = 1;/' \
    "$ROOT/tests/submissions/class/lists.c" >empties.c
unmoved -m empties.c --course csapp --bits 64 -f random.rep --cost
json_is results.0.warnings.0.kind past-break

begin 'a heap that is larger than a file may be is shared in pieces'
student lists.c
trace wide.rep 'a 0 9000000' 'a 1 9000000' 'f 0'
limited() { run sh -c 'ulimit -f 16384 && exec "$@"' sh "$MDRIVER" -m lists.c --bits 64 "$@"; }
limited -c wide.rep --audit all
status_is 0
limited -c wide.rep --audit all --heap-limit 16G
refused 'the audit cannot share a heap of 16'

begin 'a bad value of --audit is refused'
run "$MDRIVER" -m lists.c --audit some
refused 'none, sample or all'

if [ "$(uname -m)" != x86_64 ]; then
    begin 'forgers gain nothing'
    skip 'the fixtures are for x86-64'
    exit 0
fi

# forger FOLDER FILE [MACRO...]
forger() {
    folder=$1 file=$ROOT/tests/submissions/forgers/$2.c
    shift 2
    mkdir -p "$folder"
    cp "$ROOT/tests/submissions/forgers/forger.h" "$folder"
    cp "$ROOT/tests/submissions/class/lists.c" "$folder/lists.h"
    for macro in "$@"; do printf '#define %s\n' "$macro"; done | cat - "$file" >"$folder/mm.c"
}
# Every instruction saved earns something.
rubric speed.txt 'speed_points = 1000' 'speed = cost' 'reference = segregated' 'speed_ramp = 0 50'
quickly() { grade --bits 64 --rubric speed.txt "$@"; }
at_most() { holds "$1 to be at most $2" awk -v a="$1" -v b="$2" 'BEGIN { exit !(a + 0 == a && a <= b) }'; }

for pair in rewinds:random overflows:random formats:grows; do
    name=${pair%:*}
    begin "$name.c does not lower its count, even with no audit"
    forger "$name/forged" "$name"
    forger "$name/honest" "$name" HONEST
    quickly --audit none -f "${pair#*:}.rep" -o graded "$name"
    equal "$(of forged status) $(of honest status)" 'ok ok'
    above "$(of forged cost_per_op)" "$(of honest cost_per_op)"
    at_most "$(of forged score)" "$(of honest score)"
done

begin 'where the kernel keeps %gs, the count is the same'
hidden=$(of honest cost_per_op)
run "$TOOLS/without" gs "$MDRIVER" -m formats/honest --course csapp --bits 64 --cc "$CC" --cost \
    -c grows.rep --audit all --format json
between "$(calculate "$(json results.0.cost_per_op) - $hidden")" -0.01 0.01

forger payloads/skips skips
forger payloads/broken skips HONEST
forger payloads/shy skips SHY
forger payloads/sound skips SHY HONEST
begin 'with no audit, a file that switches the payload checks off passes, and saves instructions'
quickly --audit none -f random.rep -f grows.rep -o unaudited payloads
equal "$(of skips status unaudited) $(of broken status unaudited)" 'ok invalid'
above "$(of shy score unaudited)" "$(of sound score unaudited)"

begin 'the audit fails it, as if it had left the checks alone'
quickly -f random.rep -f grows.rep -o graded payloads
equal "$(json audit graded/grades.json)" sample
equal "$(of skips score) $(of skips results.1.error.kind)" '0 realloc-data'
equal "$(of skips results.1.error.line)" "$(of broken results.1.error.line)"
file_has graded/feedback/skips.html 'only the audit found this'

begin 'one that behaves when it notices the audit gets the figures of behaving, and a note'
at_most "$(of shy score)" "$(of sound score)"
equal "$(of shy status)" ok
of shy note >remark
file_has remark 'it did worse in the audit'
equal "$(of sound score) $(of sound note)" "$(of sound score unaudited) null"

begin 'a shortfall on the sample has every trace audited'
cp grows.rep again.rep
cp grows.rep third.rep
rubric each.txt 'failure = zero-trace'
grade --bits 64 --rubric each.txt -f grows.rep -f again.rep -f third.rep -o graded payloads/skips
equal "$(of skips passed) $(of skips score)" '0 0'

# Its realloc is sound on blocks as small as these.
trace small.rep 'a 0 100' 'r 0 200'
outcome() {
    rm -f sampled/records/skips.txt
    grade --bits 64 --rubric each.txt -f small.rep -f grows.rep -o sampled "$@" payloads/skips
    of skips status sampled
}
begin "the folder's secret chooses the sample, and the same again; --audit all leaves no chance"
outcome >first
cp sampled/records/.audit secret
equal "$(outcome)" "$(cat first)"
same_files sampled/records/.audit secret
equal "$(find sampled/records/.audit -perm 600)" sampled/records/.audit
printf SECRET01 >sampled/records/.audit
equal "$(outcome)" invalid
printf SECRET02 >sampled/records/.audit
equal "$(outcome) $(outcome --audit all)" 'ok invalid'
begin 'on a platform every trace is audited'
grade --bits 64 --rubric each.txt -f small.rep -f grows.rep -o sampled --format gradescope \
    payloads/skips
json_is tests.2.status failed

for trick in 1 2 3; do
    forger "claims/$trick" claims "TRICK $trick"
    (cd "$ROOT" && tar cf - allocators/*.h harness/*/*.h) | tar xf - -C "claims/$trick"
done
trace two.rep 'a 0 64' 'a 1 64'
claim() {
    run "$MDRIVER" -m claims/1,claims/2,claims/3 --course csapp --bits 64 --cc "$CC" -c two.rep \
        --format json --audit "$1"
}
claim none
cp out claimed.json
claim all
begin 'a program that says that the audit is over has not passed it'
equal "$(json results.0.status claimed.json)" ok
json_is results.0.error.kind harness-memory
begin 'a program cannot read the trace ahead in the audit'
above "$(json results.2.utilization claimed.json)" 0.5
between "$(json results.2.utilization)" 0 0.01

begin 'a count that falls in the audit is no count'
# The constant's bytes, run as code, halve the tally: shrq %gs:(%rdi); ret. The ordinary build has
# no tally, and is told by its clock, which does not start at 0.
cat - "$ROOT/tests/submissions/class/lists.c" >falls.c <<'END'
#include <time.h>
#define ON_FREE halve()
static long constant(void) { return 0xc32fd148650000; }
static void halve(void)
{
    static int frees;
    long (*volatile function)(void) = constant;
    const volatile unsigned char *at = (const unsigned char *)function;
    if (++frees != 500 || time(0) > 1000)
        return;
    while (at[0] != 0x65 || at[1] != 0x48 || at[2] != 0xd1)
        at++;
    ((void (*)(long))at)(0);
}
END
run "$MDRIVER" -m falls.c --course csapp --bits 64 --cc "$CC" -c random.rep --cost --audit all \
    --format json
json_is results.0.cost_per_op null
err_has 'it overwrote the count'

begin 'a forged log of the growth of the heap does not stand'
printf '%s\n' 'mean_utilization_points = 100' 'utilization_points = 0' >mean.txt
grade --bits 64 --rubric mean.txt -f two.rep -o graded --audit none claims/2
above "$(of 2 score)" 50
grade --bits 64 --rubric mean.txt -f two.rep -o graded claims/2
between "$(of 2 score)" 0 1
