#!/bin/sh
# Each bundle from end to end: the platform's folders in a temporary root, and its entry script,
# which builds mdriver. No process gets more than the platforms' 768 MB. `make test-bundles` runs it.
# usage: tests/grading/bundles.sh PROGRAM BUILD
ROOT=$(pwd)
MDRIVER=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
TOOLS=$(cd "$2/tests" && pwd)
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"
scratch=$(mktemp -d) && cd "$scratch" || exit 2
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MFLAGS MAKELEVEL MDRIVER_DATA

# within FOLDER COMMAND...
within() {
    # shellcheck disable=SC2016
    run sh -c 'ulimit -v 786432 && cd "$1" && shift && exec "$@"' sh "$@"
}

all_tests() {
    mkdir traces
    cp "$ROOT/traces/binary.rep" "$ROOT/traces/realloc.rep" traces
    cp "$ROOT/traces/trees.rep" traces/secret.rep
    cp "$ROOT/courses/csapp/grading.txt" rubric.txt
    printf 'hidden = secret.rep\nvariants = 1\n' >>rubric.txt
    student good/mm.c
    student crashing/mm.c 'ON_FREE *(volatile int *)0 = 0'
    mkdir broken
    echo 'int mm_init(void) { return }' >broken/mm.c
    set -- --course csapp --rubric rubric.txt -t traces --allow-weak-sandbox
    "$MDRIVER" grade "$@" -o graded good >/dev/null 2>&1
    score=$(of good score)

    begin 'Gradescope: setup.sh builds'
    run "$MDRIVER" bundle gradescope "$@" -o autograder.zip
    mkdir -p autograder/source autograder/submission
    holds 'a zip file' unzip -q autograder.zip -d autograder/source
    cp autograder/source/run_autograder autograder
    within . autograder/source/setup.sh
    status_is 0
    submit() {
        begin "Gradescope: a $1 file"
        cp "$1/mm.c" autograder/submission
        within autograder ./run_autograder
        status_is 0
        cp autograder/results/results.json out
        json_is score "$2"
        json_has tests.1.output "$3"
        out_lacks secret
    }
    between "$score" 50 100
    submit good "$score" utilization
    submit crashing 0 'crashed with SIGSEGV'
    submit broken 0 'does not build'

    run "$MDRIVER" bundle autolab "$@" -o bundle
    submit() {
        begin "Autolab: a $1 file"
        mkdir "job-$1"
        cp bundle/autograde.tar "$1/mm.c" "job-$1"
        cp bundle/autograde-Makefile "job-$1/Makefile"
        within "job-$1" make
        status_is 0
        tail -n 1 out >last
        between "$(calculate "$(json 'scores.Autograded Score' last) - $2")" -0.051 0.051
        out_has "$3"
        out_lacks secret
        is_empty err
    }
    submit good "$score" 'The gap between the two'
    submit crashing 0 'crashed with SIGSEGV'
    submit broken 0 'does not build'

    begin 'Autolab: a hand-in that is an archive'
    mkdir job-packed job-faulty
    cp bundle/autograde.tar job-packed
    cp bundle/autograde-Makefile job-packed/Makefile
    pack tgz good job-packed/handin.tar
    within job-packed make
    tail -n 1 out >last
    between "$(calculate "$(json 'scores.Autograded Score' last) - $score")" -0.051 0.051

    begin 'Autolab: a fault of the autograder prints no scores'
    cp good/mm.c job-packed/Makefile job-faulty
    within job-faulty make
    status_is 2
    out_has 'The autograder failed'
    out_lacks '"scores"'

    begin 'PrairieLearn: the image builds, and grades'
    run "$MDRIVER" bundle prairielearn "$@" -o question
    within . question/image/setup.sh
    status_is 0
    mkdir question/student
    pack zip good question/student/handin.zip
    within . env AUTOGRADER_ROOT="$PWD/question" question/image/run.sh
    cp question/results/results.json out
    between "$(calculate "100 * $(json score) - $score")" -0.011 0.011
    out_lacks secret
    finish
}

all_tests | tee log
grep -q '^ok PrairieLearn' log && ! grep -q '^FAIL' log
