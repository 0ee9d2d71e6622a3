#!/bin/sh
# Time and memory must grow in proportion to the trace, when the live set stays the same. The
# longest trace takes about 1.3 GB under TMPDIR, and its replay 3 GB of memory.
# usage: tools/bench/scaling.sh MDRIVER
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"
mdriver=$1 trace=$scratch/trace

millions() { "$mdriver" gen "${2:-random}" --ops "${1}000000" --live 10000 -o "$trace"; }

# The most KiB that a command and its children held together, shared pages counting once.
peak_kib() {
    "$@" >/dev/null &
    command=$! peak=0
    while kill -0 "$command" 2>/dev/null; do
        held=$(for pid in "$command" $(pgrep -P "$command"); do
            cat "/proc/$pid/smaps_rollup" 2>/dev/null || :
        done | awk '$1 == "Pss:" { sum += $2 } END { print sum + 0 }')
        [ "$held" -le "$peak" ] || peak=$held
        sleep 0.05
    done
    wait "$command" || exit 2
    echo "$peak"
}

millions 1
checked_1=$(milliseconds 3 "$mdriver" -m tlsf -c "$trace")
millions 10
checked_10=$(milliseconds 3 "$mdriver" -m tlsf -c "$trace")
timed_10=$(milliseconds 3 "$mdriver" -m tlsf -f "$trace")
millions 100
timed_100=$(milliseconds 3 "$mdriver" -m tlsf -f "$trace")
peak=$(peak_kib "$mdriver" -m tlsf -f "$trace")
millions 100 realloc # nearly every request places a block
worst=$(peak_kib "$mdriver" -m tlsf -f "$trace")

echo "checked: 1 million requests in $checked_1 ms, and 10 million in $checked_10 ms"
echo "checked and timed: 10 million in $timed_10 ms, and 100 million in $timed_100 ms"
at_most 'checked, 10 million over 1 million' "$checked_10" "$checked_1" 13
at_most 'checked and timed, 100 million over 10 million' "$timed_100" "$timed_10" 13
at_most 'bytes a request at 100 million, with the heap' $((peak * 1024)) 100000000 32
at_most 'the same, of the realloc pattern' $((worst * 1024)) 100000000 32
finish
