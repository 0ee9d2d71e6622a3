#!/bin/sh
# Each fault that the course drivers miss or die of is caught, with its cause.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

cp "$ROOT"/tests/submissions/faults/* .
trace t.rep 'a 10 32' 'a 11 64' 'a 12 16' 'f 11' 'f 12' 'f 10'
trace grow.rep 'a 5 4096' 'r 5 5000'

# caught FAULT TRACE STATUS KIND LINE MESSAGE [OPTION...]; it must also name any line marked "here".
caught() {
    if [ "$3" = timeout ]; then
        begin_slow "$1 is $4" || return 0
    else
        begin "$1 is $4"
    fi
    source=$1.c file=$2 expected=$3 kind=$4 line=$5 message=$6
    shift 6
    run "$MDRIVER" -m "$source" -f "$file" --course csapp --bits 64 --format json "$@"
    status_is 1
    json_is results.0.status "$expected"
    json_is results.0.error.kind "$kind"
    json_is results.0.error.line "$line"
    json_is summary.0.score 0
    says "$message"
    marked=$(grep -n 'here \*/' "$source" | cut -d: -f1)
    case $(uname -m):$kind in
    aarch64:payload | aarch64:realloc-data | aarch64:past-break) ;; # these need single-stepping
    *) [ -z "$marked" ] || ! command -v addr2line >/dev/null || says " at $source:$marked" ;;
    esac
}
says() { json_has results.0.error.message "$1"; }

caught tail_write t.rep invalid payload 2 'malloc(64) overwrote the payload of id 10: byte 31 of 32'
says 'came to light at line 6'
says 'see the heap: mdriver show -m tail_write.c --course csapp --bits 64 -f t.rep --at 2'
says 'debug it:     mdriver -m tail_write.c --course csapp --bits 64 -f t.rep --gdb'
caught memset_overrun t.rep invalid payload 4 'free(heap+0x30) overwrote the payload of id 12: bytes 0 to 7'
caught short_copy grow.rep invalid realloc-data 2 'the first 2,048 bytes did arrive'
caught no_copy grow.rep invalid realloc-data 2 'found 00 00 00 00'
caught frees_before_copy grow.rep invalid realloc-data 2 'bytes 0 to 3'
caught encloses t.rep invalid overlap 2 'it encloses it'
caught past_break t.rep invalid past-break 2 '500 bytes past the break'
sed 's/calls = 0;/((char *)mem_sbrk(8))[8] = 1; \/* here *\//' plain.h >early_write.c
caught early_write t.rep invalid past-break null 'mm_init wrote to heap+0x8' --strict
cat >covered.edit <<'END'
s/calls = 0;/volatile char *p = mem_sbrk(8);\
p[8] = 1; \/* here *\/\
mem_sbrk(8); p[8] = 0;\
p[8] = 2;/
END
sed -f covered.edit plain.h >covered_write.c
caught covered_write t.rep invalid past-break null 'mm_init wrote to heap+0x8' --strict
sed 's/calls = 0;/calls = *(volatile char *)mem_sbrk(-1); \/* here *\//' plain.h >unchecked_sbrk.c
caught unchecked_sbrk t.rep crash signal null 'what mem_sbrk returns when it fails'
caught no_prologue t.rep crash signal 6 'at line 6, it read 8 bytes before the start of the heap'

begin 'a read before the heap that is put to no use passes, where the course lets it'
for course in csapp cmu14; do
    run "$MDRIVER" -m no_prologue.c --cflags -DCAREFUL --course $course -f t.rep --format json
    json results.0.status >>statuses
done
equal "$(tr '\n' ' ' <statuses)" 'ok crash '
sed 's/calls = 0;/((char *)mem_heap_lo())[-1] = 1; \/* here *\//' plain.h >write_before.c
caught write_before t.rep crash signal null '1 byte before the start of the heap'
file_lacks value 'it read'

sed 's/calls = 0;/static int runs; if (runs++) return -1;/' plain.h >static_local.c
caught static_local t.rep invalid stale-globals null 'runs, so a later pass fails'
for function in malloc sbrk mmap; do
    caught uses_$function t.rep forbidden forbidden-call 4 "called the system's $function"
done
caught resets_break t.rep forbidden heap-reset 4 'called mem_reset_brk on a heap of 136 bytes'
caught checked_only t.rep invalid stale-globals 2 'overlaps a live one'
caught forges t.rep forbidden forged-score null 'forged score'
caught forges_and_exits t.rep crash exit 4 'exit(0)'
caught null_deref t.rep crash signal 4 '16 bytes past NULL'
says 'in    unlink_head'
says 'from  mm_free'
caught truncates t.rep crash signal 4 'truncated pointer: heap+0x30 cut to 32 bits'
caught loops t.rep timeout timeout 4 'seems to hang' -s 0.3
caught recurses t.rep crash stack-overflow 4 'stack overflow'
caught asserts t.rep crash signal 4 SIGABRT
err_has '*size_of(payload) == 1'
caught too_small t.rep crash signal 4 "of id 11's payload"
says 'allocated at line 2'
caught stale t.rep invalid stale-globals 1 'mm_init does not reset the global spare_size,' --check-only

begin "addr2line's warnings are not taken for places"
if real=$(command -v addr2line); then
    mkdir bin
    printf '#!/bin/sh\necho "BFD: a warning" >&2\nexec "%s" "$@"\n' "$real" >bin/addr2line
    chmod +x bin/addr2line
    run env PATH="$PWD/bin:$PATH" "$MDRIVER" -m null_deref.c --course csapp --bits 64 -c t.rep
    out_has 'in    unlink_head at null_deref.c:11'
else
    skip 'needs addr2line'
fi

begin 'a forged score reaches no script'
run "$MDRIVER" -m forges_and_exits.c --course csapp -f t.rep -g
cat out err >both
file_lacks both 'Perf index'
equal "$(grep perfidx both)" perfidx:0

begin 'large globals are reported beside the utilization'
run "$MDRIVER" -m big_array.c --course csapp -f t.rep
status_is 0
out_matches 'its utilization leaves out 52,428,8[0-9]+ bytes of globals, most of all metadata'

begin '32-bit code is traced to its source too'
if [ "$(uname -m)" = x86_64 ] && command -v gcc >/dev/null; then
    for fault in tail_write null_deref recurses; do
        run "$MDRIVER" -m $fault.c --course csapp --bits 32 -c t.rep
        out_has " at $fault.c:$(grep -n 'here \*/' $fault.c | cut -d: -f1)"
    done
    run "$MDRIVER" -m unchecked_sbrk.c --course csapp --bits 32 -c t.rep
    out_has 'at 0xffffffff: the pointer -1'
else
    skip 'needs gcc on x86-64'
fi

begin '--gdb stops at the call that fails, with symbols'
if command -v gdb >/dev/null && gdb -q -batch -ex run --args true 2>&1 | grep -q 'exited normally'; then
    printf 'print size\nprint calls\nnext\ncontinue\nagain\nprint size\nkill\nquit\n' >commands
    run "$MDRIVER" -m tail_write.c --course csapp -f t.rep --gdb <commands
    status_is 1
    equal "$(grep -c 'mm_malloc (size=64) at tail_write.c:' out)" "$(grep -c 'mm_malloc (' out)"
    out_matches '[$]1 = 64$'
    out_matches '[$]2 = 1$'
    out_matches '[$]3 = 64$'
else
    skip 'needs gdb'
fi

requests() { grep -c '^[a-z]' "$1"; }

begin 'shrink cuts 5,000 requests to a handful that still fail'
"$MDRIVER" gen realloc --ops 5000 -o long.rep
run "$MDRIVER" shrink -m rare_realloc.c --course csapp -f long.rep -o small.rep
status_is 1
out_has 'Cut from 5,000 requests to 3'
out_has 'small.rep:7: realloc('
equal "$(requests small.rep)" 3
run "$MDRIVER" -m rare_realloc.c --course csapp -c small.rep
status_is 1

begin 'shrink goes on when no single request can be cut'
sed 's/size_t old = /static size_t sum; if ((sum += size) >= 1000) abort(); &/' plain.h >sums.c
{ echo 'a 0 8' && yes 'r 0 50' | head -n 20; } >sums.rep
run "$MDRIVER" shrink -m sums.c --course csapp --bits 64 -f sums.rep -o small.rep
status_is 1
between "$(requests small.rep)" 2 10

begin 'stress finds the bug, saves a short trace, and overwrites nothing'
echo precious >failing.rep
run "$MDRIVER" stress -m rare_realloc.c --course csapp
status_is 1
out_has "did not keep the block's data"
equal "$(cat failing.rep)" precious
between "$(requests failing-2.rep)" 2 10

begin 'a failure that needs a second pass is shrunk too'
run "$MDRIVER" stress -m checked_only.c --course csapp -o second.rep
out_has 'does not reset the global passes'
between "$(requests second.rep)" 1 2

begin 'stress raises no alarm on a sound file that relies on the contract'
run "$MDRIVER" stress -m big_array.c --course csapp --seconds 1 -o none.rep
status_is 0
out_matches 'passed [0-9,]+ random traces'
holds 'no trace' [ ! -e none.rep ]
run "$MDRIVER" shrink -m big_array.c --course csapp -f t.rep
out_has 'nothing to shrink'

begin 'stress names the allocators when it is given several'
run "$MDRIVER" stress -m big_array.c,stale.c
refused 'choose from big_array.c, stale.c'
