#!/bin/sh
# The allocators with their assertions on: their unit tests again, and then whole traces.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

"$TOOLS/allocator-tests" || exit

begin 'no assertion fails on a recorded program, on reallocs or on a graph to collect'
run "$TOOLS/mdriver-asserts" --check-only -f "$ROOT/traces/real-perl.rep" \
    -f "$ROOT/traces/mixed.rep" -f "$ROOT/traces/graph.rep" \
    -m implicit-next,explicit-lifo,explicit-addr,bitmap,segregated,tree,buddy,tlsf \
    -m mark-sweep,tight,swift,implicit-best:coalesce=deferred:split=0
status_is 0

begin 'the ordinary build has no assertion in its allocators'
# Both programs carry the source, but only a compiled assertion joins these two strings.
message='assertion failed: !block_is_free(block)'
file_has "$TOOLS/mdriver-asserts" "$message"
if grep -q -e -DMDRIVER_ASSERTS "$TOOLS/../flags"; then
    skip 'this build has every assertion on'
else
    file_lacks "$MDRIVER" "$message"
fi
