#!/bin/sh
# Grades a made-up CS:APP class on the traces in a folder, and fails if a target is missed.
#
#   class   300 students, two at a time, in under 300 seconds
#   load    60 students, idle and then beside two busy loops a core: the same grades.csv
#
# usage: tools/bench/class.sh class|load MDRIVER TRACES
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"

[ $# -eq 3 ] || refuse 'usage: tools/bench/class.sh class|load MDRIVER TRACES'
mode=$1 mdriver=$2 traces=$3
[ -d "$traces" ] || refuse "there is no folder $traces; COURSE_TRACES must hold one named csapp"
allocator=$(dirname "$0")/../../tests/submissions/class/lists.c
loops=''
# shellcheck disable=SC2086
trap '[ -z "$loops" ] || kill $loops; rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# Of each ten students, one has an implicit list, three an explicit one and five segregated ones.
# The tenth crashes, hangs, prints without end, or prints a KiB at each free. No two are the same.
macros() {
    echo "#define CHUNK $((1024 + 16 * $1))"
    [ $(($1 % 3)) -ne 0 ] || echo '#define MOVES'
    case $(($1 % 10)):$(($1 / 10 % 4)) in
    0:*) echo '#define CLASSES 0' ;;
    [123]:*) echo '#define CLASSES 1' ;;
    9:0) echo '#define ON_FREE *(volatile int *)0 = 0' ;;
    9:1) echo '#define ON_FREE for (;;) __asm__ volatile("")' ;;
    9:2) echo '#define ON_FREE for (;;) puts("still in free")' ;;
    9:3) printf '%s\n' '#define ON_FREE printf("%1023p\n", payload)' ;;
    esac
}

enrol() {
    mkdir "$scratch/class"
    number=0
    while [ $number -lt "$1" ]; do
        macros $number | cat - "$allocator" >"$scratch/class/student${number}_$((1000 + number))_1_mm.c"
        number=$((number + 1))
    done
}

# grade OUTDIR JOBS sets `seconds` and `processor_seconds`.
grade() {
    start=$(date +%s)
    (
        "$mdriver" grade --course csapp -t "$traces" -j "$2" -o "$scratch/$1" "$scratch/class"
        times >"$scratch/times"
    ) >"$scratch/overview"
    seconds=$(($(date +%s) - start))
    processor_seconds=$(awk -F '[ms ]+' 'END { printf "%.0f", 60 * ($1 + $3) + $2 + $4 }' "$scratch/times")
    head -n 2 "$scratch/overview"
    echo "$seconds s, and $processor_seconds s of processor time"
}

case $mode in
class)
    enrol 300
    grade graded 2
    [ "$seconds" -lt 300 ] && verdict=met || verdict=MISSED
    echo "target, under 300 s on 2 cores: $verdict"
    ;;
load)
    enrol 60
    grade idle 2
    for _ in $(seq $((2 * $(nproc)))); do
        sh -c 'while :; do :; done' &
        loops="$loops $!"
    done
    grade loaded 8
    diff "$scratch/idle/grades.csv" "$scratch/loaded/grades.csv" && verdict=met || verdict=MISSED
    echo "target, the same grades.csv: $verdict"
    ;;
*) refuse "choose class or load, not $mode" ;;
esac
[ "$verdict" = met ]
