#!/bin/sh
# Prints each target of tight and swift beside its figure, and fails if one is missed.
# TRACES holds the courses' traces in two folders, cmu and csapp. PEER is mimalloc's library.
# usage: tools/bench/records.sh MDRIVER TRACES PEER
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"

[ $# -eq 3 ] || refuse 'usage: tools/bench/records.sh MDRIVER TRACES PEER'
mdriver=$1 traces=$2 peer=$3
[ -n "$traces" ] || refuse 'set COURSE_TRACES to a folder that holds cmu and csapp'
for course in cmu csapp; do
    [ -d "$traces/$course" ] ||
        refuse "there is no folder $traces/$course"
done

# Runs mdriver, and keeps the summary: a line of JSON for each allocator, in the order given.
measure() {
    results=$("$mdriver" --format json "$@") || refuse 'the run failed, so there are no figures'
    summary=$(printf '%s\n' "$results" | sed -n '/"summary"/,$p' | grep '"allocator"')
}

# field LINE NAME
field() {
    printf '%s\n' "$summary" | sed -n "$1s/.*\"$2\": \([-+.e0-9]*\).*/\1/p"
}

# report WHAT NUMERATOR DENOMINATOR LEAST UNIT
report() {
    awk -v what="$1" -v over="$2" -v under="$3" -v least="$4" -v unit="$5" 'BEGIN {
        met = over / under >= least
        printf "  %-32s %6.2f%-2s target %5.2f%-2s %s\n", what, over / under, unit, least, unit,
               met ? "met" : "MISSED"
        exit !met
    }' || missed=1
}

report_speeds() {
    report 'tight, throughput over libc' "$(field 1 ops_per_sec)" "$(field 3 ops_per_sec)" 1 x
    report 'swift, throughput over the peer' "$(field 2 ops_per_sec)" "$(field 4 ops_per_sec)" 1 x
}

# A CMU trace starts with its weight, and 1 counts for both utilization and throughput.
set --
for trace in "$traces"/cmu/*.rep; do
    [ "$(head -n 1 "$trace" | tr -cd 0-9)" != 1 ] || set -- "$@" "$trace"
done
[ $# -gt 0 ] || refuse "$traces/cmu has no trace of weight 1"
measure -m tight,swift,libc -m "$peer" "$@"
echo "The $# scored CMU traces, at alignment 16"
report 'tight, utilization' "$(field 1 utilization)" 0.01 80 %
report 'swift, utilization' "$(field 2 utilization)" 0.01 75 %
report_speeds

measure -m tight,swift,libc -m "$peer" -t "$traces/cmu"
echo 'With the CMU traces that count only for throughput'
report_speeds

# The two short traces are examples, which the CS:APP driver does not run by default.
set --
for trace in "$traces"/csapp/*-bal.rep; do
    case ${trace##*/} in short*) ;; *) set -- "$@" "$trace" ;; esac
done
measure -m tight --align 8 --check-only "$@"
echo "The $# default CS:APP traces, at alignment 8"
report 'tight, utilization' "$(field 1 utilization)" 0.01 95 %
finish
