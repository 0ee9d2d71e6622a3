#!/bin/sh
# One file under one set of rules has one verdict, whichever command is asked.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

mkdir class
for file in "$ROOT"/tests/submissions/faults/*.c; do
    name=$(basename "$file" .c)
    mkdir "class/$name"
    cp "$file" "class/$name/mm.c"
    cp "$ROOT/tests/submissions/faults/plain.h" "class/$name"
done
trace t.rep 'a 10 32' 'a 11 64' 'a 12 16' 'f 11' 'f 12' 'f 10'
trace grow.rep 'a 5 4096' 'r 5 5000' 'r 5 900' 'r 5 2000'
rubric rules.txt 'max_globals = 64K' 'request_timeout = 0.2'
set -- --course csapp --cc "$CC" --bits 64 --rubric rules.txt

# verdict TRACE PREFIX [FILE] prints the result of that JSON as the other commands word it.
verdict() {
    place=$1:$(json "$2.error.line" "${3:-out}")
    [ "$(json "$2.error.kind" "${3:-out}")" = globals ] || printf '%s: ' "${place%:null}"
    echo "$(json "$2.status" "${3:-out}") ($(json "$2.error.kind" "${3:-out}"))"
}

run "$MDRIVER" grade --allow-weak-sandbox "$@" -f t.rep -f grow.rep -o graded class
student=0
for folder in class/*; do
    begin "every command gives ${folder#class/} the same status, kind and line"
    file=t.rep number=0
    [ "$(json "students.$student.results.0.status" graded/grades.json)" != ok ] || file=grow.rep number=1
    run "$MDRIVER" -m "$folder" "$@" -f $file --format json
    status_is 1
    expected=$(verdict $file results.0)
    equal "$(verdict $file "students.$student.results.$number" graded/grades.json)" "$expected"
    student=$((student + 1))
    run "$MDRIVER" report -m "$folder" "$@" -f $file
    out_has "<summary>$expected</summary>"
    run "$MDRIVER" show -m "$folder" "$@" -f $file
    out_has "verdict: $expected"
    run "$MDRIVER" shrink -m "$folder" "$@" -f $file -o small.rep
    equal "$(grep -m 1 '^verdict: ' out)" "verdict: $expected"

    run "$MDRIVER" stress -m "$folder" "$@" -o failing.rep
    status_is 1
    found=$(grep '^verdict: ' out)
    run "$MDRIVER" -m "$folder" "$@" -f failing.rep --format json
    equal "verdict: $(verdict failing.rep results.0)" "$found"
done
