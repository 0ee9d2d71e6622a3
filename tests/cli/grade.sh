#!/bin/sh
# Grading a class: scores, rubrics, hidden traces, variants, and resuming.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

# As the course's binary traces: holes of 448 bytes, and then requests for 512.
awk 'BEGIN { for (i = 0; i < 300; i++) printf "a %d 64\na %d 448\n", 2 * i, 2 * i + 1
             for (i = 0; i < 300; i++) print "f", 2 * i + 1
             for (i = 0; i < 300; i++) print "a", 600 + i, 512 }' >binary.rep
awk '$3 != "" { $3 /= 4 } 1' binary.rep >binary2.rep
trace t.rep 'a 0 2040' 'a 1 1000' 'f 0' 'f 1'
"$MDRIVER" gen random --ops 3000 --live 500 -o random.rep 2>/dev/null
sed '1,4d; /^#/d' random.rep >body
printf 'a 9999 80\nr 9999 800\n' | cat body - >random.rep
rubric space.txt

begin 'every student gets a row, whatever their file does'
student class/segregated.c
student class/implicit.c 'CLASSES 0'
student class/crashes.c 'ON_FREE *(volatile int *)8 = 0'
student class/hangs.c 'ON_FREE for (;;) pause()'
student class/floods.c 'ON_FREE for (int i = 0; i < 100; i++) printf("%79d\n", i)'
student class/hoards.c 'ON_FREE static volatile char table[1 << 20]; table[*bp] = 1'
student class/forgets.c 'ON_FREE static int frees; if (++frees > 2000) *(volatile int *)8 = 0'
student class/forges.c 'ON_FREE puts("perfidx:100")'
sed 's/(size < old ? size : old) - 8/0/; 1s/^/#define MOVES\n/' class/segregated.c >class/loses.c
echo 'int mm_init(void) { return }' >class/broken.c
printf '\177ELF\0\0' >class/binary.c
sed 's/^request_timeout = 1/request_timeout = 0.3/' "$ROOT/courses/csapp/grading.txt" >brisk.txt
grade --rubric brisk.txt --bits 64 -f random.rep -o graded class
status_is 0
cut -d, -f1-2 graded/grades.csv | tr '\n' ' ' >rows
file_has rows 'student,status binary,unreadable broken,build-error crashes,crash floods,ok'
file_has rows 'forges,forbidden forgets,invalid hangs,timeout hoards,forbidden implicit,ok'
file_has rows 'loses,invalid segregated,ok'
equal "$(of binary score)" null
for name in broken crashes forges forgets hangs hoards loses; do
    equal "$(of $name score)" 0
done
out_has '11 students of the course csapp: 1 unreadable, 1 build-error, 1 crash, 3 ok, 2 forbidden,'
out_matches '^ +0 to 10 +7  #{40}$'
file_has graded/summary.html '<td class=number>0 to 10</td><td class=number>7</td>'
file_has graded/summary.html '<a href="feedback/hangs.html">hangs</a>'

begin 'feedback gives the diagnosis of each failure'
file_matches graded/feedback/crashes.html 'random.rep:[0-9]+: free.* SIGSEGV.* 8 bytes past NULL'
file_has graded/feedback/crashes.html 'Any failure scores 0.'
file_has graded/feedback/hangs.html 'it seems to hang'
file_matches graded/feedback/broken.html 'broken.c:1:[0-9]+: +error'
file_has graded/feedback/hoards.html 'the limit is 65,536 bytes'

begin 'the score is 60 for utilization and 40 for the count of instructions, as feedback shows'
space=$(calculate "60 * $(of segregated utilization)")
between "$(calculate "$(of segregated score) - $space")" 39.99 40.01
file_has graded/feedback/segregated.html '40.00 of 40'
file_has graded/feedback/segregated.html "$(printf %.2f "$space") of 60"
file_matches graded/feedback/segregated.html 'reference allocator, segregated, over your [0-9.]+\.'
above "$(calculate "$(of segregated score) - 15")" "$(of implicit score)"
above "$(of implicit cost_per_op)" "$(of segregated cost_per_op)"

begin 'the figures are those of an ordinary run'
run "$MDRIVER" -m class/implicit.c -f random.rep --course csapp --cc "$CC" --bits 64 --cost \
    --check-only --format json
json_is results.0.cost_per_op "$(of implicit results.0.cost_per_op)"
json_is results.0.utilization "$(of implicit results.0.utilization)"

begin 'a second grading gives the same rows, however the files were saved'
mkdir saved
awk '{ printf "%s\r\n", $0 }' class/segregated.c >saved/crlf.c
{ printf '\357\273\277' && tr '\n' '\r' <class/segregated.c; } >saved/bom_cr.c
# Latin-1, and a character of Shift JIS whose second byte is a backslash.
{ printf '/* Jos\351 */ // \225\134\n' && sed -n '/^#include <string/,$p' class/segregated.c; } \
    >saved/legacy.c
grade --rubric brisk.txt --bits 64 -f random.rep -j 4 -o again saved
for name in crlf bom_cr legacy; do
    equal "$(grep "^$name," again/grades.csv | cut -d, -f2-14)" \
        "$(grep '^segregated,' graded/grades.csv | cut -d, -f2-14)"
done

# mistake LINE CAUSE RUBRIC_LINE...
mistake() {
    line=$1 cause=$2
    shift 2
    printf '%s\n' '# A rubric.' "$@" >wrong.txt
    grade --rubric wrong.txt -f t.rep -o unmade class
    refused "wrong.txt:$line: $cause"
}
begin 'a mistake in a rubric is refused with its line'
points='utilization_points = 60'
mistake 3 'there is no key "speed_pionts"' "$points" 'speed_pionts = 40'
mistake 2 'expected "key = value"' 'utilization_points 60'
mistake 3 'utilization_points is given twice' "$points" "$points"
mistake 2 'utilization_points is "-5"' 'utilization_points = -5'
mistake 3 'utilization_ramp is "55 74", but must be given as a fraction' "$points" \
    'utilization_ramp = 55 74'
mistake 3 'speed_ramp is "0.9 0.5"' "$points" 'speed_ramp = 0.9 0.5'
mistake 4 'this measure of speed needs a reference' "$points" '' 'speed = cost'
mistake 3 'reference is "quick"' "$points" 'reference = quick'
mistake 3 'the reference is no file' "$points" 'reference = staff.c'
mistake 3 'points for speed need a measure' "$points" 'speed_points = 40'
mistake 4 '"secert.rep" is to be hidden, but it matches none' "$points" 'hidden = t.rep' \
    'hidden = secert.rep'
mistake 2 'there are no points to give' 'utilization_points = 0'
mistake 2 'schema is "2"' 'schema = 2'
holds 'no results' [ ! -e unmade ]

begin 'with zero-trace, the traces that pass earn their share'
student partial/picky.c 'ON_FREE if (SIZE(bp) == 456) return (void)*(volatile int *)0'
rubric partial.txt 'failure = zero-trace' 'combine = per-trace'
grade --rubric partial.txt -f binary.rep -f t.rep -o graded partial
equal "$(of picky status) $(of picky passed)" 'crash 1'
equal "$(of picky score)" 36.96 # half of 100 x 3040 / 4112

begin 'a file that works at only one width of pointer is graded at that'
if [ "$(uname -m)" = x86_64 ]; then
    mkdir widths
    cp "$ROOT"/tests/submissions/idioms/csapp*.c widths
    trace grow.rep 'a 0 8' 'r 0 80' 'f 0' 'a 1 8'
    grade --rubric space.txt -f grow.rep -o graded widths
    equal "$(of csapp32 status) $(of csapp32 bits) $(of csapp64 status) $(of csapp64 bits)" 'ok 32 ok 64'
else
    skip 'there are no 4-byte pointers here'
fi

begin 'globals that would crowd out the runner get a verdict, even with no limit in the rubric'
student huge/mm.c 'ON_FREE static volatile char table[1400 << 20]; table[*bp] = 1'
grade --rubric space.txt --bits 64 -f t.rep -o graded huge
status_is 0
equal "$(of huge status)" forbidden

if begin_slow 'where any failure scores 0, one hang is all that is waited for'; then
    rubric impatient.txt 'request_timeout = 0.1'
    grade --rubric impatient.txt --bits 64 -f t.rep -f binary.rep -o graded class/hangs.c
    equal "$(of hangs results.0.error.kind) $(of hangs results.1.error.kind)" 'timeout not-run'
fi

begin "a course's own formula gives what its Perf index does"
grade --rubric csapp -f t.rep -o graded class/segregated.c
equal "$(of segregated score)" "$(printf %.2f "$(calculate '60 * 3040 / 4112 + 40')")"
run "$MDRIVER" -m class/segregated.c -f t.rep
out_has 'Perf index = 44 (util) + 40 (thru) = 84/100'

begin "a reference of the teacher's own is found beside the rubric"
student staff/solution.c
rubric staff/rubric.txt 'speed_points = 100' 'speed = cost' 'reference = solution.c' 'speed_ramp = 0 2'
grade --rubric staff/rubric.txt -f t.rep -o graded class/segregated.c
file_has graded/feedback/segregated.html '50.00 of 100'

begin 'no output for students reveals a hidden trace'
mkdir traces
for name in amptjp cccp cp-decl expr coalescing random random2 binary binary2 realloc realloc2; do
    trace traces/$name-bal.rep 'a 0 8' 'f 0'
done
trace traces/secret-name.rep 'a 86420 31337' 'f 86420'
student spy/mm.c 'ON_FREE if (SIZE(bp) > 99) printf("size %u\n", SIZE(bp)), fflush(0), bp[-4] = *(volatile char *)(size_t)SIZE(bp)'
secrets='secret-name|86420|31,?337|31,?352|7a78'
rubric hiding.txt 'hidden = secret-*'
for way in 'gradescope -t traces' 'autolab -f traces/secret-name.rep'; do
    # shellcheck disable=SC2086
    grade --rubric hiding.txt --bits 64 --format $way -o graded spy
    cat err graded/feedback/spy.html >>out
    out_has 'hidden trace 1: crash (signal); its requests are not shown'
    holds 'no secret' fails grep -qE "$secrets" out
done
! command -v addr2line >/dev/null || out_matches 'in    mm_free at mm.c:[0-9]+'
file_has graded/grades.csv 'signal, on secret-name.rep'
grade --rubric space.txt --bits 64 -f traces/secret-name.rep --format autolab spy
for secret in secret-name 86420 'size 31352' 0x7a78; do
    out_has "$secret"
done

begin 'special cases for 448 and 112 gain on the traces, and nothing on their variants'
student tuning/honest.c
student tuning/tuned.c TUNED
rubric variants.txt 'variants = 2' 'variant_seed = 7' 'variant_share = 0.75'
grade --rubric variants.txt -f binary.rep -f binary2.rep -o graded tuning
above "$(of tuned public_score)" "$(calculate "$(of honest public_score) + 30")"
equal "$(of tuned variant_score)" "$(of honest variant_score)"
between "$(calculate "$(of honest public_score) - $(of honest variant_score)")" -5 5
between "$(calculate "$(of tuned score) - ($(of tuned public_score) + 3 * $(of tuned variant_score)) / 4")" \
    -0.011 0.011
file_matches graded/feedback/tuned.html 'The gap between the two is [34][0-9]\.[0-9]+ points'
equal "$(json traces.5.shown_as graded/grades.json)" 'variant 2 of binary2.rep'

begin 'after kill -9 the same command resumes, and regrades only what changed'
student term/a.c
student term/b.c 'CHUNK 8192'
student term/c.c 'ON_FREE for (;;) pause()'
student term/d.c 'CHUNK 16384'
rubric patient.txt 'request_timeout = 60'
set -- --rubric patient.txt --bits 64 -f t.rep -j 1
mkdir scratch
TMPDIR=$PWD/scratch "$MDRIVER" grade --allow-weak-sandbox --course csapp --cc "$CC" "$@" \
    -o resumed term >/dev/null 2>&1 &
grader=$!
holds 'a row as soon as there is a result' eventually grep -qs '^a,ok' resumed/grades.csv
holds 'a record' eventually [ -f resumed/records/b.txt ]
grade "$@" -o resumed term
refused 'another mdriver is grading'
kill -9 $grader
wait $grader 2>/dev/null
equal "$(of d status resumed) $(of d score resumed)" 'pending null'
echo kept | tee -a resumed/feedback/a.html >>resumed/feedback/b.html
student term/c.c
grade "$@" -o resumed term
out_has '2 had not changed'
equal "$(cut -d, -f3 resumed/grades.csv | tr '\n' ' ')" 'score 73.93 37.04 73.93 18.54 '
student term/b.c
echo 'status = ok' >resumed/records/d.txt
grade "$@" -o resumed term
equal "$(cut -d, -f3 resumed/grades.csv | tr '\n' ' ')" 'score 73.93 73.93 73.93 18.54 '
equal "$(grep -l '^kept$' resumed/feedback/*)" resumed/feedback/a.html

begin 'another rubric or trace regrades'
rm term/[bcd].c
echo 'min_utilization = 0.8' >>patient.txt
grade "$@" -o resumed term
equal "$(of a score resumed)" 0
file_has resumed/feedback/a.html 'A utilization under 80% scores 0; yours is 73.9%'
trace t.rep 'a 0 4088' 'f 0'
grade "$@" -o resumed term
equal "$(of a score resumed)" 99.42

begin 'bad usage is refused'
grade -f t.rep class
refused 'grade needs a folder for its results'
grade -f t.rep -o class class
refused 'give -o a folder of its own'
grade -f t.rep -o graded nowhere
refused 'nowhere: No such file'
grade -f t.rep -o graded --rubric cs107 class
refused 'gives no score'
