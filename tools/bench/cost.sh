#!/bin/sh
# Ranks the built-in allocators by their counted cost and by their time, and prints how well the two
# agree (Spearman's rho). It fails if the target is missed. The options choose the traces.
# usage: tools/bench/cost.sh MDRIVER [OPTION...]
set -eu
export LC_ALL=C
mdriver=$1
shift

# An allocator that runs out of memory on a trace has no summary, and is left out.
results=$("$mdriver" -m all --cost --format json "$@") || [ $? -eq 1 ]
printf '%s\n' "$results" | awk -v target=0.96 '
function field(name,    rest) {
    rest = substr($0, index($0, "\"" name "\": ") + length(name) + 4)
    sub(/[,}].*/, "", rest)
    gsub(/"/, "", rest)
    return rest
}
function rank(values, count, i,    j, place) {
    for (j = 1; j <= count; j++)
        place += (values[j] < values[i]) + (values[j] == values[i]) / 2
    return place
}
function spearman(xs, ys, count,    i, x, y, xy, xx, yy) {
    for (i = 1; i <= count; i++) {
        x = rank(xs, count, i) - count / 2
        y = rank(ys, count, i) - count / 2
        xy += x * y; xx += x * x; yy += y * y
    }
    return xy / sqrt(xx * yy)
}
/"summary"/ { in_summary = 1 }
/"allocator"/ && field("cost_per_op") != "null" && field("ops_per_sec") != "null" {
    cost = field("cost_per_op") + 0
    time = 1e9 / field("ops_per_sec")
    if (in_summary) {
        costs[++allocators] = cost; times[allocators] = time
        printf "  %-16s %9.1f instructions %9.1f ns\n", field("allocator"), cost, time
    } else {
        run_costs[++runs] = cost; run_times[runs] = time
    }
}
END {
    if (allocators < 3) {
        print "bench-cost: too few allocators have a cost"
        exit 2
    }
    rho = spearman(costs, times, allocators)
    printf "Spearman over %d runs of an allocator on a trace: %.3f\n", runs,
           spearman(run_costs, run_times, runs)
    printf "Spearman over %d allocators: %.3f, target %.2f: %s\n", allocators, rho, target,
           (rho >= target ? "met" : "MISSED")
    exit rho < target
}'
