#!/bin/sh
# The system's malloc and shared libraries, ratios between allocators, and latencies.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

MIB=1048576
trace peak.rep "a 0 $((8 * MIB))" "c 1 $((4 * MIB))" 'm 2 256 100' 'r 2 5000' 'f 0' 'f 1' 'a 3 10'
trace odd.rep 'a 0 777' 'a 1 777' 'a 2 8' 'r 0 100'

# What the system's malloc takes to start, which is much under a sanitizer.
"$MDRIVER" -m libc -c odd.rep --format json >out
start=$(json results.0.peak_resident)

begin "the system's malloc has a resident peak, and no utilization"
run "$MDRIVER" -m libc,bump -c peak.rep --format json
status_is 0
between "$(json results.0.peak_resident)" $((11 * MIB)) $((start + 17 * MIB))
json_is results.0.utilization null
between "$(json results.1.peak_resident)" $((11 * MIB)) $((17 * MIB))
run "$MDRIVER" -m libc -c peak.rep
out_has 'not the same measure as utilization'

begin 'a payload that the pattern only samples still counts in full'
trace huge.rep "a 0 $((65 * MIB))"
run "$MDRIVER" -m libc -c huge.rep --format json
json_is results.0.status ok
between "$(json results.0.peak_resident)" $((65 * MIB)) $((start + 80 * MIB))

# library FILE [FLAG]
library() {
    ${CC:-cc} -D_GNU_SOURCE -shared -fPIC -fno-builtin -o "$1" ${2:+"$2"} "$ROOT/tests/peers/library.c"
}

can_preload() {
    LD_PRELOAD=./libpages.so "$MDRIVER" --version >/dev/null 2>&1 && return
    skip 'this build of mdriver has a malloc of its own'
    return 1
}
library libpages.so

begin 'a library serves the calls: with a page for each block, its footprint shows it'
if can_preload; then
    seq 1000 | sed 's/.*/a & 8/' >small.rep
    seq 1000 | sed 's/.*/f &/' >>small.rep
    page=$(getconf PAGESIZE)
    run "$MDRIVER" -m ./libpages.so -c small.rep --format json
    status_is 0
    between "$(json results.0.peak_resident)" $((850 * page)) $((1150 * page))
    run env LD_PRELOAD=./libpages.so "$MDRIVER" -m libc -c small.rep --format json
    between "$(json results.0.peak_resident)" 0 $((200 * page))
fi

begin 'a library is timed, under any name, and needs no memalign'
if can_preload; then
    cp libpages.so 'my lib:a.so.2.0'
    run "$MDRIVER" -m 'my lib:a.so.2.0' -f peak.rep --format json
    status_is 0
    json_is results.0.allocator 'my lib:a.so.2.0'
    between "$(json results.0.ops_per_sec)" 1 1e10
fi

begin 'a library gets the payload checks, and its crash is a result'
if can_preload; then
    library liboverlaps.so -DOVERLAPS
    library libcrashes.so -DCRASHES
    run "$MDRIVER" -m liboverlaps.so,libcrashes.so,libpages.so -c odd.rep --format json
    status_is 1
    json_is results.0.error.kind payload
    json_is results.0.error.line 2
    json_is results.1.status crash
    json_is results.1.error.line 1
    json_is results.2.status ok
fi

begin 'a library that would not serve the calls is refused'
if can_preload; then
    library libpartial.so -DLACKS_REALLOC
    run "$MDRIVER" -m libpartial.so -c odd.rep
    refused 'libpartial.so cannot be measured: it does not define realloc'
    echo 'not a library' >libtext.so
    run "$MDRIVER" -m libtext.so -c odd.rep
    refused 'libtext.so cannot be measured'
    run "$MDRIVER" -m ./missing.so -c odd.rep
    refused 'cannot read ./missing.so'
fi

begin "a library that passes the calls on to glibc's malloc is refused"
if ! runs_on_glibc; then
    skip 'it takes glibc'
elif can_preload; then
    library libforwards.so -DFORWARDS
    run "$MDRIVER" -m libforwards.so -c odd.rep
    refused "its blocks come from the system's malloc"
fi

BROKEN=$TOOLS/mdriver-broken

begin 'each allocator has its ratio to the fastest, and a verdict'
run "$BROKEN" -m naps,bump -f odd.rep --format json
json_is summary.1.against_fastest.verdict fastest
json_is summary.1.against_fastest.ratio 1
between "$(json summary.0.against_fastest.ratio)" 10 1e9
json_is results.0.against_fastest.ratio "$(json summary.0.against_fastest.ratio)"
between "$(json results.1.rounds)" 5 150
run "$BROKEN" -m naps,bump -f odd.rep
out_matches '^naps .* [0-9.]+ \+/- [0-9.]+$'
out_matches '^bump .* fastest$'

begin '--rounds sets the rounds, and one alone gives a ratio with no verdict'
run "$BROKEN" -m naps,bump -f odd.rep --rounds 7 --format json
equal "$(json results.0.rounds) $(json results.1.rounds)" '7 7'
run "$BROKEN" -m naps,bump -f odd.rep --rounds 1 --format json
json_is summary.0.against_fastest.uncertainty null
json_is summary.0.against_fastest.verdict null

begin 'there is no ratio without a rival, or without timing'
run "$MDRIVER" -m bump -f odd.rep --format json
json_is summary.0.against_fastest null
json_is results.0.latency null
run "$MDRIVER" -m bump,tlsf -c odd.rep --format json
json_is summary.0.against_fastest null

begin 'latencies find the one slow request, which does not move the median'
run "$BROKEN" -m naps -f odd.rep --latency --format json
status_is 0
json_is results.0.latency.max_line 3
between "$(json results.0.latency.max_ns)" 1000000 1e10
json_is results.0.latency.p99_ns "$(json results.0.latency.max_ns)"
between "$(json results.0.latency.p50_ns)" 0 900000
run "$BROKEN" -m naps -f odd.rep --latency
out_matches '^naps +[0-9,]+ +[0-9,]+ +[0-9,]+ +odd.rep:3$'

begin 'a submission has latencies too, and --check-only has none'
"$MDRIVER" new lab --course cmu >/dev/null 2>&1
run "$MDRIVER" -m lab -f odd.rep --latency --format json
between "$(json results.0.latency.max_line)" 1 4
run "$MDRIVER" -m bump -c odd.rep --latency
refused 'cannot go with --check-only'
