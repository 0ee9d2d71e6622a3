#!/bin/sh
# The wall time of a whole run, with every check on, over a yardstick from the same run.
#
#   student     compiling, checking, timing and scoring FILE, over one pass of it through TRACES
#   driver      a course's own driver, given as a shell command, over that same whole run
#   recordings  five rounds of six fast allocators, over five passes of each through TRACES
#
# usage: tools/bench/whole.sh student MDRIVER TRACES FILE
#        tools/bench/whole.sh driver MDRIVER TRACES FILE COMMAND LEAST
#        tools/bench/whole.sh recordings MDRIVER TRACES
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"

[ $# -ge 3 ] || refuse 'the head of tools/bench/whole.sh gives its usage'
mode=$1 mdriver=$2 traces=$3
[ -d "$traces" ] || refuse "there is no folder of traces at \"$traces\""

# The run that is timed writes its usual table, since JSON and CSV also measure where memory goes.
run() { "$mdriver" -t "$traces" "$@" 2>"$scratch/errors" || { cat "$scratch/errors" >&2 && false; }; }

# The milliseconds of one pass of each allocator through each trace, at its measured throughput.
one_pass() {
    run --format json "$@" >"$scratch/results" || refuse 'the run failed'
    sed -n 's/.*"ops": \([0-9]*\),.*"ops_per_sec": \([-+.e0-9]*\),.*/\1 \2/p' "$scratch/results" |
        awk '$2 > 0 { sum += 1000 * $1 / $2 } END { print sum + 0 }'
}

case $mode:$# in
student:4)
    whole=$(milliseconds 9 run -m "$4")
    pass=$(one_pass -m "$4" --rounds 9)
    echo "a whole run of $4 takes $whole ms, and one pass $pass ms"
    at_most 'the whole run, over one pass' "$whole" "$pass" 7
    ;;
driver:6)
    whole=$(milliseconds 5 run -m "$4")
    theirs=$(milliseconds "$([ "$whole" -lt 2000 ] && echo 5 || echo 1)" sh -c "$5")
    echo "a whole run of $4 takes $whole ms, and the course's driver $theirs ms"
    at_least "the course's driver, over mdriver" "$theirs" "$whole" "$6"
    ;;
recordings:3)
    start=$(date +%s%N)
    pass=$(one_pass -m tight,swift,libc,mimalloc,tcmalloc,jemalloc --rounds 5)
    whole=$((($(date +%s%N) - start) / 1000000))
    echo "five rounds take $whole ms, and one pass of each allocator $pass ms"
    at_most 'the whole run, over five passes' "$whole" "$(awk "BEGIN { print 5 * $pass }")" 4
    ;;
*) refuse 'the head of tools/bench/whole.sh gives its usage' ;;
esac
finish
