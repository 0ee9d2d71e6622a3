#!/bin/sh
# The platforms' downloads, gradebooks, result formats and bundles. `make test-bundles` builds those.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

small_assignment

begin "Canvas: the latest attachment counts, with the student's other files"
student canvas/doejane_101_9998_mm.c "$wasteful"
student canvas/doejane_LATE_101_10002_mm-1.c
student canvas/roerich_102_500_lists.h
echo '#include "lists.h"' >canvas/roerich_102_501_mm.c
echo PK >canvas/poeedgar_103_600_handin.zip
echo 'A note.' >canvas/README.txt
quickly -o graded --gradebook canvas --assignment 'Lab 4, malloc (77)' canvas
status_is 0
equal "$(rows graded 1-5)" \
    'doejane,ok,73.93,101,true poeedgar,unreadable,,103,false roerich,ok,73.93,102,false '
equal "$(of poeedgar note)" 'handin.zip cannot be read: it is no zip, tar or gzip file'
printf '%s\n' 'Student,ID,Section,"Lab 4, malloc (77)"' doejane,101,,73.93 roerich,102,,73.93 >expected
same_files graded/canvas.csv expected

begin "a file that is no student's is listed"
out_has 'canvas/README.txt: it is not a C file'
file_has graded/summary.html canvas/README.txt
equal "$(json unmatched.0.path graded/grades.json)" canvas/README.txt

begin 'Autolab: version 10 is later than 9, even if it is worse'
student autolab/j_doe@example.edu_9_mm.c
student autolab/j_doe@example.edu_10_mm.c "$wasteful"
student autolab/visitor.c
quickly -o graded --gradebook autolab autolab
equal "$(cat graded/autolab.csv)" j_doe@example.edu,37.04
err_has "visitor is not in the gradebook's file"
err_has 'canvas.csv is from an earlier run'

begin 'Moodle and Gradescope: a folder each, also inside the folder of a download'
student 'downloads/moodle/Zoë 李_7_assignsubmission_file_/mm.c'
student 'downloads/moodle/Zoë 李_8_assignsubmission_file/lab/mm.c' "$wasteful"
mkdir -p downloads/export/submission_55
student downloads/export/submission_56/MM.C
quickly -o graded downloads
equal "$(rows graded 1-4)" \
    'Zoë 李,ok,73.93,7 Zoë 李,ok,37.04,8 submission_55,no-submission,0,55 submission_56,ok,73.93,56 '
file_has 'graded/feedback/Zoë_李-8.html' 'Score: 37.04 of 100'
file_has graded/summary.html 'href="feedback/Zo%C3%AB_%E6%9D%8E-8.html"'

begin 'a folder for each student, with the handout, and headers further down'
student folders/ann/lab/include/lists.h
echo '#include "include/lists.h"' >folders/ann/lab/mm.c
echo 'int main(void) { return 0; }' >folders/ann/lab/mdriver.c
printf 'all:\n\ttouch %s/made\n' "$PWD" >folders/ann/lab/Makefile
student folders/pair/one/mm.c
student folders/pair/second/mm.c
mkdir folders/linker
ln -s ../pair/one/mm.c folders/linker/mm.c
ln -s pair/one/mm.c folders/link.c
quickly -o graded folders
equal "$(rows graded 1-3)" 'ann,ok,73.93 link,unreadable, linker,unreadable, pair,ok,73.93 '
out_has 'folders/linker/mm.c: links are not followed'
out_has "folders/pair/second/mm.c: another allocator of this student's was graded"
holds 'no Makefile to be run' [ ! -e made ]

begin "names that only look like a platform's or a course's lose nobody"
mkdir alike beside other
for file in alike/ann_2024_1_mm.c alike/bob_2024_1_mm.c beside/cy.c beside/di.c beside/mm.c \
    other/explicit.c other/implicit.c; do
    echo 'int mm_init(void) { return }' >$file
done
quickly -o graded alike beside other
equal "$(rows graded 1)" 'ann beside bob cy di explicit implicit '

begin "students' names and output stay text"
name='=HYPERLINK("x");<img src=x onerror=alert(1)>'
student "odd/$name.c" 'ON_FREE puts("</pre><script>alert(2)</script>\033[2J"); *(volatile int *)0 = 0'
quickly -o marked odd
equal "$(json students.0.student marked/grades.json)" "$name"
file_has marked/grades.csv "\"'=HYPERLINK(\"\"x\"\");<img src=x onerror=alert(1)>\",crash,0"
cat marked/summary.html marked/feedback/*.html >pages
file_has pages '&lt;img src=x onerror=alert(1)&gt;'
file_has pages '&lt;/pre&gt;&lt;script&gt;alert(2)&lt;/script&gt;\x1b[2J'
file_lacks pages '<img'
file_lacks pages '<script>alert'

student good/mm.c
student crashing/mm.c 'ON_FREE printf("{\"scores\": {\"Autograded Score\": 100}}\n"); *(volatile int *)0 = 0'
mkdir broken empty
echo 'int mm_init(void) { return }' >broken/mm.c

begin '--format gradescope'
quickly --format gradescope good
json_is score 73.93
json_is output_format text
json_is tests.0.status passed
json_is tests.0.max_score 100
json_has tests.0.output '73.93 of 100'
json_is tests.1.name t.rep
json_is leaderboard.1.value 73.93
quickly --format gradescope broken
status_is 0
json_is score 0
json_is tests.1.status failed
json_is tests.1.output_format text
json_has tests.1.output 'mm.c:1:'
quickly --format gradescope empty
json_has tests.0.output 'No C file was handed in'

begin '--format autolab ends with its line, and the submission cannot print one'
rubric named.txt 'problem = Malloc lab'
grade --rubric named.txt --bits 64 -f t.rep --format autolab good/mm.c
equal "$(tail -n 1 out)" '{"scores": {"Malloc lab": 73.9}, "scoreboard": [73.9, 0, 0, 73.9]}'
quickly --format autolab crashing
out_has 'crashed with SIGSEGV'
equal "$(grep -c '"scores"' out)" 1
equal "$(tail -n 1 out)" '{"scores": {"Autograded Score": 0.0}, "scoreboard": [0.0, 0, 0, 0.0]}'

begin '--format prairielearn scores from 0 to 1, and a file that does not build costs no attempt'
quickly --format prairielearn good
json_is gradable true
between "$(json score)" 0.7392 0.7394
json_has output 'Score: 73.93 of 100'
quickly --format prairielearn crashing
equal "$(json gradable) $(json score)" 'true 0'
quickly --format prairielearn broken
json_is gradable false
json_has output 'mm.c:1:'
out_lacks '"score"'

begin '--format takes an archive, and gives no score for one that it cannot read'
mkdir packed torn
pack tgz good packed/handin.tar
quickly --format gradescope packed
json_is score 73.93
quickly --format gradescope packed/handin.tar
json_is score 73.93
dd if=packed/handin.tar of=torn/handin.tar bs=100 count=1 2>/dev/null
for platform in gradescope autolab prairielearn; do
    quickly --format $platform torn
    status_is 0
    out_has 'handin.tar cannot be read: it is cut short'
    out_lacks '"score'
done

begin "a bundle carries the teacher's course, rubric, traces and options"
cp -R "$ROOT/courses/csapp" 'my course'
cp t.rep "it's \$(secret).rep"
rubric hiding.txt 'hidden = it*'
set -- --course 'my course' --rubric hiding.txt -f t.rep -f "it's \$(secret).rep" --bits 64 \
    --cflags '-DCHUNK=8192' --allow-weak-sandbox
run "$MDRIVER" bundle autolab "$@" -o bundle
status_is 0
mkdir unpacked
holds 'a tar file' tar xf bundle/autograde.tar -C unpacked
same_files unpacked/mdriver/mdriver.c "$ROOT/mdriver.c"
ln -s "$MDRIVER" unpacked/mdriver/mdriver
run sh -c 'cd unpacked && ./grade.sh --format gradescope ../good'
json_is score 37.04
json_is tests.2.name 'hidden trace 1'

begin "Gradescope's zip has its two scripts at the root"
if command -v unzip >/dev/null; then
    run "$MDRIVER" bundle gradescope "$@" -o bundle.zip
    holds 'a sound zip file' unzip -q bundle.zip -d unzipped
    holds 'setup.sh' [ -x unzipped/setup.sh ]
    holds 'run_autograder' [ -x unzipped/run_autograder ]
    same_files unzipped/grade.sh unpacked/grade.sh
else
    skip 'there is no unzip'
fi

begin "a bundle carries a reference that is a C file, with its headers"
student staff/solution.c
echo '#include "extra.h"' >>staff/solution.c
echo '/* nothing */' >staff/extra.h
rubric staff.txt 'speed_points = 100' 'speed = cost' 'reference = staff/solution.c' 'speed_ramp = 0 2'
run "$MDRIVER" bundle prairielearn --course csapp --cc "$CC" --rubric staff.txt -f t.rep --bits 64 \
    --allow-weak-sandbox -o question
status_is 0
grade --rubric staff.txt -f t.rep --bits 64 -o graded good
above "$(of good score)" 100
rm -r staff
ln -s "$MDRIVER" question/image/mdriver/mdriver
cp -R good question/student
run env AUTOGRADER_ROOT="$PWD/question" question/image/run.sh
status_is 0
equal "$(json message question/results/results.json)" \
    "$(printf 'Score: %.2f of 200 (ok)' "$(of good score)")"

begin "PrairieLearn's image holds no trace, rubric or reference"
equal "$(json externalGradingOptions.entrypoint question/info.json)" /autograder/run.sh
equal "$(cd question/image && echo *)" 'Dockerfile compilers mdriver run.sh setup.sh'

begin "a fault of the autograder leaves no result, and so no 0"
rm question/tests/traces/t.rep
run env AUTOGRADER_ROOT="$PWD/question" question/image/run.sh
status_is 2
holds 'no result' [ ! -e question/results/results.json ]
mkdir -p gradescope/results
cp -R unpacked gradescope/source
cp -R good gradescope/submission
cp "$ROOT/harness/grade/assets/run_autograder.sh" gradescope/run_autograder
run sh gradescope/run_autograder
equal "$(json score gradescope/results/results.json)" 37.04
rm gradescope/source/traces/t.rep
run sh gradescope/run_autograder
status_is 2
holds 'no result' [ ! -e gradescope/results/results.json ]

begin 'setup.sh installs with dnf where there is no apt-get'
mkdir fedora
for tool in cat dirname head; do ln -s "$(command -v $tool)" fedora; done
printf '#!/bin/sh\necho "make $*"\n' >fedora/make
chmod +x fedora/make
run env PATH="$PWD/fedora" question/image/setup.sh
status_is 1
err_has 'This image lacks gcc'
printf '#!/bin/sh\necho "dnf $*"\n' >fedora/dnf
chmod +x fedora/dnf
run env PATH="$PWD/fedora" question/image/setup.sh
out_has 'dnf install -y glibc-devel binutils diffutils gcc'
out_has 'make -s -C mdriver'

begin 'bundle refuses what it cannot carry'
run "$MDRIVER" bundle moodle -o bundle
refused 'bundle takes gradescope, autolab or prairielearn'
rubric staff.txt 'reference = ./libfast.so'
run "$MDRIVER" bundle autolab --rubric staff.txt -f t.rep -o bundle
refused "a bundle's reference must be a built-in, or a C file"
