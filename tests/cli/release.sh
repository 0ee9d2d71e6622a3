#!/bin/sh
# What users stored with a release opens whole. tests/release holds files of schema 1, as commit
# 8ea75a9 wrote or read them: two traces, a course, a rubric and a grading folder.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

cp -R "$ROOT"/tests/release/. .
mkdir class
cp bump.c class/sound.c
echo '#define LOSES' | cat - bump.c >class/loses.c
cp -R graded before

begin 'a trace and a course of schema 1 give the figures that they gave'
run "$MDRIVER" -m class/sound.c --course spring -c written.rep --format json
status_is 0
for field in ops peak_payload heap_size utilization; do
    json_is "results.0.$field" "$(of sound "results.0.$field" before)"
done
json_is summary.0.course spring
json_is summary.0.align 16

begin 'a grading folder of schema 1 is taken up with its rubric, and keeps every grade'
echo 'a note of the teacher' >graded/notes.txt
run "$MDRIVER" grade --allow-weak-sandbox --course spring --rubric rubric.txt \
    -f written.rep -f secret-1.rep -o graded class
status_is 0
equal "$(head -n 1 graded/grades.csv | cut -d, -f1-17)" "$(head -n 1 before/grades.csv | cut -d, -f1-17)"
equal "$(rows graded 1-4,6-16)" "$(rows before 1-4,6-16)"
equal "$(of sound late) $(of sound late before)" 'null false' # a plain name does not tell
equal "$(of sound raw_score)" "$(of sound score before)"
equal "$(of loses note)" "$(of loses note before)"
for trace in 0 1 2 3; do # the variants too, which a seed must always make alike
    equal "$(of sound "results.$trace.peak_payload")" "$(of sound "results.$trace.peak_payload" before)"
done
file_has graded/notes.txt 'a note of the teacher'
