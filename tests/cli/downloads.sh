#!/bin/sh
# A mock download of each platform, from its zip to the file that the gradebook imports.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

small_assignment
TZ=UTC0
export TZ
student good/lab/mm.c
rubric late.txt 'late_penalty = 0.1' 'late_grace = 15m'
strictly() { grade --rubric late.txt --bits 64 -f t.rep "$@"; }

begin 'Canvas: archives, a group, a late student and an excused one'
pack zip good canvas/astudent_101_9001_handin.zip
pack tgz good canvas/bstudent_LATE_102_9002_handin.tar.gz
student canvas/cstudent_103_9003_mm.c.txt "$wasteful"
echo '%PDF' >canvas/dstudent_104_9004_report.pdf
echo '<p>Sorry.</p>' >canvas/estudent_105_text.html
student canvas/team_1_201_9005_mm.c
student canvas/gstudent_107_9007_mm.c
student canvas/visitor_999_9008_mm.c
pack zip canvas canvas.zip
cat >gradebook.csv <<'END'
Student,ID,SIS User ID,SIS Login ID,Section,Malloc Lab (4321),Final Score
,,,,,Manual Posting,
    Points Possible,,,,,100.00,(read only)
"Student, A",101,650001,student_a@example.edu,One,,
"Student, B",102,650002,student_b@example.edu,One,,
"Student, C",103,650003,student_c@example.edu,Two,,
"Student, D",104,650004,student_d@example.edu,Two,,
"Student, E",105,650005,student_e@example.edu,Two,,
"Student, F",201,650006,student_f@example.edu,Two,,
"Student, G",107,650007,student_g@example.edu,Two,EX,
"Student, H",1,650008,student_h@example.edu,Two,,
END
sed '$d' gradebook.csv >shorter.csv
strictly -o graded --gradebook canvas --roster gradebook.csv canvas.zip
status_is 0
file_is graded/canvas.csv 'Student,ID,Section,Malloc Lab (4321)' '"Student, A",101,One,73.93' \
    '"Student, B",102,One,66.54' '"Student, C",103,Two,37.04' '"Student, F",201,Two,73.93'
out_has 'names:   canvas'
err_has "Student, G is not in the gradebook's file: Canvas has them as excused"

begin 'everyone on the roster has a row, and what matches no one is listed'
equal "$(json students graded/grades.json)" 9
equal "$(of 'Student, H' status) $(of 'Student, H' score)" 'no-submission null'
equal "$(of visitor score) $(of visitor note)" '73.93 it matches no one on the roster'
out_has 'canvas.zip/visitor_999_9008_mm.c: it matches no one on the roster'

begin 'work that could not be read has no score, and is named'
for name in 'Student, D' 'Student, E'; do
    equal "$(of "$name" status) $(of "$name" score) $(of "$name" raw_score)" 'unreadable null null'
    out_has "$name: there is no C file in what was handed in"
done
file_has graded/feedback/dstudent-104.html 'There is no score.'

begin 'where only the fact of lateness is known, it costs once'
equal "$(of 'Student, B' late) $(of 'Student, B' raw_score) $(of 'Student, B' days_late)" 'true 73.93 null'
file_has graded/feedback/bstudent-102.html 'Score: 66.54 of 100'
file_has graded/feedback/bstudent-102.html 'It was late, which costs 10% of the 73.93 points'

begin 'a guess is said, and another roster regrades nobody'
file_has graded/grades.csv 'the user id is taken to be 201'
file_has graded/grades.csv 'cstudent_103_9003_mm.c.txt is read as C'
strictly -o graded --gradebook canvas --roster shorter.csv canvas.zip
out_has '8 had not changed'
file_lacks graded/grades.csv 'is taken to be'
strictly -o graded --gradebook canvas canvas.zip
file_has graded/canvas.csv team_1,201,,73.93

begin "Moodle: the worksheet is filled in, and no other byte changes"
student 'moodle/Student A_501_assignsubmission_file/mm.c'
mkdir 'moodle/Student A_501_assignsubmission_onlinetext'
echo '<p>Done.</p>' >'moodle/Student A_501_assignsubmission_onlinetext/onlinetext.html'
pack tar good 'moodle/Student B_502_assignsubmission_file/lab.tar'
pack zip moodle moodle.zip
worksheet() {
    printf '\357\273\277Identifier,"Full name","Email address",Status,Grade,"Maximum Grade",'
    printf '"Grade can be changed","Last modified (submission)","Last modified (grade)","Feedback comments"\r\n'
    printf '"Participant %s","Student %s",student_%s@example.edu,%s,%s,50.00,Yes,%s,-,%s\r\n' \
        501 A a '"Submitted for grading"' "$1" '"Monday, 2 March 2026, 1:04 AM"' '"Good, ""very""
good"' \
        502 B b '"Submitted for grading - 1 day 2 hours late"' "$2" '"Tuesday, 3 March 2026, 2:00 PM"' '' \
        503 C c '"No submission"' 12.00 - '' \
        504 D d '"Submitted for grading"' '' '"Monday, 2 March 2026, 1:04 AM"' ''
}
worksheet '' '""' >worksheet.csv
strictly -o graded --gradebook moodle --roster worksheet.csv moodle.zip
worksheet 36.97 '"29.57"' >expected
same_files graded/moodle.csv expected
equal "$(rows graded 1-5)" \
    'Student A,ok,73.93,501,false Student B,ok,59.14,502,true Student C,no-submission,,503, Student D,unreadable,,504,false '

begin "--due overrides the platform's deadline"
strictly -o graded --roster worksheet.csv --due '2026-03-03 13:50' moodle.zip
equal "$(of 'Student B' late) $(of 'Student B' score)" 'false 73.93'
out_has 'due:     2026-03-03 13:50:00 +0000'
file_lacks graded/feedback/Student_B-502.html late

begin 'Moodle in another language, with a group whose id is also a participant number'
student 'gruppen/Team X_501_assignsubmission_file_mm.c'
student 'gruppen/Team Y_504_assignsubmission_file_mm.c'
pack zip gruppen gruppen.zip
tabelle() {
    echo 'ID;Vollständiger Name;E-Mail-Adresse;Status;Gruppe;Bewertung;Bestwertung;Bewertung kann geändert werden;Zuletzt geändert (Abgabe);Zuletzt geändert (Bewertung)'
    printf 'Teilnehmer/in%s;%s;student_%s@example.edu;Abgegeben;%s;%s;100,00;Ja;-;-\n' \
        501 'Student A' a 'Team W' '' 502 'Student B' b 'Team X' "$1" \
        503 'Student C' c 'Team X' "$1" 504 'Студент Д' d 'Team Z' ''
}
tabelle '' >tabelle.csv
quickly -o graded --gradebook moodle --roster tabelle.csv gruppen.zip
tabelle 73,93 >expected
same_files graded/moodle.csv expected
err_has "Team Y is not in the gradebook's file: it matches no one"

begin 'groups whose names differ only in punctuation are kept apart'
student 'teams.1/Team 1.1_14_assignsubmission_file/mm.c'
student 'teams.1/Team 11_15_assignsubmission_file/mm.c' "$wasteful"
student 'teams.1/C++_16_assignsubmission_file/mm.c'
student 'teams.1/Team 2.1_17_assignsubmission_file/mm.c'
printf '%s\n' email,group 'a@example.edu,Team 1.1' 'b@example.edu,Team 11' c@example.edu,C++ \
    d@example.edu,C 'e@example.edu,Team 21' >groups.csv
quickly -o graded --gradebook autolab --roster groups.csv teams.1
file_is graded/autolab.csv a@example.edu,73.93 b@example.edu,37.04 c@example.edu,73.93

begin "Gradescope: the metadata gives names, groups and times, and Canvas's roster the ids"
export=gradescope/assignment_77_export
student $export/submission_1001/mm.c
student $export/submission_1002/mm.c "$wasteful"
cat >$export/submission_metadata.yml <<'END'
---
submission_1001:
  :submitters:
  - :name: Student A
    :sid: '650001'
    :email: other_address@example.edu
  - :name: "Student\x20B"
    :email: Student_B@example.edu
  :created_at: 2026-03-02 05:10:00.000000000 Z
  :results:
    output: |
      :submitters:
      - :name: Student C
  :history:
  - :created_at: 2026-04-01 00:00:00.000000000 Z
    :submitters:
    - :name: Student D
submission_1002:
  :created_at: 2026-03-03 05:14:01.000000000 Z
  :submitters:
  - :name: Student C
    :sid: 650003
submission_1003:
  :submitters:
  - :name: Student E
    :sid: '650005'
  :created_at: 2026-03-01 00:00:00.000000000 Z
END
pack zip gradescope gradescope.zip
set -- --due 2026-03-01T23:59-05:00 gradescope.zip
strictly -o graded "$@"
equal "$(rows graded 1-5)" \
    'Student A,ok,73.93,650001,false Student B,ok,73.93,,false Student C,ok,29.63,650003,true Student E,unreadable,,650005, '
equal "$(of 'Student B' feedback)" feedback/Student_A_and_Student_B-1001.html
equal "$(of 'Student C' days_late) $(of 'Student C' raw_score)" '2 37.04'
strictly -o graded --gradebook canvas --roster gradebook.csv "$@"
file_is graded/canvas.csv 'Student,ID,Section,Malloc Lab (4321)' '"Student, A",101,One,73.93' \
    '"Student, B",102,One,73.93' '"Student, C",103,Two,29.63'

begin 'a namesake with another number or another email does not get the score'
printf '%s\n' sid,name,email '650009,Student C,c@example.edu' ',Student B,b@example.edu' \
    '650001,Student A,a@example.edu' >namesakes.csv
quickly -o graded --gradebook autolab --roster namesakes.csv gradescope.zip
file_is graded/autolab.csv a@example.edu,73.93
err_has "Student B is not in the gradebook's file: it matches no one"
err_has "Student C is not in the gradebook's file: it matches no one"

begin "Gradescope's metadata as CSV"
rm $export/submission_metadata.yml
printf '%s\n' 'First Name,Last Name,Student ID,Email,Status,Submission ID' \
    Student,A,650001,student_a@example.edu,Graded,1001 Student,B,650002,,Missing, \
    >$export/submission_metadata.csv
quickly -o graded gradescope
equal "$(rows graded 1-4)" 'Student A,ok,73.93,650001 submission_1002,ok,37.04,1002 '
out_has 'submission_1002: no submission_metadata.yml says whose it is'

begin 'Autolab: the score goes under its problem, and an unknown email stays out'
pack tar good autolab/student_a@example.edu_10_handin.tar
student autolab/student_a@example.edu_9_handin.tar "$wasteful"
student autolab/student_b@example.edu_1_handin.tar "$wasteful"
pack tar good autolab/student_c@example.edu_1_handin.tar
echo 'Rar!' >autolab/student_c@example.edu_2_handin.tar
student autolab/visitor@example.edu_1_handin.tar
pack zip autolab autolab.zip
printf 'S26,Student_%s@example.edu,%s,Student,SCS,CS,2,L,213,1,A\n' a A b B c C >autolab.csv
set -- -o graded --gradebook autolab --roster autolab.csv autolab.zip
quickly "$@" --problems 'Style, Heap checker,Autograded Score,Bonus'
file_is graded/autolab.csv Student_a@example.edu,,,73.93 Student_b@example.edu,,,37.04
equal "$(of 'Student C' status) $(of 'Student A' late)" 'unreadable null'
file_has graded/files.csv \
    'a@example.edu_9_handin.tar,student_a@example.edu,superseded,autolab.zip/student_a@example.edu_10_handin.tar is later'
quickly "$@" --problems Style,Bonus
refused 'the score is for the problem "Autograded Score", which --problems does not list'

begin 'PrairieLearn: the latest submission of the question counts'
student prairie/Homework5/student_a@example.edu_1_labs/malloc_5_1_1_998_mm.c "$wasteful"
student prairie/Homework5/student_a@example.edu_1_labs/malloc_5_1_2_1002_mm.c
echo 'An essay.' >prairie/Homework5/student_a@example.edu_1_essay_1_1_1003_answer.txt
student prairie/Homework5/student_b@example.edu_1_labs/malloc_5_1_1_1000_mm.c "$wasteful"
pack zip prairie prairie.zip
echo 'utilization_points = 50' >half.txt
set -- --rubric half.txt --bits 64 -f t.rep -o graded --gradebook prairielearn
grade "$@" prairie.zip
file_is graded/prairielearn.csv uid,qid,submission_id,score_perc,feedback \
    'student_a@example.edu,labs/malloc_5,1002,73.92,36.96 of 50 (ok)' \
    'student_b@example.edu,labs/malloc_5,1000,37.04,18.52 of 50 (ok)'

begin 'PrairieLearn: neither a variant nor a year in the question is the submission'
student years/H/student_a@example.edu_1_malloc_2026_900_1_801_mm.c "$wasteful"
student years/H/student_a@example.edu_1_malloc_2026_900_2_805_mm.c
student years/H/student_b@example.edu_1_malloc_2026_901_1_802_mm.c "$wasteful"
grade "$@" years
equal "$(sed 1d graded/prairielearn.csv | cut -d, -f2-4 | tr '\n' ' ')" \
    'malloc_2026,805,73.92 malloc_2026,802,37.04 '

begin 'PrairieLearn: everyone is graded on one question'
student years/H/student_a@example.edu_1_warmup_910_1_950_mm.c "$wasteful"
student years/H/student_c@example.edu_1_warmup_911_1_951_mm.c
grade "$@" years
refused 'name one with --question; there are some for malloc_2026, warmup'
grade "$@" --question malloc years
refused 'no allocator was handed in for --question malloc'
grade "$@" --question malloc_2026 years
equal "$(sed 1d graded/prairielearn.csv | cut -d, -f2-4 | tr '\n' ' ')" \
    'malloc_2026,805,73.92 malloc_2026,802,37.04 '
out_has 'student_c@example.edu: what was handed in is for other questions than malloc_2026'

begin "PrairieLearn's own sheet is filled in, which groups need"
student teams/Homework5/team_1_malloc_41_mm.c
student teams/Homework5/team_2_malloc_42_mm.c "$wasteful"
pack zip teams teams.zip
printf '%s\n' group_name,qid,submission_id,params,score_perc,feedback \
    'team_1,essay,40,"{""a"": 1}",,' 'team_1,malloc,41,{},,' 'team_2,malloc,42,{},,See me' >sheet.csv
grade "$@" --roster sheet.csv teams.zip
file_is graded/prairielearn.csv group_name,qid,submission_id,params,score_perc,feedback \
    'team_1,essay,40,"{""a"": 1}",,' 'team_1,malloc,41,{},73.92,36.96 of 50 (ok)' \
    'team_2,malloc,42,{},37.04,See me'

begin 'Blackboard: the last attempt counts, and its time gives the lateness'
for attempt in student_a_attempt_2026-03-01-10-00-00 student_a_attempt_2026-03-02-10-00-00 \
    student_b_attempt_2026-03-01-11-00-00; do
    student "blackboard/Lab_5_${attempt}_mm.c"
    echo 'Name: Student' >"blackboard/Lab_5_$attempt.txt"
done
pack zip blackboard blackboard.zip
printf '%s\n' 'Username;E-mail' 'student_a;a@example.edu' 'student_b;b@example.edu' >list.csv
strictly -o graded --gradebook autolab --roster list.csv --due 2026-03-01 blackboard.zip
file_is graded/autolab.csv a@example.edu,66.54 b@example.edu,73.93
out_has 'files:   7: 2 graded, 2 superseded, 3 read'

begin "make handin's names, and clones, matched with a list"
student handin/student_a-9-mm.c
student handin/student_a-10-mm.c "$wasteful"
student handin/student_b-1-mm.c
pack zip handin handin.zip
quickly -o graded --gradebook autolab --roster list.csv handin.zip
file_is graded/autolab.csv a@example.edu,37.04 b@example.edu,73.93
student clones/malloclab-student_a/mm.c
pack tgz clones clones.tgz
quickly -o graded --gradebook autolab --roster list.csv clones.tgz
file_is graded/autolab.csv a@example.edu,73.93
out_has 'malloclab-student_a is matched to the roster by part of the name'

begin 'a file that is not C, but is named after someone with no other work, is theirs'
student reports/student_a.c
echo '%PDF' | tee reports/student_a.pdf >reports/student_b.pdf
quickly -o graded --gradebook autolab --roster list.csv reports
file_is graded/autolab.csv a@example.edu,73.93
equal "$(of b@example.edu status)" unreadable
out_has 'b@example.edu: there is no C file in what was handed in: student_b.pdf'

begin 'two submissions of one person are both kept out of the gradebook'
student twice/student_a.c
student twice/student_a/mm.c "$wasteful"
quickly -o graded --gradebook autolab --roster list.csv twice
is_empty graded/autolab.csv
err_has 'another submission, student_a, has the same id'

begin 'a roster or an option that will not do is refused before anyone is graded'
quickly -o unmade --gradebook moodle moodle.zip
refused 'name it with --roster'
quickly -o unmade --roster canvas.zip canvas.zip
refused 'save the sheet as CSV'
printf 'id,name\n6.5E+08,Student A\n' >rounded.csv
quickly -o unmade --roster rounded.csv canvas.zip
refused 'rounded.csv:2: the id 6.5E+08 was rounded'
quickly -o unmade --due 03/02/2026 canvas.zip
refused "a time such as '2026-03-02 23:59'"
quickly -o unmade --names gradescope canvas.zip
refused 'no name in canvas.zip is of the form that --names gradescope reads'
holds 'no results' [ ! -e unmade ]
cp worksheet.csv graded/moodle.csv
quickly -o graded --gradebook moodle --roster graded/moodle.csv moodle.zip
refused 'would be overwritten'

begin 'an ordinary second version among other students does not stop the run'
student versions/blue-1-mm.c "$wasteful"
student versions/blue-2-mm.c
student versions/red-1-mm.c
student again/blue_101_9001_mm.c "$wasteful"
student again/blue_101_9002_mm.c
student again/red_102_9003_mm.c
student again/green_103_9004_mm.c
for folder in versions again; do
    quickly -o graded "$folder"
    status_is 0
    equal "$(of blue score)" 73.93
    out_has '1 superseded'
done
