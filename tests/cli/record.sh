#!/bin/sh
# mdriver record: what goes into the trace, whatever the program does.
# shellcheck source=tests/record/lib.sh
. "$ROOT/tests/record/lib.sh"

begin 'every call is recorded exactly'
run "$MDRIVER" record -o app.rep -- "$SUBJECT" every-call
status_is 0
page=$(getconf PAGESIZE)
requests_are app.rep "a 0 10, c 1 15, r 0 5000, r 2 7, m 3 64 30, a 4 0, f 0, f 1, f 2, f 3, f 4, \
r 4 12, r 4 120, m 3 128 20, m 2 32 64, m 1 $page 11, m 0 $page $page, f 4, f 3, f 2, f 1, f 0, f -1"
err_has 'left out 5 calls that failed'
replays app.rep

begin 'C++ new and delete are recorded'
if has_glibc && c++ -std=c++17 -O0 -o operators "$ROOT/tests/record/operators.cc" 2>/dev/null; then
    run "$MDRIVER" record -o app.rep ./operators
    requests app.rep | sed 's/\([amf]\) [0-9]*/\1/g' >found
    file_has found 'a 8, f, a 1234, f, a 2345, f, m 64 192, f'
else
    skip 'no C++ compiler for this C library'
fi

begin 'the totals for a real program are those of valgrind'
if has_glibc && can_record sort && command -v valgrind >/dev/null; then
    # sort sizes its buffer by the free memory, unless it is told.
    set -- sort -S 1M --parallel=1 "$ROOT/LICENSE" "$ROOT/Makefile"
    valgrind --run-libc-freeres=no "$@" 2>&1 >/dev/null | tr -d , >totals
    run "$MDRIVER" record -o app.rep "$@"
    sum="$(sed -n 's/^[acrm] .* \([0-9]*\)$/\1 +/p' app.rep) 0"
    # shellcheck disable=SC2004
    bytes=$(($sum))
    file_has totals "usage: $(grep -c '^[acrm] ' app.rep) allocs"
    file_has totals "frees $bytes bytes allocated"
else
    skip 'needs valgrind, glibc and a sort that can be recorded'
fi

begin 'a dlsym that allocates is served'
if has_glibc; then
    $CC -D_GNU_SOURCE -shared -fPIC -fno-builtin -o dlsym.so "$ROOT/tests/record/dlsym.c" -ldl
    # shellcheck disable=SC2016
    run "$MDRIVER" record -o app.rep sh -c 'LD_PRELOAD=$LD_PRELOAD:./dlsym.so exec "$0" execs 5' \
        "$SUBJECT"
    status_is 0
    requests_are app.rep 'a 0 5, f 0, a 0 4321, f 0'
else
    skip 'not glibc'
fi

begin 'allocations before main and after the exit handlers are recorded'
run "$MDRIVER" record -o app.rep "$SUBJECT" edges
early=$(has_glibc && echo 'a 0 1001, f 0, a 0 1002, f 0, ')
requests_are app.rep "${early}a 0 1003, f 0, a 0 1004, f 0, a 0 1005, f 0"

begin 'four threads that pass blocks around give a valid order, 20 times out of 20'
for _ in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20; do
    # With one arena, an address that one thread gives up is the next that another gets.
    run env MALLOC_ARENA_MAX=1 "$MDRIVER" record -o app.rep "$SUBJECT" threads 4000
    status_is 0
    count_is err 'left out\|added' 0
    count_is app.rep '^a .* 1101$' 8000
    count_is app.rep '^r .* [23]00[23]$' 16000
    replays app.rep
done

begin 'each forked child has a file, and starts with the blocks that it inherits'
run "$MDRIVER" record -o forks.rep "$SUBJECT" forks
status_is 0
requests_are forks.rep 'a 0 100, f 0'
equal "$(for file in forks.record-subject.*.rep; do
    requests "$file"
    echo
done | grep . | sort)" 'a 0 100, f 0, a 0 201, f 0
a 0 202, f 0'
count_is err 'process [0-9]*, forked from: record-subject forks' 2
count_is err 'starts with the 1 block that it inherited' 1
# The second child is made by the bare system call, which tells the recorder nothing.
count_is err 'left out 1 free of memory that was not seen allocated' 1

begin 'a fork while another thread is recording does not hang the child'
run "$MDRIVER" record --ops 1000 -o busy.rep "$SUBJECT" forks-while-busy 25
status_is 0
equal "$(cat busy.*.rep | grep -c '^a [0-9]* 77$')" 25
err_has 'and 4 more, named busy.PROGRAM.PID.rep'
replays busy.rep

begin 'each exec has a file, and the last program gets the one that was named'
run "$MDRIVER" record -o chain.rep "$SUBJECT" execs 1 "$SUBJECT" execs 2 "$SUBJECT" execs 3
requests_are chain.rep 'a 0 3, f 0'
equal "$(cat chain.record-subject.*.rep | grep '^a' | sort | tr '\n' ,)" 'a 0 1,a 0 2,'

begin 'frees of pointers never seen are counted'
if has_glibc; then
    run "$MDRIVER" record -o app.rep "$SUBJECT" unseen
    status_is 0
    requests_are app.rep 'a 0 33, f 0'
    err_has 'left out 2 frees of memory that was not seen allocated'
else
    skip 'not glibc'
fi

begin 'a program may close every descriptor, change directory and clear its environment'
run "$MDRIVER" record -o lost.rep "$SUBJECT" loses-everything 50000
status_is 0
count_is lost.rep '^a 0 12$' 50000
requests_are lost.record-subject.*.rep 'a 0 13, f 0'
is_empty own

# _exit, SIGABRT, SIGKILL and SIGSEGV
for ending in 0:7 6:134 9:137 11:139; do
    begin "a program that ends with status ${ending#*:} leaves all that it did"
    run "$MDRIVER" record -o app.rep "$SUBJECT" dies "${ending%:*}"
    status_is "${ending#*:}"
    count_is app.rep '^a 0 21$' 20000
    equal "$(tail -n 1 app.rep)" 'a 0 22'
    replays app.rep
done

begin 'a signal for mdriver goes to the program, and the trace is still written'
"$MDRIVER" record -o term.rep "$SUBJECT" lingers 2>err &
holds 'the program to start' eventually [ -e ready ]
kill -TERM $!
wait $! 2>/dev/null
equal $? 143
requests_are term.rep 'a 0 31, f 0'
err_has 'was ended by signal 15'

begin 'if mdriver is killed, the program runs on, and no file is left half written'
mkdir killed
rm -f ready
"$MDRIVER" record -o killed/app.rep "$SUBJECT" lingers &
holds 'the program to start' eventually [ -e ready ]
kill -KILL $!
wait $! 2>/dev/null
touch go
holds 'the program to finish' eventually [ -e "done" ]
equal "$(ls -A killed)" ''

begin '--ops keeps the start'
run "$MDRIVER" record --ops 3 -o app.rep "$SUBJECT" common
requests_are app.rep 'a 0 10, c 1 15, r 0 5000'
err_has 'left out 11 calls after the limit'
replays app.rep

needs_recordable_shell

begin 'behind a shell wrapper, the program gets the file, even if the shell allocates more'
# shellcheck disable=SC2016
printf '#!/bin/sh\n"$SUBJECT" execs 41\nexit 3\n' >wrapper
chmod +x wrapper
run "$MDRIVER" record -o wrapped.rep ./wrapper
status_is 3
requests_are wrapped.rep 'a 0 41, f 0'
file_matches err 'process [0-9]+: record-subject execs 41'
if has_glibc; then
    file_matches err 'wrapped\.sh\.[0-9]+\.rep'
fi

begin 'processes that run at once do not mix'
# shellcheck disable=SC2016
run "$MDRIVER" record -o many.rep sh -c 'for n in 1 2 3 4 5 6; do "$0" churn ${n}0000 & done; wait' \
    "$SUBJECT"
equal "$(sed -n 3p many.rep)" 60000
equal "$(for file in many.record-subject.*.rep; do sed -n 3p "$file"; done | sort | tr '\n' ,)" \
    10000,20000,30000,40000,50000,

# shellcheck disable=SC2016
daemon='"$0" lingers & until [ -e ready ]; do sleep 0.05; done'

begin 'a process that outlives the program is reported, and runs on'
rm -f ready go "done"
run "$MDRIVER" record -o daemon.rep sh -c "$daemon" "$SUBJECT"
status_is 0
err_has 'are still running; --wait records them'
equal "$(cat daemon*.rep | grep -c '^a 0 31$')" 1
touch go
holds 'the process to finish' eventually [ -e "done" ]

begin '--wait records such a process to its end'
rm -f ready go "done"
run "$MDRIVER" record --wait -o daemon.rep sh -c "$daemon; (sleep 0.2; : >go) &" "$SUBJECT"
count_is daemon.rep '^a 0 32$' 50000
file_lacks err 'still running'
