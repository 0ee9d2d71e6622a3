#!/bin/sh
# mdriver try: a real program under each kind of allocator.
# shellcheck source=tests/try/lib.sh
. "$ROOT/tests/try/lib.sh"

try() { run "$MDRIVER" try --runs 1 --format json "$@"; }
# faulty FILE MACRO
faulty() { { echo "#define $2" && cat "$ROOT/tests/try/faulty.c"; } >"$1"; }
faulty sound.c SOUND

begin 'bad usage is refused'
try
refused 'try needs a program'
try -- no-such-program
refused 'no such program in PATH'
try -m mark-sweep -- "$PROGRAM" odd
refused 'a collector must be given the roots'
echo 'int mm_init(void) { return }' >broken.c
try -m broken.c -- "$PROGRAM" odd
refused 'broken.c does not build'

begin 'a static program is refused'
if can_link_statically; then
    try -m libc -- ./static
    refused 'it is statically linked'
else
    skip 'no static C library'
fi

begin 'peak RSS is that of the program, in bytes, and each figure has its ratio'
run "$MDRIVER" try -m libc,bump --runs 3 -o out.json -- "$PROGRAM" holds 30
status_is 0
cp out.json out
for row in 0 1; do
    json_is results.$row.status ok
    json_is results.$row.runs 3
    between "$(json results.$row.peak_rss)" $((30 * MIB)) $((38 * MIB))
    between "$(json results.$row.seconds)" 1e-6 1e6
    between "$(json results.$row.memory.ratio)" 1 1.3
done
json_is results.0.served_by libc
json_is results.1.served_by bump

begin 'the allocator really serves the calls: one that never reuses memory takes far more'
run "$MDRIVER" try -m tight,bump --runs 2 -- "$PROGRAM" relay 20000
out_matches '^tight +ok .* smallest$'
out_matches '^bump +ok .* [67][0-9.]+ MiB +[2-9][0-9.]+ \+/- '
out_has 'bump in try-program'

begin 'the whole malloc family, threads and fork work on built-ins and on an 8-byte aligned file'
for scenario in family forks; do
    try -m swift,implicit-first:footer=free,sound.c -- "$PROGRAM" $scenario
    status_is 0
    is_empty err
done

begin 'so they do on a heap that is handed over whole, and on one with holes'
for course in cs107 pool utah; do
    "$MDRIVER" new $course --course $course >/dev/null 2>&1
    try -m $course -- "$PROGRAM" family
    status_is 0
    file_lacks err 'even under libc'
done

begin "the heap is larger than the course's, unless --heap-limit says otherwise"
try -m sound.c -- "$PROGRAM" holds 30
json_is results.0.status ok
run "$MDRIVER" try -m sound.c --heap-limit 8M --runs 1 -- "$PROGRAM" holds 30
status_is 1
out_has 'exited with status 3, but under libc it exited with status 0'
out_has 'the allocator ran out of memory'

begin 'a crash has no figures, and the commands that it suggests show the cause'
faulty 'my crash.c' CRASHES
try -m 'libc,my crash.c' --cflags -O1 --course csapp -- "$PROGRAM" odd
status_is 1
json_is results.0.status ok
json_is results.1.status crash
json_is results.1.seconds null
json_is results.1.peak_rss null
run "$MDRIVER" try -m 'my crash.c' --runs 1 -- "$PROGRAM" odd
sed -n 's/^    //p' out >steps
run sh steps
status_is 1
out_has 'malloc(777)'
out_has 'my crash.c:'

begin 'an allocator may print, which makes the output differ; it may not call malloc'
faulty prints.c PRINTS
faulty cheats.c USES_MALLOC
run "$MDRIVER" try -m prints.c,cheats.c --runs 1 -- "$PROGRAM" odd
status_is 1
out_matches '^prints.c +differs'
out_has 'other text to its standard output'
out_matches '^cheats.c +crash'
out_has 'the allocator called malloc'

begin 'a file that needs 32 bits is refused'
faulty narrow.c NARROW
if "$MDRIVER" -m narrow.c -c "$ROOT/traces/learn/1-reuse.rep" 2>/dev/null | grep -q 32-bit; then
    try -m narrow.c -- "$PROGRAM" odd
    refused 'it needs 32-bit pointers'
else
    skip 'this processor has no 32-bit builds'
fi

begin 'a program with a malloc of its own is refused'
echo '#include <stdlib.h>
int main(void) { return !malloc(1); }' >own.c
$CC -D_GNU_SOURCE -fno-builtin -o own own.c "$ROOT/tests/peers/library.c"
try -m libc -- ./own
refused 'takes its malloc from'

needs_peers
needs_recordable_shell

begin 'a library may have any name, and a short one finds it'
library 'my lib:a.so' -DOVERLAPS
try -m 'my lib:a.so' -- "$PROGRAM" relay 0
json_is results.0.served_by 'my lib:a.so'
mkdir lib && cp libpages.so lib/libmimalloc.so.3
run env LD_LIBRARY_PATH="$PWD/lib" "$MDRIVER" try --runs 1 -- "$PROGRAM" odd
out_matches '^libc +ok'
out_matches '^mimalloc +ok'
out_has '/lib/libmimalloc.so.3 in try-program'
run env LD_LIBRARY_PATH="$PWD/lib" "$MDRIVER" -m mimalloc -c "$ROOT/traces/learn/1-reuse.rep"
out_matches '^mimalloc +yes'

begin 'every run gets the same standard input'
trace input one two
run "$MDRIVER" try -m libc --runs 3 -- sh -c 'cat >>seen' <input
equal "$(sort seen | uniq -c | tr -d ' \n')" 4one4two

begin 'a slow pipe is read to its end, and an endless one only as far as the program reads'
{ echo one && sleep 1 && echo two; } | "$MDRIVER" try -m libc --runs 2 -- sh -c 'cat >last' >out 2>err
same_files last input
yes 2>/dev/null | "$MDRIVER" try -m libc --runs 2 -- sh -c 'head -n 1 >last' >out 2>err
equal "$? $(cat last)" '0 y'

begin 'output that varies even under libc is not held against an allocator'
try -m ./libpages.so -- sh -c 'echo $$'
status_is 0
err_has "standard output varies even under libc"

if begin_slow 'a run that hangs is stopped'; then
    # shellcheck disable=SC2016
    try -m ./libpages.so -s 3 -- sh -c 'case $LD_PRELOAD in *libpages*) sleep 100 ;; esac'
    status_is 1
    json_is results.0.status timeout
fi

begin 'input that came from a pipe reaches each run through a pipe, and a file as a file'
kind() { echo 'if [ -p /dev/stdin ]; then echo pipe; else echo file; fi >>kinds; cat >>kinds'; }
: >kinds
echo text | "$MDRIVER" try --runs 1 -m libc -- sh -c "$(kind)" >out 2>err
equal "$(sort -u kinds | tr '\n' ' ')" 'pipe text '
: >kinds
echo text >input
"$MDRIVER" try --runs 1 -m libc -- sh -c "$(kind)" <input >out 2>err
equal "$(sort -u kinds | tr '\n' ' ')" 'file text '

begin 'a program that works only once is refused, and not timed as it complains'
: >once
try -m libc -- rm once
refused 'succeeded the first time and never again'

begin 'a line more is a difference, even where the text always varies'
# shellcheck disable=SC2016
try -m libc,tight -- sh -c 'echo $$ >&2; case $LD_PRELOAD in *:/proc/*) echo Aborted >&2 ;; esac'
json_is results.0.status ok
json_is results.1.status differs

begin "a difference in only some runs is not the allocator's if libc shows it sooner or later"
: >count
# shellcheck disable=SC2016
run "$MDRIVER" try --runs 2 -m libc,tight -- sh -c 'echo >>count; case $(wc -l <count) in 3 | 20) echo odd ;; esac'
status_is 0
err_has 'varies even under libc'
