#!/bin/sh
# Prints each target of tight and swift beside its figure, and fails if one is missed.
# TRACES holds the courses' traces in two folders, cmu and csapp. PEERS is a list for -m.
# RECORDINGS is a folder of real programs' traces; without it, their targets are left out.
# usage: tools/bench/records.sh MDRIVER TRACES PEERS [RECORDINGS]
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"

[ $# -eq 3 ] || [ $# -eq 4 ] ||
    refuse 'usage: tools/bench/records.sh MDRIVER TRACES PEERS [RECORDINGS]'
mdriver=$1 traces=$2 peers=$3 recordings=${4:-}
[ -n "$traces" ] || refuse 'set COURSE_TRACES to a folder that holds cmu and csapp'
for folder in "$traces/cmu" "$traces/csapp" ${recordings:+"$recordings"}; do
    [ -d "$folder" ] || refuse "there is no folder $folder"
done

# Runs mdriver, and keeps a line of JSON for each result, and one for each allocator's summary.
measure() {
    "$mdriver" --format json "$@" >"$scratch/json" || refuse 'the run failed, so there are no figures'
    sed '/"summary"/,$d' "$scratch/json" | grep '"allocator"' >"$scratch/results"
    sed -n '/"summary"/,$p' "$scratch/json" | grep '"allocator"' >"$scratch/summary"
}

race() { measure -m tight,swift,libc -m "$peers" --rounds 15 "$@"; }

# field NAME: that number, from each line of the input.
field() { sed -n "s/.*\"$1\": \([0-9][-+.e0-9]*\).*/\1/p"; }

# figures FILE ALLOCATOR NAME
figures() { grep "\"allocator\": \"$2\"" "$scratch/$1" | field "$3"; }

# utilization ALLOCATOR TARGET
utilization() { at_least "$1, utilization in %" "$(figures summary "$1" utilization)" 0.01 "$2"; }

tight_mean_speed() {
    at_least 'tight, throughput over libc' \
        "$(figures summary tight ops_per_sec)" "$(figures summary libc ops_per_sec)" 2
}

tight_worst_speed() {
    figures results tight ops_per_sec >"$scratch/tight"
    worst=$(figures results libc ops_per_sec | paste "$scratch/tight" - |
        awk 'NR == 1 || $1 / $2 < least { least = $1 / $2 } END { print least }')
    at_least 'tight, throughput over libc on its worst trace' "$worst" 1 0.8
}

# The peers follow tight, swift and libc.
swift_speed() {
    fastest=$(sed 1,3d "$scratch/summary" | field ops_per_sec | sort -g | tail -n 1)
    at_least 'swift, throughput over the fastest peer' \
        "$(figures summary swift ops_per_sec)" "$fastest" 1
}

# A CMU trace starts with its weight, and 1 counts for both utilization and throughput.
set --
for trace in "$traces"/cmu/*.rep; do
    [ "$(head -n 1 "$trace" | tr -cd 0-9)" != 1 ] || set -- "$@" "$trace"
done
[ $# -gt 0 ] || refuse "$traces/cmu has no trace of weight 1"
race "$@"
echo "The $# scored CMU traces, at alignment 16"
utilization tight 81
tight_mean_speed
tight_worst_speed
utilization swift 79
swift_speed

if [ -n "$recordings" ]; then
    race -t "$recordings"
    echo "The recordings in $recordings"
    tight_mean_speed
    tight_worst_speed
    utilization swift 87
    swift_speed
else
    echo 'No recordings were measured: set RECORDINGS to a folder of them'
fi

set --
for trace in "$(dirname "$0")"/../../traces/*.rep; do
    case ${trace##*/} in real-*) ;; *) set -- "$@" "$trace" ;; esac
done
race "$@"
echo "The $# generated traces"
tight_worst_speed
swift_speed

# The two short traces are examples, which the CS:APP driver does not run by default.
set --
for trace in "$traces"/csapp/*-bal.rep; do
    case ${trace##*/} in short*) ;; *) set -- "$@" "$trace" ;; esac
done
measure -m tight --align 8 --check-only "$@"
echo "The $# default CS:APP traces, at alignment 8"
utilization tight 95
finish
