#!/bin/sh
# The recorder's targets, on a program that does nothing but allocate, with 10,000 blocks live:
# it slows the program less than heaptrack and mtrace do, and ten times the requests take at most
# 1.1 times the memory. Times are of the whole command, the best of three, by the clock and in CPU
# time over all of its processes. Needs GNU time; a rival that is not installed is left out.
# usage: tools/bench/recorder.sh MDRIVER RECORD-SUBJECT
set -eu
mdriver=$1 subject=$2
requests=4000000
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
[ -x /usr/bin/time ] || { echo "$0 needs GNU time, as /usr/bin/time" >&2; exit 2; }

# Sets wall and cpu, in milliseconds.
measure() {
    wall=999999999 cpu=999999999
    for _ in 1 2 3; do
        rm -f "$scratch"/log*
        start=$(date +%s%N)
        /usr/bin/time -o "$scratch/time" -f '%U %S' "$@" >"$scratch/out" 2>&1 ||
            { cat "$scratch/out" >&2; exit 2; }
        this=$((($(date +%s%N) - start) / 1000000))
        wall=$((this < wall ? this : wall))
        this=$(($(tr -d . <"$scratch/time" | sed 's/^0*\(.\)/\1/; s/ 0*\(.\)/ + \1/') ))
        cpu=$((10 * this < cpu ? 10 * this : cpu))
    done
}

row() {
    name=$1
    shift
    measure "$@" "$subject" churn $requests
    alone=${alone:-$wall}
    tenths=$((10 * wall / alone))
    printf '%-16s %8d %8d %7d.%d\n' "$name" "$wall" "$cpu" $((tenths / 10)) $((tenths % 10))
}

met=true
rival() {
    row "$@"
    [ "$our_wall" -lt "$wall" ] && [ "$our_cpu" -lt "$cpu" ] || met=false
}

printf '%-16s %8s %8s %9s\n' "$requests requests" 'wall ms' 'CPU ms' slowdown
row 'not recorded'
row 'mdriver record' "$mdriver" record -o "$scratch/log"
our_wall=$wall our_cpu=$cpu
# --raw is its cheapest way, and opens no window afterwards.
if command -v heaptrack >/dev/null; then
    rival heaptrack heaptrack --raw -o "$scratch/log"
else
    echo 'heaptrack is not installed'
fi
set -- env MALLOC_TRACE="$scratch/log.mtrace" LD_PRELOAD=libc_malloc_debug.so.0
"$@" "$subject" common 2>/dev/null || true
if [ -s "$scratch/log.mtrace" ]; then
    rival mtrace "$@"
else
    echo 'mtrace is not available'
fi

# The larger of mdriver's peak and the program's.
kibibytes() {
    /usr/bin/time -o "$scratch/time" -f %M "$mdriver" record -o "$scratch/log" "$subject" churn "$1" \
        2>/dev/null
    [ "$(head -n 3 "$scratch/log" | tail -n 1)" -eq "$1" ] && cat "$scratch/time"
}
short=$(kibibytes 5000000)
long=$(kibibytes 50000000)
echo "peak memory for 5 million requests: $short KiB; for 50 million: $long KiB"
[ $((10 * long)) -le $((11 * short)) ] || met=false
echo "targets met: $met"
$met
