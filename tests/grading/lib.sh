# shellcheck shell=sh
# For the tests of grading.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

# student FILE [MACRO...] writes the allocator of class/lists.c there, with those macros defined.
student() {
    mkdir -p "$(dirname "$1")"
    student_file=$1
    shift
    {
        for macro in "$@"; do printf '#define %s\n' "$macro"; done
        cat "$ROOT/tests/submissions/class/lists.c"
    } >"$student_file"
}

# Most tests are not of the sandbox, and hold on a kernel that lacks it.
grade() { run "$MDRIVER" grade --allow-weak-sandbox --course csapp --cc "$CC" "$@"; }

# With no points for speed there is no second build, and no reference to measure.
rubric() {
    rubric_file=$1
    shift
    printf '%s\n' 'utilization_points = 100' "$@" >"$rubric_file"
}

# of STUDENT FIELD [OUTDIR] prints that field of the student in grades.json.
of() {
    grades=${3:-graded}/grades.json index=0
    while [ "$index" -lt "$(json students "$grades")" ]; do
        if [ "$(json "students.$index.student" "$grades")" = "$1" ]; then
            json "students.$index.$2" "$grades"
            return
        fi
        index=$((index + 1))
    done
    echo "no student $1"
}

# above A B: the number A is more than B.
above() { holds "$1 to be above $2" awk -v a="$1" -v b="$2" 'BEGIN { exit !(a + 0 == a && a > b) }'; }
calculate() { awk "BEGIN { print $1 }"; }

# One trace and a rubric for `quickly`. The score then tells which file was graded: 73.93 for the
# usual one, and 37.04 for one with the macro $wasteful.
small_assignment() {
    trace t.rep 'a 0 2040' 'a 1 1000' 'f 0' 'f 1'
    rubric space.txt
    # shellcheck disable=SC2034
    wasteful='CHUNK 8192'
}
quickly() { grade --rubric space.txt --bits 64 -f t.rep "$@"; }

# rows OUTDIR FIELDS prints those fields of grades.csv, all on one line.
rows() { sed 1d "$1/grades.csv" | cut -d, -f"$2" | tr '\n' ' '; }

# pack zip|tar|tgz FOLDER ARCHIVE
pack() {
    mkdir -p "$(dirname "$3")"
    (cd "$2" && find . ! -type d | sed 's|^\./||' | sort | "$TOOLS/pack" "$1") >"$3"
}

# file_is FILE LINE...
file_is() {
    found_file=$1
    shift
    equal "$(cat "$found_file")" "$(printf '%s\n' "$@")"
}
