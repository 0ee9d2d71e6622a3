#!/bin/sh
# Checking must take time in proportion to the trace: ten times the requests, with the same live
# set, in at most 13 times as long. Times are of the whole command, the best of three.
# usage: tools/bench-scaling.sh MDRIVER
set -eu
mdriver=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

milliseconds() {
    "$mdriver" gen random --ops "$1" --live 10000 -o "$scratch/trace"
    for _ in 1 2 3; do
        start=$(date +%s%N)
        "$mdriver" -m explicit-lifo -c "$scratch/trace" >/dev/null || exit 1
        echo $((($(date +%s%N) - start) / 1000000))
    done | sort -n | head -n 1
}

short=$(milliseconds 1000000)
long=$(milliseconds 10000000)
tenths=$((10 * long / short))
echo "checking 1 million requests: $short ms; 10 million: $long ms"
echo "ratio $((tenths / 10)).$((tenths % 10)); the target is at most 13"
[ "$tenths" -le 130 ]
