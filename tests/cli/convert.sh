#!/bin/sh
# mdriver convert. The logs in tests/record/logs are of `record-subject common`, from glibc 2.36's
# mtrace and valgrind 3.19; where those tools are installed, fresh logs are tried too.
# shellcheck source=tests/record/lib.sh
. "$ROOT/tests/record/lib.sh"
LOGS=$ROOT/tests/record/logs
from_mtrace='a 0 10, a 1 15, r 0 5000, a 2 7, a 3 30, a 4 0, f 0, f 1, f 2, f 3, f 4'
from_valgrind='a 0 10, c 1 15, r 0 5000, r 2 7, m 3 64 30, a 4 0, f 0, f 1, f 2, f 3, f 4'

begin 'real logs give the calls that the program made'
run "$MDRIVER" convert "$LOGS/mtrace.log" -o app.rep
requests_are app.rep "$from_mtrace"
err_has 'left out 2 calls that failed'
replays app.rep
run "$MDRIVER" convert "$LOGS/valgrind.log" -o app.rep
requests_are app.rep "$from_valgrind"
err_has 'left out 3 calls that failed'
replays app.rep

begin 'a log reads the same from a pipe, and however it was saved'
for log in mtrace valgrind; do
    "$MDRIVER" convert "$LOGS/$log.log" >expected 2>/dev/null
    { printf '\357\273\277' && sed "s/ /$(printf '\t')/g; s/\$/ $(printf '\r')/" "$LOGS/$log.log"; } |
        "$MDRIVER" convert - >found 2>/dev/null
    same_files found expected
done

begin 'a fresh mtrace log'
if has_glibc; then
    MALLOC_TRACE=fresh LD_PRELOAD=libc_malloc_debug.so.0 "$SUBJECT" common 2>/dev/null
fi
if [ -s fresh ]; then
    run "$MDRIVER" convert fresh
    requests_are out "$from_mtrace"
else
    skip 'no mtrace'
fi

begin 'a fresh valgrind log, of a fork'
if has_glibc && command -v valgrind >/dev/null; then
    valgrind --trace-malloc=yes --time-stamp=yes --run-libc-freeres=no "$SUBJECT" forks 2>fresh
    run "$MDRIVER" convert fresh
    requests_are out 'a 0 100, f 0'
    run "$MDRIVER" convert fresh --pid "$(sed -n 's/^    --pid \([0-9]*\):.*/\1/p' err | head -n 1)"
    requests_are out 'a 0 201, f 0'
    err_has 'left out 1 free of memory that was not seen allocated'
else
    skip 'needs valgrind and glibc'
fi

begin 'mtrace: callers are optional and may hold anything, and addresses are reused'
converts_to 'a 0 16, f 0, a 0 0, r 0 32, f 0' '+ 0x10 0x10' '@ ./a + b]:(f+1c)[0x9] - 0x10' \
    '@ [0x9] + 0x10 0' '< 0x10' '> 0x20 0x20' '! 0x20 0xffff' '- 0x20' '= End'
converts_to 'a 0 1, f 0, a 1 2' '= Start' '- 0x30' '+ 0x10 0x1' '= Start' '+ 0x10 0x2'
err_has 'log:4: warning: in 1 place, the log starts again'
err_has 'left out 1 free of memory'
err_has 'added 1 free for addresses'

begin 'valgrind: glued calls, late results, C++ operators and other text'
converts_to 'r 0 7, r 0 0, a 0 0, f -1' '--7-- realloc(0x0,7)malloc(7) = 0xA0' \
    '--7-- realloc(0xA0,0)free(0xA0)' '--7--  = 0' '--7-- realloc(0x0,0)malloc(0) = 0xB0' \
    '--7-- free(0x0)'
converts_to 'a 0 4, m 1 64 128, f 0, f 1' '--7-- _Znwm(4) = 0xA0' \
    '--7-- _ZnamSt11align_val_tRKSt9nothrow_t(size 128, al 64) = 0xC0' \
    '--7-- malloc_usable_size(0xA0) = 4' '--7-- _ZdlPvm(0xA0)' '--7-- _ZdaPvSt11align_val_t(0xC0)'
converts_to 'a 0 9, m 1 16 20, r 0 12' 'malloc(1) = 0x10' \
    '--7-- REDIR: 0x4 (libc.so.6:malloc) redirected to 0x5 (malloc)' \
    'prompt> --7-- malloc(9)Conditional jump depends on uninitialised value(s)' \
    '==7==    at 0x48417B4: malloc (in vgpreload.so)' '--7--  = 0xA0' \
    '--7-- posix_memalign(al 16, size 20)' '--7--  = 0xB0' '--7-- reallocarray(0xA0,3,4) = 0xC0'
is_empty err

begin 'valgrind: threads and processes that cut in between a call and its result'
converts_to 'a 0 2, a 1 1, f 1' '--7-- malloc(1)malloc(2) = 0xB0' '--7--  = 0xA0' '--7-- free(0xA0)'
converts_to 'a 0 1, f 0' '--7-- malloc(1)--8-- free(0x50)' ' = 0xA0' '--7-- free(0xA0)'
file_lacks err warning
converts_to 'a 0 1, f 0' '--7-- malloc(1)--8-- malloc(2) = 0xB0' ' = 0xA0' '--7-- free(0xA0)'
err_has 'log:1: warning: in 1 place, processes wrote at once'

begin 'valgrind: an exec starts a new trace, and the busiest is taken'
converts_to 'a 0 2, f 0' '==7== Command: sh' '--7-- malloc(1) = 0xA0' '==7== Command: ./app x' \
    '--7-- malloc(2) = 0xA0' '--7-- free(0xA0)'
err_has '* --pid 7: 2 requests, ./app x'
run "$MDRIVER" convert log --pid 9
refused 'no allocations by process 9'

begin 'a log that is cut short gives what it has; other damage is an error'
converts_to 'a 0 1' '+ 0x10 0x1' '@ ./app:[0x12'
err_has 'log:2: warning: the last line is cut short'
converts_to 'a 0 1' '--7-- malloc(1) = 0xA0' '--7-- malloc(2)'
err_has 'left out 1 call with no result'
for damage in '+ 0x20' '> 0x20 0x1' '+ 0x20 0x10000000000000000' '+ 0x20 0x4000000000000001'; do
    trace log '+ 0x10 0x1' "$damage" '- 0x10'
    run "$MDRIVER" convert log
    refused 'log:2: '
done
trace log '--7-- calloc(3) = 0xA0' '--7-- free(0xA0)'
run "$MDRIVER" convert log
refused 'log:1: cannot read the arguments of calloc'

begin 'bad input is refused, and nothing is overwritten'
echo old >kept
trace log '==7== Memcheck, a memory error detector'
run "$MDRIVER" convert log -o kept
refused 'run valgrind with --trace-malloc=yes'
trace log '= Start'
run "$MDRIVER" convert log -o kept
refused 'must call mtrace()'
run "$MDRIVER" convert kept -o ./kept
refused 'would overwrite'
run "$MDRIVER" convert kept
refused 'mdriver reads traces, and logs of valgrind'
trace log 'a 1 0' 'f 1'
run "$MDRIVER" convert log --to csapp -o kept
refused 'no allocation is left'
trace log 'a 1 5' 'a 2 2147483648'
run "$MDRIVER" convert log --to csapp -o kept
refused 'log:2: a request for 2,147,483,648 bytes is more than a csapp driver reads'
equal "$(cat kept)" old
run "$MDRIVER" convert log --to mit
refused 'csapp, cmu, cmu14 or script'
run "$MDRIVER" convert absent
refused 'absent: cannot open'
run "$MDRIVER" convert
refused 'convert takes one file'
run "$MDRIVER" convert --help
fits_80_columns out

begin 'a trace keeps every request and id, and each course gets what its driver can replay'
trace all '# note' 'c 70 16' 'm 9000000000 64 5' 'a 3 0' 'r 4 6' 'w 70 8' 'p 70 8 -1' 'f -1' 'r 3 2' \
    'r 4 0' 'f 70'
whole() { "$MDRIVER" convert all "$@" 2>err | tr '\n' ,; }
equal "$(whole)" "1,9000000001,10,29,$(sed 1d all | tr '\n' ,)"
plain='a 0 16,a 1 5,a 3 6,a 2 2,f 3,f 0,'
equal "$(whole --to csapp)" "20000,4,6,1,$plain"
err_has 'calloc became malloc'
equal "$(whole --to script)" "$plain"
equal "$(whole --to cmu)" '1,4,7,29,a 0 16,a 1 5,a 3 6,f -1,a 2 2,r 3 0,f 0,'
equal "$(whole --to cmu14)" '1,4,7,0,a 0 16,a 1 5,a 3 6,f -1,a 2 2,r 3 0,f 0,'

begin 'a large trace meets the contract of each course, and keeps its peak'
"$MDRIVER" gen mixed --ops 20000 -o mixed.rep
"$MDRIVER" stats --format json mixed.rep >before
for course in script cmu14 cmu csapp; do
    run "$MDRIVER" convert mixed.rep --to $course -o course.rep
    count_is course.rep '^[cmwp] \|^a .* 0$' 0
    replays course.rep
    run "$MDRIVER" stats --format json course.rep
    json_is traces.0.peak_payload "$(json traces.0.peak_payload before)"
done
count_is course.rep '^r .* 0$\|^f -1' 0
# That driver compares a signed char with the id's low byte.
equal "$(grep '^r' course.rep | while read -r _ id _; do echo $((id % 256 / 128)); done | sort -u)" 0

begin "a trace too large for the course's heap gets a warning"
trace big 'a 0 30000000'
run "$MDRIVER" convert big --to csapp
status_is 0
err_has "a csapp driver's heap is 20"
