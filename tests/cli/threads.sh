#!/bin/sh
# Threads in a trace, replay on them, and what else makes a recording stand for its program.
# shellcheck source=tests/try/lib.sh
. "$ROOT/tests/try/lib.sh"

turns() { sed -n 's/^# threads: //p' "$1" | tr '\n' ' ' | sed 's/ $//'; }
resident() { json "results.$1.peak_resident"; }
trace two.rep 'a 0 8' 'a 1 777' 'f -1' 'f 0' 'r 1 50' 'f 1' '# threads: 7*1 3*3' '# Threads: 7*2 3*0'

begin "threads survive convert, and are left out for a course's driver"
run "$MDRIVER" convert two.rep
equal "$(turns out)" '0*1 1*3 0*2 1*0'
run "$MDRIVER" convert two.rep --to csapp
out_lacks '#'

begin 'turns that do not add up are dropped with a warning, and other comments are left alone'
trace cut.rep 'a 0 8' 'f 0' '# threads: 0*1 1*5'
run "$MDRIVER" convert cut.rep
err_has 'cover 6 requests, but the file has 2'
out_lacks '#'
trace remark.rep '# threads: 8 of them' 'a 0 8'
run "$MDRIVER" convert remark.rep
is_empty err

begin 'a single-threaded allocator replays the one order, and the table says so'
run "$MDRIVER" -m tlsf -c two.rep
out_has 'The trace has 2 threads'
out_has 'single-threaded, and replay that one order'
run "$MDRIVER" -m libc -c two.rep --parallel
refused 'cannot go with --check-only'

begin 'a recording names its threads only after its last request, and only if it has several'
run "$MDRIVER" record -o turns.rep "$PROGRAM" turns 10000
err_has ', 9 threads'
err_has ' -m libc'
err_has ' try -- '
equal "$(sed -n '/^#/,$p' turns.rep | grep -vc '^# threads: ')" 0
replays turns.rep
"$MDRIVER" record -o one.rep "$PROGRAM" odd >/dev/null 2>&1
file_lacks one.rep '#'

begin 'a forked child starts with what was live at the fork, even after its parent has gone'
run "$MDRIVER" record --wait -o parent.rep "$PROGRAM" leaves-child
equal "$(requests parent.try-program.*.rep | sed 's/[0-9]* \([34]000\)/\1/g; s/f [01]/f/' |
    tr -d ' ' | tr , '\n' | sort | tr '\n' ' ')" 'a3000 a4000 f '
err_has 'starts with the 2 blocks that it inherited'

begin 'one that soon calls exec does not'
run "$MDRIVER" record -o execs.rep "$PROGRAM" execs
requests_are execs.try-program.*.rep 'a 0 5000'
requests_are execs.rep 'a 0 3000, a 1 4000'

begin 'memory is counted where it is touched, for a built-in and a submission as for a peer'
"$MDRIVER" new lab --course cmu >/dev/null 2>&1
trace large.rep 'a 0 70000000' 'a 1 100' 'f 0'
run "$MDRIVER" -m libc -c remark.rep --format json
start=$(resident 0)
run "$MDRIVER" -m libc,bump,lab -c large.rep --format json
for row in 0 1 2; do
    between "$(resident $row)" 70000000 $((70000000 + start + 12 * MIB))
done
trace small.rep 'a 0 100'
run "$MDRIVER" -m implicit-first:grow=64M -c small.rep --format json
between "$(json results.0.heap_size)" $((64 * MIB)) 1e9
between "$(resident 0)" 1 $((5 * MIB))

needs_peers

begin "a library's start-up memory is counted"
library libeager.so -DEAGER
run "$MDRIVER" -m libpages.so,libeager.so -c small.rep --format json
between $(($(resident 1) - $(resident 0))) $((7 * MIB)) $((11 * MIB))

begin 'a peer gets each request on its own thread, even in a trace that a course has cut down'
library libown.so -DMAIN_THREAD_ONLY
trace main.rep 'f -1' 'f -1' 'a 0 777' 'a 1 8' '# threads: 0*1 1*1 0*1 1*1'
run "$MDRIVER" -m libown.so --course csapp -c main.rep --format json
json_is results.0.status ok
json_is results.0.threads 2
run "$MDRIVER" -m libown.so -c two.rep --format json
json_is results.0.status crash
json_is results.0.error.line 2

begin '--parallel times a peer on its threads, and without it they are timed on one'
library libshy.so -DSECOND_ON_MAIN_THREAD
trace twice.rep 'a 0 8' 'a 1 777' 'f 1' 'f 0' '# threads: 0*1 1*2 0*1'
run "$MDRIVER" -m libshy.so -f twice.rep --format json
json_is results.0.status ok
run "$MDRIVER" -m libshy.so -f twice.rep --parallel --format json
json_is results.0.status crash
json_is results.0.error.line 3
json_has results.0.error.message 'allocated at line 2'

begin 'blocks that pass between freely running threads are waited for'
"$MDRIVER" record -o passing.rep "$SUBJECT" threads 2000 2>/dev/null
run "$MDRIVER" -m libpages.so -f passing.rep --parallel --format json
status_is 0
between "$(json results.0.ops_per_sec)" 1 1e10
json_is settings.parallel true

begin "glibc's arenas show for threads that live on, and not for those that follow each other"
if runs_on_glibc; then
    "$MDRIVER" record -o relay.rep "$PROGRAM" relay 10000 2>/dev/null
    run "$MDRIVER" -m libc -c turns.rep -c relay.rep --format json
    between "$(resident 0)" $((28 * MIB)) $((50 * MIB))
    between "$(resident 1)" $((3 * MIB)) $((10 * MIB))
else
    skip 'it takes glibc'
fi

needs_recordable_shell

begin 'record warns of a static child'
if can_link_statically; then
    run env PATH="$PWD:$PATH" "$MDRIVER" record -o sh.rep sh -c "./static; env static; '$PROGRAM' odd"
    count_is err 'static was started, but is statically linked' 2
    file_lacks err 'try-program was started'
else
    skip 'no static C library'
fi

begin "record and try warn when Python's own allocator hides its calls"
cp "$PROGRAM" python3.9
for command in record try; do
    run env PYTHONMALLOC= "$MDRIVER" $command ./python3.9 odd
    err_has 'set PYTHONMALLOC=malloc'
    run "$MDRIVER" $command env PYTHONMALLOC=malloc ./python3.9 odd
    file_lacks err 'set PYTHONMALLOC'
done
