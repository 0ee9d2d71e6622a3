#!/bin/sh
# Once through everything for which mdriver runs a compiler or loads a library. It is written like
# the scripts in tests/cli, and is run on each build for another compiler or processor.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

cp "$ROOT"/tests/submissions/faults/* .
student good/mm.c
student crashing/mm.c 'ON_FREE *(volatile int *)0 = 0'
mkdir broken
echo 'int mm_init(void) { return }' >broken/mm.c
trace t.rep 'a 0 2040' 'a 1 1000' 'f 0' 'f 1'
"$MDRIVER" gen random --ops 2000 --live 200 -o random.rep 2>/dev/null
check() { run "$MDRIVER" --course csapp --cc "$CC" --check-only --format json "$@"; }

begin 'the built-ins and libc pass'
run "$MDRIVER" -m all,libc --check-only -f random.rep
status_is 0

widths='32 64'
if [ "$(uname -m)" != x86_64 ]; then
    begin 'a score, a crash, a build error and a count, at 32 bits'
    skip 'there are no 4-byte pointers here'
    widths=64
fi
for bits in $widths; do
    begin "a sound file gets its score, at $bits bits"
    run "$MDRIVER" -m good/mm.c --cc "$CC" --bits "$bits" -f t.rep --format json
    status_is 0
    # 3,040 bytes in a heap of 4,112. Speed adds up to 40 points to the 44.4 for that.
    between "$(json results.0.utilization)" 0.7392 0.7394
    between "$(json summary.0.score)" 44.4 84.4

    begin "a crash is traced to its line, at $bits bits"
    check -m null_deref.c --bits "$bits" -f t.rep
    status_is 1
    json_is results.0.status crash
    json_has results.0.error.message "at null_deref.c:$(grep -n 'here \*/' null_deref.c | cut -d: -f1)"

    begin "a file that does not build is shown its own mistake, at $bits bits"
    check -m broken/mm.c --bits "$bits" -f t.rep
    json_is results.0.status build-error
    json_has results.0.error.message 'mm.c:1:'

    begin "instructions are counted, and tell a linear search from a constant one, at $bits bits"
    student linear/mm.c 'CLASSES 0'
    check -m good/mm.c,linear/mm.c --cost --bits "$bits" -f random.rep
    between "$(json results.0.cost_per_op)" 30 300
    above "$(json results.1.cost_per_op)" "$(calculate "2 * $(json results.0.cost_per_op)")"
done

begin 'built-ins are counted too'
check -m tlsf,tight,swift --cost -f random.rep
for row in 0 1 2; do
    between "$(json results.$row.cost_per_op)" 10 1000
done

begin "each course's starter builds and passes"
for profile in "$ROOT"/courses/*/starter.c; do
    course=$(basename "$(dirname "$profile")")
    "$MDRIVER" new "starter-$course" --course "$course" >/dev/null 2>&1
    run "$MDRIVER" -m "starter-$course" --course "$course" --cc "$CC" --heap-limit 64M -c t.rep
    status_is 0
done

begin 'stress finds a bug that the trace misses'
check -m rare_realloc.c -f t.rep
status_is 0
run "$MDRIVER" stress -m rare_realloc.c --course csapp --cc "$CC" -o found.rep
status_is 1
check -m rare_realloc.c -f found.rep
json_is results.0.error.kind realloc-data

cat >app.c <<'END'
#include <stdlib.h>
void *volatile block;
int main(void) { block = malloc(1234); block = realloc(block, 5678); free(block); return 0; }
END
"$CC" -o app app.c

begin 'a program is recorded'
run "$MDRIVER" record -o app.rep -- ./app
status_is 0
equal "$(grep '^[a-z]' app.rep | tr '\n' ,)" 'a 0 1234,r 0 5678,f 0,'

begin 'a program is tried on a built-in and on a file'
run "$MDRIVER" try --runs 1 --format json --cc "$CC" -m tlsf,good/mm.c -- ./app
status_is 0
json_is results.0.served_by tlsf
json_is results.1.served_by good/mm.c

begin 'a class is graded'
set -- -f random.rep --rubric "$ROOT/courses/csapp/grading.txt"
mkdir class
cp -R good crashing broken class
grade "$@" -o graded class
status_is 0
equal "$(of good status) $(of crashing status) $(of broken status)" 'ok crash build-error'
between "$(of good cost_per_op)" 30 300
# All 40 points for speed, and 94.33% of the 60 for utilization.
between "$(of good score)" 96.59 96.61

begin "Autolab's bundle builds mdriver, and gives the same score"
run "$MDRIVER" bundle autolab --allow-weak-sandbox --course csapp --cc "$CC" "$@" -o job
mv job/autograde-Makefile job/Makefile
cp good/mm.c job
run env -u CC -u MDRIVER_DATA make -s -C job
status_is 0
tail -n 1 out >last
equal "$(json 'scores.Autograded Score' last)" 96.6
