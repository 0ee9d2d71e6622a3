#!/bin/sh
# The built-in designs and their keys, from the command line.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

begin 'list gives each design its keys, and explains each key once'
run "$MDRIVER" list
out_matches '^ +keys: tag footer coalesce realloc split grow start ask fit$'
out_matches '^grow=BYTES \(4096\) +least growth'
equal "$(grep -c '^coalesce=both|right|deferred|none|left ' out)" 1
fits_80_columns out
run "$MDRIVER" list --format json
json_is allocators.1.keys.1.choices.2 none
json_is allocators.1.keys.5.default 4096

begin 'keys make an experiment in one command'
run "$MDRIVER" -m explicit-lifo,explicit-lifo:coalesce=deferred,explicit-lifo:coalesce=none \
    -c "$ROOT/traces/learn/3-coalesce.rep" --format json
status_is 0
json_is results.0.heap_size 12296
json_is results.1.heap_size 12296
json_is results.2.heap_size 24312

begin 'an impossible combination or an unknown key lists what is possible'
run "$MDRIVER" -m implicit-first:footer=none
refused 'footer=none goes with coalesce=right|deferred|none'
run "$MDRIVER" -m implicit-first:fit=best
refused 'footer=all|free|none'

# writable_bytes FILE.c. Without -fno-pic, constant tables of pointers would count as writable.
writable_bytes() {
    ${CC:-cc} -std=c11 -D_GNU_SOURCE -I"$ROOT" -fno-pic -fno-common -c -o design.o "$1" || return
    total=0
    size -A design.o >sections
    while read -r section bytes _; do
        case $section in
        .data.rel.ro*) ;;
        .data* | .bss* | .tdata* | .tbss*) total=$((total + bytes)) ;;
        esac
    done <sections
    echo "$total"
}

begin 'every built-in design has at most 128 bytes of writable globals'
if command -v size >/dev/null; then
    echo 'char zeroed[128]; char set[64] = {1}; const char fixed[500] = {1};' >greedy.c
    equal "$(writable_bytes greedy.c)" 192
    for file in "$ROOT"/allocators/*.c; do
        bytes=$(writable_bytes "$file")
        holds "at most 128 bytes in $file, not $bytes" [ "${bytes:-129}" -le 128 ]
    done
else
    skip 'no size command'
fi
