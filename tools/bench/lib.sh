# shellcheck shell=sh
# For the benchmarks that are scripts.
set -eu
export LC_ALL=C
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
missed=0

refuse() {
    echo "bench-$(basename "$0" .sh): $1" >&2
    exit 2
}

# milliseconds TRIES COMMAND...: the wall time of the median try.
milliseconds() {
    tries=$1
    shift
    : >"$scratch/times"
    for _ in $(seq "$tries"); do
        start=$(date +%s%N)
        "$@" >/dev/null || exit 2
        echo $((($(date +%s%N) - start) / 1000000)) >>"$scratch/times"
    done
    sort -n "$scratch/times" | sed -n "$(((tries + 1) / 2))p"
}

# at_most WHAT NUMERATOR DENOMINATOR TARGET, and at_least likewise.
at_most() { against 1 "$@"; }
at_least() { against -1 "$@"; }
against() {
    awk -v sign="$1" -v what="$2" -v over="$3" -v under="$4" -v target="$5" 'BEGIN {
        met = sign * over / under <= sign * target
        printf "  %-52s %6.2f  target %5.2f  %s\n", what, over / under, target, met ? "met" : "MISSED"
        exit !met
    }' || missed=1
}

finish() { exit "$missed"; }
