#!/bin/sh
# One file under one set of rules has one verdict, whichever command is asked.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

faults=$ROOT/tests/submissions/faults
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

# The quick cases fail at different stages: the build, the checked pass and a timed pass.
quick='uses_malloc tail_write stale'
for source in "$faults"/*.c; do
    name=$(basename "$source" .c)
    begin_case "$name" "$quick" "every command gives $name the same status, kind and line" || continue
    folder=$name/student
    mkdir -p "$folder"
    cp "$source" "$folder/mm.c"
    cp "$faults/plain.h" "$folder"
    run "$MDRIVER" grade --allow-weak-sandbox "$@" -f t.rep -f grow.rep -o "$name.graded" "$name"
    grades=$name.graded/grades.json
    file=t.rep number=0
    [ "$(json students.0.results.0.status "$grades")" != ok ] || file=grow.rep number=1
    run "$MDRIVER" -m "$folder" "$@" -f $file --format json
    status_is 1
    expected=$(verdict $file results.0)
    equal "$(verdict $file "students.0.results.$number" "$grades")" "$expected"
    run "$MDRIVER" report -m "$folder" "$@" -f $file
    out_has "<summary>$expected</summary>"
    run "$MDRIVER" show -m "$folder" "$@" -f $file
    out_has "verdict: $expected"
    run "$MDRIVER" shrink -m "$folder" "$@" -f $file -o small.rep
    equal "$(grep -m 1 '^verdict: ' out)" "verdict: $expected"

    rm -f failing.rep
    run "$MDRIVER" stress -m "$folder" "$@" -o failing.rep
    status_is 1
    found=$(grep '^verdict: ' out)
    # Too many globals fail before any request is made, so there is no trace to save.
    [ "$name" != big_array ] || cp t.rep failing.rep
    run "$MDRIVER" -m "$folder" "$@" -f failing.rep --format json
    equal "verdict: $(verdict failing.rep results.0)" "$found"
done
