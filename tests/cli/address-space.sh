#!/bin/sh
# Under `ulimit -v`, as on shared servers, a default heap shrinks to fit.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

limited() { run sh -c 'ulimit -v 2000000 && exec "$@"' sh "$MDRIVER" "$@"; }

begin 'mdriver starts under the limit'
limited --version
if [ "$status" -ne 0 ] && grep -q -i -e sanitizer -e qemu err; then
    skip 'a sanitizer or an emulator needs more'
    exit 0
fi
status_is 0

trace small.rep 'a 0 100' 'a 1 200' 'f 0' 'a 2 50' 'f 1' 'f 2'

begin 'the built-ins and show run as they do without it, and say nothing of it'
for words in '-m all -c small.rep' 'show -m tlsf -f small.rep'; do
    # shellcheck disable=SC2086
    "$MDRIVER" $words >free
    # shellcheck disable=SC2086
    limited $words
    status_is 0
    same_files out free
    is_empty err
done
limited -m bump -c small.rep --format json
json_is summary.0.heap_limit $((976 * 1048576))

for course in cs107 psu mit; do
    begin "a file of $course gets the same result"
    "$MDRIVER" new $course --course $course >/dev/null 2>&1
    "$MDRIVER" -m $course --course $course -c small.rep >free 2>/dev/null
    limited -m $course --course $course -c small.rep --audit all
    status_is 0
    same_files out free
    file_lacks err ulimit
done

trace growing.rep 'a 0 500000000' 'a 1 16' 'f 0' 'a 2 600000000'
trace huge.rep 'a 0 1600000000'
shrunk='the heap is limited to 976M, and not the usual 4G, to fit under ulimit -v'

begin 'the limit is named where it matters'
limited -m bump -c growing.rep
status_is 1
out_has "$shrunk"
limited -m bump -c huge.rep
refused "$shrunk"

begin 'a limit that the user gave is not changed'
limited -m bump -c small.rep --heap-limit 3G
refused 'a higher ulimit -v'
limited -m bump -c growing.rep --heap-limit 976M
status_is 1
out_lacks ulimit

begin 'a student who runs out of a shrunk heap gets no mark, and not a 0'
mkdir class
cp psu/mm.c class/thrifty.c
sed 's/^bool mm_init(void)$/bool thrifty_init(void)/' psu/mm.c >class/greedy.c
echo 'bool mm_init(void) { return mem_sbrk(1 << 30) != (void *)-1 && thrifty_init(); }' >>class/greedy.c
limited grade --course psu -f small.rep --allow-weak-sandbox -o graded class
err_has 'and not the usual 1T, to fit under ulimit -v'
file_matches graded/grades.csv '^thrifty,.*ok'
holds 'no score for greedy' fails grep -qE '^greedy,.*,0\.00' graded/grades.csv

begin 'nor does an ordinary run give a mark by a rubric'
limited -m class/greedy.c --course psu -f small.rep --rubric default
refused 'there is no mark'
limited -m class/greedy.c --course psu -f small.rep
out_has 'to fit under ulimit -v'
out_lacks absurd

begin 'nor does a file that is handed the shrunk heap, and fails in any way'
mkdir handed
for fault in 'return false' '__builtin_trap()'; do
    sed 's/^bool myinit(/bool usual_init(/' cs107/*.c >handed/large.c
    echo "bool myinit(void *at, size_t size) { if (size >> 30 == 0) $fault; return usual_init(at, size); }" \
        >>handed/large.c
    limited grade --course cs107 -f small.rep --allow-weak-sandbox -o handed.graded handed
    err_has 'there is no mark'
    holds 'no score' fails grep -qE '^large,.*,0\.00' handed.graded/grades.csv
done
run "$MDRIVER" grade --course cs107 -f small.rep --allow-weak-sandbox -o handed.graded handed
file_matches handed.graded/grades.csv '^large,.*ok'

begin 'a mark from a shrunk heap is not kept once the limit is lifted'
cp cs107/*.c handed/large.c
limited grade --course cs107 -f small.rep --allow-weak-sandbox -o handed.graded handed
err_has 'may get another mark'
cp handed.graded/records/large.txt shrunk.txt
run "$MDRIVER" grade --course cs107 -f small.rep --allow-weak-sandbox -o handed.graded handed
file_lacks err 'may get another mark'
holds 'a new record' fails cmp -s shrunk.txt handed.graded/records/large.txt

begin 'the variants of a trace are the same as without the limit'
printf '%s\n' 'utilization_points = 100' 'variants = 4' >variants.txt
trace large.rep 'a 0 230000000'
set -- -m cs107 --course cs107 -c large.rep --rubric variants.txt
"$MDRIVER" "$@" >free 2>/dev/null
limited "$@"
out_has 'variant 4'
err_has 'may get another mark'
same_files out free
