#!/bin/sh
# The logs of heaptrack, Android, logalloc, ltrace, ESP-IDF and newer valgrind; and packed files.
# shellcheck source=tests/record/lib.sh
. "$ROOT/tests/record/lib.sh"

begin "valgrind 3.27: posix_memalign's first argument, realloc to 0, reallocarray and valloc"
converts_to 'm 0 64 1000, r 1 7, r 1 0, r 1 21, m 2 32 40, f 0' \
    '--84-- posix_memalign(0x1FFF000470, 64, 1000) = 0x4A51140' \
    '--84-- realloc(0x0,7) = 0x4A510E0' \
    '--84-- realloc(0x4A510E0,0)realloc() with size 0' \
    '==84==    at 0x484F07C: realloc (vg_replace_malloc.c:1741)' \
    '--84--  = 0x0' '--84--  = 0x4A53000' \
    '--84-- reallocarray(0x0,3,7) = 0x4A52C30' '--84--  = 0x4A52C30' \
    '--84-- _ZnwmSt11align_val_t(size 40, al 32) = 0x4A529A0' '--84-- free(0x4A51140)'
err_has 'left out 1 call whose size or address is not in the log'

begin 'heaptrack, interpreted: the latest block of a kind is freed, and it says so'
converts_to 'a 0 16, a 1 16, a 2 0, f 1, f 2, f 0' \
    'v 10400 3' 'a 10 4' '+ 0' '+ 0' 'a 0 5' '+ 1' '- 0' 'c 7' '- 1' '- 0' '- 0' '# strings: 20'
err_has 'lifetimes are not'
err_has 'left out 1 free'
trace log 'v 10400 3' 'a 10 4' '+ 1' '+ 0'
run "$MDRIVER" convert log
refused 'log:3: no "a" line has defined the kind 1'

begin 'heaptrack, raw'
converts_to 'a 0 255, a 1 1, f 0' 'v 10400 3' 'm 1 -' 't 7f00 0' '+ ff 1 55aa' '+ 1 1 55bb' '- 55aa'
is_empty err

begin 'Android: the result comes first, times are passed over, and threads are kept'
converts_to 'a 0 24, c 1 15, m 2 64 8, r 0 90, f 1, f -1' \
    '71: malloc 0x10 24 100 200' '72: calloc 0x20 3 5' '72: memalign 0x40 64 8' \
    '72: thread_done 0x0 300' '71: realloc 0x80 0x10 90' '71: free 0x20 5 6' '71: free 0x0'
out_has '# threads: 0*1 1*2 1*0 0*3'
trace log '71: malloc 0x10 24' '71: malloc 0x20' '71: free 0x10'
run "$MDRIVER" convert log
refused 'log:2: this is not a line of an Android log'

begin "logalloc: slots belong to one process, and # is no comment"
converts_to 'a 0 24, m 1 64 100, m 2 4096 9, r 0 90, f 1' \
    '1 1 malloc(24)=#1' '2 2 calloc(2,4)=#1' '1 1 posix_memalign(64,100)=#2' \
    '1 1 jemalloc_stats()' '1 3 valloc(9)=#3' '1 1 realloc(#1,90)=#1' '1 1 free(#2)'
run "$MDRIVER" convert log --pid 2
requests_are out 'c 0 8'

begin 'ltrace: only outer calls count, and only the arguments that a function has'
converts_to 'a 0 10, r 1 7, c 2 15, f 0, f 1' \
    'app->malloc(10, 0x7ffc, -1, 4)   = 0x5a10' 'puts("malloc(3) = 0x10") = 17' 'hello' \
    'realloc@libc.so.6(0, 7 <unfinished ...>' 'malloc@libc.so.6(7) = 0x5a40' \
    '<... realloc resumed> )  = 0x5a40' 'calloc(3, 0x5) = 23200' \
    'libstdc++.so.6->free(0x5a10) = <void>' 'free(0x5a40, 1, 2, 3) = 0' '+++ exited (status 0) +++'
is_empty err
converts_to 'a 0 10, f 0' '[pid 7] malloc(10 <unfinished ...>' '[pid 8] malloc(99) = 0x20' \
    '[pid 7] <... malloc resumed> ) = 0x10' '[pid 7] free(0x10) = <void>'
err_has 'does not tell threads from processes'

begin "ESP-IDF: the report at the end is no part of the log, and the device's dump is refused"
converts_to 'a 0 24, a 1 2, f 0' 'Parse trace...' \
    '[0.002] HEAP: Allocated 24 bytes @ 0x3ffaffd8 from task "alloc" on core 0 by:' '/a/main.c:47' \
    '[0.003] HEAP: Allocated 2 bytes @ 0x3ffaffe0 from task "alloc" on core 0 by:' \
    '[0.004] HEAP: Freed bytes @ 0x3ffaffd8 from the task "free" on core 0 by:' \
    '=============== HEAP TRACE REPORT ===============' \
    '[0.003] HEAP: Allocated 2 bytes @ 0x3ffaffe0 from task "alloc" on core 0 by:'
trace dump '8 bytes (@ 0x3ffaf214, Internal) allocated CPU 0 ccount 0x2e9b7384'
run "$MDRIVER" convert dump
refused 'does not say when a block was freed'

begin '-f takes a log, from a file or a pipe, and a failure names the line of the log'
trace app.log 'v 10400 3' 'X ./app' '+ 10 1 55aa' 'c 1' '+ 1000 1 55bb'
run "$MDRIVER" -m bump -c app.log --format json
json_is results.0.peak_payload 4112
run "$MDRIVER" -m buddy --heap-limit 5000 -c app.log --format json
json_is results.0.error.line 5
seq 400000 | sed 's/.*/1: malloc 0x& 1/' | "$MDRIVER" -m bump -c - --format json >out
json_is results.0.peak_payload 400000

for packer in gzip zstd xz; do
    begin "a trace or a log may be packed with $packer"
    if command -v $packer >/dev/null; then
        $packer -c app.log >packed
        run "$MDRIVER" -m bump -c packed --format json
        json_is results.0.peak_payload 4112
        printf 'a 0 5\nf 0\n' | $packer -c | "$MDRIVER" convert - >out
        requests_are out 'a 0 5, f 0'
        head -c 30 packed >short
        run "$MDRIVER" -m bump -c short
        refused 'cannot unpack'
    else
        skip "no $packer"
    fi
done
