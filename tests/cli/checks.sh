#!/bin/sh
# Each check catches the allocator that is wrong in just that way, and says so.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

trace two.rep '# a comment counts as a line' 'a 10 32' 'a 11 64' 'f 11' 'f 10'
trace kept.rep 'a 10 32' 'a 11 64' 'a 12 8'
trace grow.rep 'a 5 4096' 'r 5 5000'
trace back.rep 'a 5 64' 'r 5 64' 'r 5 64'
trace extras.rep 'c 0 96' 'm 1 256 8'

# verdict ALLOCATOR TRACE STATUS KIND LINE MESSAGE [OPTION...]
verdict() {
    begin "$1 on $2 is $4"
    allocator=$1 file=$2 expected=$3 kind=$4 line=$5 message=$6
    shift 6
    run "$TOOLS/mdriver-broken" -m "$allocator" -f "$file" --format json "$@"
    status_is 1
    json_is results.0.status "$expected"
    json_is results.0.error.kind "$kind"
    json_is results.0.error.line "$line"
    json_has results.0.error.message "$message"
    json_is results.0.utilization null
    json_is summary.0.valid false
}

verdict init_fails two.rep invalid init null 'init reported failure'
verdict returns_null two.rep invalid null 3 'malloc(64) returned NULL, though the heap could'
verdict misaligned two.rep invalid misaligned 3 'heap+0x38, which is not aligned: it is 8 bytes past a multiple of 16'
verdict memalign_ignores extras.rep invalid misaligned 2 'memalign(256, 8) returned heap+0x80'
verdict static_array two.rep invalid outside-heap 3 'which is outside the heap: far from the heap'
verdict before_heap two.rep invalid outside-heap 3 'heap-0x20, which is outside the heap: 32 bytes before the start'
verdict straddles_break two.rep invalid outside-heap 3 'runs 16 bytes past the break'
verdict overlaps two.rep invalid overlap 3 'malloc(64) returned a block that overlaps a live one by 16 bytes'
json_has results.0.error.message 'new   id 11  heap+0x20..0x60'
json_has results.0.error.message 'live  id 10  heap+0x10..0x30  32 bytes  allocated at line 2'
verdict same_address two.rep invalid overlap 3 'they start at the same address'
verdict encloses two.rep invalid overlap 3 'by 32 bytes: it encloses it'
verdict overlaps_when_timed two.rep invalid overlap 3 'timed pass 3'

verdict clips_tail two.rep invalid payload 3 'malloc(64) overwrote the payload of id 10'
json_has results.0.error.message 'byte 31 of 32'
verdict clips_tail kept.rep invalid payload 2 'came to light at the end of the trace'
verdict clips_tail kept.rep invalid payload 2 'byte 31 of 32' -D
verdict realloc_copies_2k grow.rep invalid realloc-data 2 'bytes 2048 to 4095 of the 4096 to be kept'
verdict realloc_shifts grow.rep invalid realloc-data 2 "realloc(heap+0x10, 5000) did not keep the block's data"
verdict realloc_trusts_old_copy back.rep invalid realloc-data 3 "did not keep the block's data"
verdict calloc_dirty extras.rep invalid calloc-data 1 'calloc(1, 96) returned memory that is not zero at byte 95'
verdict just_past_break two.rep invalid past-break 3 'heap+0x80, the first byte past the break'
verdict well_past_break two.rep invalid past-break 3 '1,000 bytes past the break'
verdict far_past_break two.rep invalid past-break 3 '100,000 bytes past the break'
verdict checker_complains two.rep invalid heap-checker 3 'the list has a cycle' -d 2

verdict segfaults two.rep crash signal 4 'free(heap+0x40) crashed with SIGSEGV (segmentation fault) at 0x18: 24 bytes past NULL'
verdict aborts two.rep crash signal 4 SIGABRT
verdict exits two.rep crash exit 4 'exit(0)'
verdict crashes_when_timed two.rep crash signal 4 'timed pass 2'
for hanger in spins sleeps blocks_signals floods; do
    verdict $hanger two.rep timeout timeout 4 'free(heap+0x40) did not return in 0.3 seconds' -s 0.3
done
verdict spins two.rep timeout timeout 4 'did not return in 3 seconds'

trace churn.rep 'a 0 400' 'f 0' 'a 1 400' 'f 1' 'a 2 16' 'a 3 400'
verdict plain churn.rep out-of-memory out-of-memory 6 'its limit of 1,024 bytes' --heap-limit 1K
json_has results.0.error.message "16 bytes in 1 block, 1.9% of the heap's 864 bytes"
json_has results.0.error.message 'freed memory is never reused'

trace linked.rep 'a 1 32' 'a 2 32' 'a 3 32' 'p 2 8 1' 'p 3 16 2' 'f 1' 'f 2' 'a 4 32' 'a 5 8' 'f 3'
trace cycle.rep 'a 1 32' 'a 2 32' 'p 1 0 2' 'p 2 0 1' 'f 1' 'a 3 32'
verdict ignores_pointers linked.rep invalid overlap 8 'id 1 lost its root at line 6, but can still be'
json_has results.0.error.message 'line 4 stored a pointer to it at byte 8 of id 2'
verdict ignores_pointers_when_timed linked.rep invalid overlap 8 'timed pass 2'
verdict sweeps_reachable linked.rep invalid payload 8 'malloc(32) overwrote the payload of id 1'
json_has results.0.error.message 'can still be reached'
json_has results.0.error.message 'came to light at line 10'
verdict sweeps_reachable cycle.rep invalid payload 6 'came to light at the end of the trace'

for cut in 'f 2' 'r 2 0' 'p 2 8 -1' 'p 2 12 2' 'w 2 9' 'r 2 15' 'r 1 32'; do
    begin "a collector may reuse a block after '$cut'"
    trace cut.rep 'a 1 32' 'a 2 32' 'p 1 0 2' 'p 2 8 1' "$cut" 'f 1' 'a 3 32'
    run "$TOOLS/mdriver-broken" -m ignores_pointers,collects_nothing,mark-sweep -c cut.rep -D
    status_is 0
done

begin 'collections are reported, for collectors alone'
run "$TOOLS/mdriver-broken" -m collects_nothing,plain -f linked.rep --format json
json_is results.0.collections 3
json_is results.0.bytes_reclaimed 96
json_is results.1.collections null
run "$TOOLS/mdriver-broken" -m collects_nothing -c linked.rep -c two.rep
out_has 'collects_nothing made 6 collections, and reclaimed 192 bytes.'
run "$MDRIVER" -m mark-sweep -f "$ROOT/traces/graph.rep" --format json
status_is 0
between "$(json results.0.collections)" 2 1000

# passes ALLOCATOR HEAP_SIZE [OPTION...]
passes() {
    begin "$1 passes, with a heap of $2"
    allocator=$1 heap_size=$2
    shift 2
    run "$TOOLS/mdriver-broken" -m "$allocator" -f two.rep --format json "$@"
    status_is 0
    json_is results.0.error null
    json_is results.0.heap_size "$heap_size"
    between "$(json results.0.ops_per_sec)" 1 1e12
}

passes plain 128
json_is results.0.utilization 0.75
passes misaligned 128 --align 8
passes checker_complains 128
passes needs_zeros 128
json_is results.0.warnings.0.kind needs-zeros
err_has 'it passes only on a zeroed heap'
passes resets_break 10000
passes wastes_when_timed 10128
file_lacks err 'zeroed heap'
passes chats 128
passes dawdles 128 -s 1
between "$(json results.0.ops_per_sec)" 0.1 10

begin 'an allocator without calloc or memalign is served by its malloc'
run "$TOOLS/mdriver-broken" -m plain -f extras.rep --format json
status_is 0
json_is results.0.heap_size 384

begin 'the other runs go on after a crash and a hang'
run "$TOOLS/mdriver-broken" -m segfaults,spins,bump -f two.rep -f kept.rep -s 0.3 --format csv
status_is 1
equal "$(cut -d, -f3 out | tr '\n' ' ')" 'status crash ok timeout ok ok ok '

begin 'what an allocator prints is shown apart, capped and defused'
run "$TOOLS/mdriver-broken" -m exits,floods,chats -f two.rep -s 0.3
out_has 'two.rep:4: free(heap+0x40) ended the process'
err_has '  | Perf~ index = 100/100'
out_lacks '100/100'
err_has 'bytes left out]'
err_has '  | \x1b[31m32'
between "$(wc -c <err)" 100 8000

is_gone() { ! grep -qs '^State:[^Z]*$' "/proc/$1/status"; }
for signal in KILL TERM; do
    begin "no child or grandchild outlives SIG$signal"
    rm -f pids
    "$TOOLS/mdriver-broken" -m forks -f two.rep -s 60 >out 2>err &
    driver=$!
    holds 'the allocator to start' eventually [ -f pids ]
    read -r child grandchild <pids
    holds 'it to be running' fails is_gone "$child"
    kill -s $signal $driver
    wait $driver 2>/dev/null
    holds 'the child to end' eventually is_gone "$child"
    holds 'the grandchild to end' eventually is_gone "$grandchild"
done
