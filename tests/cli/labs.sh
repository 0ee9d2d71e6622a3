#!/bin/sh
# Labs as folders of data: the shipped ones, and a teacher's own.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

idioms=$ROOT/tests/submissions/idioms
trace t.rep 'a 0 100' 'a 1 60' 'f 0' 'a 2 3000' 'r 1 500' 'a 3 20' 'f 2'
check() { run "$MDRIVER" --check-only -f t.rep --format json "$@"; }

for course in uw utah ut cs107-old snu sbu uiuc pool; do
    begin "$course: its starter is detected and passes"
    run "$MDRIVER" new --course "$course" "$course/student_a"
    status_is 0
    check -m "$course/student_a"
    status_is 0
    json_is summary.0.course "$course"

    begin_case "$course" utah "$course: its starter is counted, graded and survives stress" || continue
    run "$MDRIVER" -m "$course/student_a" -f t.rep -D --cost --format json
    status_is 0
    between "$(json summary.0.globals)" 8 24
    run "$MDRIVER" grade --course "$course" -f t.rep -o "$course.graded" --allow-weak-sandbox "$course"
    status_is 0
    equal "$(json students.0.status "$course.graded/grades.json")" ok
    between "$(json students.0.score "$course.graded/grades.json")" 10 100
    run "$MDRIVER" stress -m "$course/student_a" --seconds 1
    status_is 0
done

begin 'ut: a gap comes every five requests, a checker fails with non-zero, and the score has its parts'
cat >umalloc.c <<'END'
#include "csbrk.h"
#include "umalloc.h"
static char *end;
static int calls;
int uinit(void) { return calls ? -1 : 0; }
void *umalloc(size_t size)
{
    char *block = csbrk(4096);
    if (end && block != end && calls != 5)
        return NULL;
    if (calls++ == 5 && block == end)
        return NULL;
    end = block + 4096;
    return block;
}
void ufree(void *payload) {}
END
echo 'int check_heap(void) { return 1; }' >check_heap.c
trace ut.rep 7 7 'a 0 2048' 'a 1 2048' 'a 2 2048' 'a 3 2048' 'a 4 2048' 'a 5 2048' 'a 6 2048'
run "$MDRIVER" -m umalloc.c -f ut.rep --format json
status_is 0
json_is results.0.utilization 0.5
json_is summary.0.score_parts.correctness 20
between "$(json summary.0.score_parts.utilization)" 35.71 35.72
run "$MDRIVER" -m umalloc.c -f ut.rep -D
out_has 'found the heap inconsistent'
trace big.rep 1 1 'a 0 5000'
run "$MDRIVER" -m umalloc.c -f ut.rep -f big.rep
out_has 'Score 10 / 90'
sed 's/2048/1800/' ut.rep >low.rep
run "$MDRIVER" -m umalloc.c -f low.rep --format json
json_is summary.0.score_parts.utilization 0

begin 'cs107-old: utilization counts the payload since the heap last grew'
trace old.rep 'a 0 2000' 'a 1 1000' 'a 2 1000' 'f 0' 'f 2' 'a 3 2500'
run "$MDRIVER" -m cs107-old/student_a -f old.rep
out_matches '^43% \(utilization\) [0-9]+% \(throughput, expressed relative to target 11000 Kreq/sec\)$'

begin "sbu: sources in src, the term's header in include, and no main or handout's heap"
mkdir -p hw3/src hw3/include
sed 's/4096/2048/' sbu/student_a/sfmm.h >hw3/include/sfmm.h
sed 's/sf_free(/helper_free(/' sbu/student_a/sfmm.c >hw3/src/sfmm.c
echo 'void helper_free(void *); void sf_free(void *p) { helper_free(p); }' >hw3/src/more.c
echo 'int main(void) { return broken; }' >hw3/src/main.c
echo 'void *sf_mem_grow(void) { return broken; }' >hw3/src/sfutil.c
trace one.rep 'a 0 100'
run "$MDRIVER" -m hw3 -f one.rep --format json
status_is 0
json_is results.0.heap_size 2048
run "$MDRIVER" -m hw3 --check-only
status_is 0
err_has 'large requests are made smaller'

begin 'pool: --min-heap finds the least pool that passes, which may be more than was used'
trace p.rep 'a 0 3000' 'a 1 2000'
run "$MDRIVER" -m "$idioms/pow2.c" -c p.rep --min-heap --format json
json_is results.0.heap_size 5000
json_is summary.0.score null
between "$(json results.0.min_heap)" 8192 8274
run "$MDRIVER" -m bump -c p.rep --min-heap --format json
equal "$(json results.0.min_heap)" "$(json results.0.heap_size)"
run "$MDRIVER" -m "$idioms/pow2.c" -c p.rep --format json
json_is results.0.min_heap null

begin 'pool: an allocator that can be set up only once passes'
sed 's/size_t usable = 1;/& if (next) return false;/' "$idioms/pow2.c" >once.c
run "$MDRIVER" -m once.c -f p.rep
status_is 0

begin "pool: its own memalign is used if it has one, and otherwise it is asked for more"
trace m.rep 'm 0 1024 100'
run "$MDRIVER" -m "$idioms/pow2.c" -c m.rep --cflags -DMEMALIGN --format json
json_is results.0.heap_size 100
run "$MDRIVER" -m "$idioms/pow2.c" -c m.rep --format json
between "$(json results.0.heap_size)" 1100 1124

begin "a teacher's course in the folder of courses is found by name, detected, and has a starter"
mkdir -p data/courses/spring
ln -s "$ROOT/traces" data/traces
sed -n '/^    # course.txt$/,/^## /s/^    //p' "$ROOT/docs/profiles.md" |
    awk '/^(# |\/\* )[a-z]+\.(txt|h|c)( \*\/)?$/ { file = "data/courses/spring/" $2 } { print >file }'
run env MDRIVER_DATA="$PWD/data" "$MDRIVER" new --course spring mine
status_is 0
run env MDRIVER_DATA="$PWD/data" "$MDRIVER" -m mine -f t.rep
status_is 0
out_has 'course spring'
out_matches '^Score: [0-9]+ of 100$'
mkdir class && cp -R mine class/student_a
run "$MDRIVER" grade --course data/courses/spring -f t.rep -o spring.graded --allow-weak-sandbox class
equal "$(json students.0.status spring.graded/grades.json)" ok

begin 'new follows a profile that renames the functions and raises the alignment'
mkdir renamed
sed -e 's/= mm_/= my_/' -e 's/^align = 8/align = 64/' "$ROOT/courses/csapp/course.txt" >renamed/course.txt
run "$MDRIVER" new --course renamed r
status_is 0
check -m r --course renamed
status_is 0
json_is summary.0.align 64

begin 'new says so if a course needs a starter of its own'
echo 'grow = get_pages' >>renamed/course.txt
run "$MDRIVER" new --course renamed r2
refused 'the course needs a starter.c of its own'

begin "the core of the heap is for glue alone, and a profile's missing glue is an error"
sed 's/return mem_map(\*size);/void *mdriver_map(size_t); return mdriver_map(*size);/' utah/student_a/mm.c >core.c
check -m core.c --course utah
json_is results.0.status build-error
echo 'glue = lost.c' >>renamed/course.txt
check -m r --course renamed
refused 'it names lost.c, which is not in its folder'

begin 'a lab that mdriver cannot run is told so in a sentence'
echo 'void *dmalloc(size_t size, const char *file, long line) { return base_malloc(size); }' >dmalloc.c
check -m dmalloc.c
json_has results.0.error.message 'is a debugging layer over another allocator'
out_lacks 'undefined reference'

begin 'cmu: a giant trace is scaled, a sound file passes it, and one with 32-bit sizes fails'
"$MDRIVER" new --course cmu giant >/dev/null
trace giant.rep 'a 0 900000000000000000' 'a 1 500000000000000000' 'a 2 24' 'f 0' 'a 3 800000000000000000' 'f 1'
run "$MDRIVER" -m giant -f giant.rep -f t.rep --format json
if grep -q 'address space' err; then
    skip 'the address space is limited'
else
    status_is 0
    err_has 'it tests 64-bit sizes, so it is scaled'
    between "$(json results.0.peak_payload)" 30000000000 9000000000000
    equal "$(json summary.0.utilization)" "$(json results.1.utilization)"
    sed 's/typedef size_t word_t;/typedef unsigned word_t;/' giant/mm.c >narrow.c
    run "$MDRIVER" -m narrow.c -f giant.rep -f t.rep -s 0.5 --format json
    holds 'the giant trace to fail' [ "$(json results.0.status)" != ok ]
    json_is results.1.status ok
    run "$MDRIVER" -m giant -f giant.rep --course psu
    refused 'the peak payload is'
fi
