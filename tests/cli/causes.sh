#!/bin/sh
# A diagnosis names what caused a failure, and not only where it showed.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

cp "$ROOT/tests/submissions/class/rover.c" "$ROOT/tests/submissions/faults/plain.h" .
trace t.rep 'a 0 10' 'a 1 20' 'f 0' 'f 1'
check() { run "$MDRIVER" --course csapp --cc "$CC" -c t.rep "$@"; }
line_of() { grep -n "/\* $1 \*/" rover.c | cut -d: -f1; }
can_step() { [ "$(uname -m)" = x86_64 ] && command -v addr2line >/dev/null; }
names_line() { ! can_step || out_has "$1"; }

begin 'the call that left a stale pointer in a global is named'
run "$MDRIVER" stress -m rover.c --bits 64 --cc "$CC" --cflags -DSTALE_ROVER -o small.rep
out_matches 'the heap first went wrong in mm_free of id [0-9]+ at line'
out_matches 'the global rover points to heap\+0x[0-9a-f]+, where no block starts'
names_line "coalesce at rover.c:$(line_of STALE_ROVER)"

begin 'a bug in realloc that shows in a later free is laid to realloc'
trace later.rep 'a 0 8' 'a 1 40' 'a 2 8' 'f 1' 'r 0 24' 'f 2' 'a 3 100'
run "$MDRIVER" -m rover.c --bits 64 --cc "$CC" --cflags -DOLD_FOOTER -c later.rep
status_is 1
out_has 'the heap first went wrong in mm_realloc of id 0 at line 5'
out_has 'gives a size of 64, but its footer'
names_line "mm_realloc at rover.c:$(line_of OLD_FOOTER)"

begin 'without tags to go by, the word that the call followed is named with its writer'
cat >link.c <<'END'
#include "memlib.h"
static char **spare;
int mm_init(void) { spare = mem_sbrk(8); *spare = 0; return 0; }
void *mm_malloc(size_t size) { if (*spare) **spare = 1; return mem_sbrk((size + 7) & ~7); }
void mm_free(void *payload) { *spare = (char *)payload + (1L << 29); }
void *mm_realloc(void *payload, size_t size) { return 0; }
END
trace link.rep 'a 0 8' 'f 0' 'a 1 8'
run "$MDRIVER" -m link.c --course csapp --bits 64 --cc "$CC" -c link.rep
status_is 1
names_line 'that was last written by mm_free of id 0 at line 2'
names_line 'in    mm_free at link.c:5'

begin 'after a failure, the warnings that are usually its cause are shown; not after a pass'
printf '#define OWN_MALLOC\n#include "plain.h"\nvoid *mm_malloc(size_t n) { if (n > 10) return 0; }\n' >falls.c
check -m falls.c
out_matches 'note  falls.c:3:[0-9]+: warning: .*return-type'
printf '#include "plain.h"\nint unused(int n) { if (n) return 1; }\n' >sound.c
check -m sound.c
status_is 0
drop_width_note
equal "$(cut -c 1-12 err)" 'To see where'

begin 'asking for warnings turns no old code into errors'
printf '#include "plain.h"\nold(p) { int n = &p; return undeclared(n); }\nundeclared(n) { return; }\n' >old.c
check -m old.c --cflags -Wall --bits 64
status_is 0
err_has 'implicit'

begin "a store's line is that of the statement, though the optimizer merged it with others"
cat >vector.c <<'END'
#include "memlib.h"
int mm_init(void) { long *words = mem_sbrk(24);
    words[0] = 1;
    words[1] = 1;
    words[2] = 1;
    words[3] = 1;
    return 0; }
void *mm_malloc(size_t size) { return mem_sbrk((size + 7) & ~7); }
void mm_free(void *payload) {}
void *mm_realloc(void *payload, size_t size) { return 0; }
END
check -m vector.c --bits 64 --cflags -O3 --strict
out_has 'mm_init wrote to heap+0x18'
names_line 'mm_init at vector.c:6'

begin 'one absurd size given to mem_sbrk is not blamed on a lack of reuse'
printf '#define OWN_MALLOC\n#include "plain.h"\nvoid *mm_malloc(size_t n) { return plain_malloc(n == 20 ? 700000000 : n); }\n' >wild.c
trace wild.rep 'a 0 8' 'f 0' 'a 1 8' 'a 2 20'
run "$MDRIVER" -m wild.c --course csapp -c wild.rep
out_has 'that size is absurd'
out_lacks 'never reused'

begin 'a failure that merely takes more requests is not laid to a global'
cat >twice.c <<'END'
#define OWN_REALLOC
#include "plain.h"
static size_t last;
void *mm_realloc(void *old, size_t size)
{
    if (size == last)
        *(volatile int *)8 = 0;
    last = size;
    return memcpy(plain_malloc(size), old, size < *size_of(old) ? size : *size_of(old));
}
END
trace once.rep 'a 0 8' 'r 0 16'
run "$MDRIVER" shrink -m twice.c --course csapp -f once.rep -o small.rep
tail -n 1 out >last
file_has last 'crash (signal)'

# checker NAME DEFINITION STATUS
checker() {
    begin "-D calls $1"
    printf '#include "plain.h"\n%s\n' "$2" >checked.c
    check -m checked.c -D
    status_is "$3"
    err_has 'checker ran'
}
checker 'mm_check, for which 0 is failure' 'int mm_check(void) { puts("checker ran"); return 0; }' 1
checker 'a static mm_check' 'static int
mm_check(void) { puts("checker ran"); return 256; }' 0
checker 'a void mm_check' 'static void mm_check() { puts("checker ran"); }' 0
checker "the book's mm_checkheap" 'static int mm_checkheap(int verbose) { puts("checker ran"); return 0; }' 0

begin '-D says when there is no checker, as when it is compiled out'
printf '#include "plain.h"\n#ifdef DEBUG\nint mm_check(void) { return 0; }\n#endif\n' >checked.c
check -m checked.c -D
status_is 0
err_has 'it has no heap checker named mm_check or mm_checkheap'

begin "a Big5 comment that ends in a backslash's byte does not swallow the next line"
printf '#define OWN_FREE\n#include "plain.h"\n// \263\134\nvoid mm_free(void *payload) {}\n' >big5.c
check -m big5.c
status_is 0

begin 'at 32 bits a file is told that it is on a 32-bit processor, and stress tries 64 too'
if [ "$(uname -m)" = x86_64 ]; then
    printf '#include "plain.h"\n#if defined __x86_64__ || !defined __i386__\n#error\n#endif\n' >narrow.c
    check -m narrow.c --bits 32
    status_is 0
    sed 's/calls++;/if (sizeof block == 8) abort();/' plain.h >narrow.c
    run "$MDRIVER" stress -m narrow.c --course csapp --seconds 1
    status_is 0
    out_has 'warning: at 64 bits it fails'
else
    skip 'needs x86-64'
fi

begin 'code that NDEBUG would turn off is pointed out'
printf '#include "plain.h"\n#ifndef NDEBUG\n#endif\n' >debugging.c
check -m debugging.c
err_has 'add --cflags -DNDEBUG'
check -m debugging.c --cflags -DNDEBUG
drop_width_note
equal "$(cut -c 1-12 err)" 'To see where'

begin 'an allocator given as a trace gets the right command'
run "$MDRIVER" rover.c
refused 'give: mdriver -m rover.c'

begin "feedback on a link error holds no path of the grader's"
mkdir class
sed 's/calls++;/missing();/' plain.h >class/ann.c
run "$MDRIVER" grade --allow-weak-sandbox --course csapp -f t.rep -o graded class
file_has graded/feedback/ann.html 'undefined'
file_lacks graded/feedback/ann.html "$(basename "$PWD")/"
file_lacks graded/feedback/ann.html .desks

if begin_slow 'a loop is traced to its store in time, and the limit that is quoted is the one in force'; then
    cat >ring.c <<'END'
#include "memlib.h"
static char *head;
int mm_init(void) { head = 0; return 0; }
void *mm_malloc(size_t size) { for (char *volatile p = head; p;) p = *(char **)p; return mem_sbrk(32); }
void mm_free(void *payload) { *(char **)payload = head = payload; }
void *mm_realloc(void *payload, size_t size) { return 0; }
END
    run "$MDRIVER" -m ring.c --course csapp --bits 64 --cc "$CC" -c link.rep -s 0.5
    out_has 'did not return in 0.5 seconds'
    names_line 'in    mm_free at ring.c:5'
fi

if begin_slow 'a loop that never touches the heap does not use up the search'; then
    printf '#define OWN_FREE\n#include "plain.h"\nvoid mm_free(void *p) { for (;;) __asm__ volatile(""); }\n' >spins.c
    check -m spins.c --bits 64 -s 0.3
    out_has 'did not return in 0.3 seconds'
    out_lacks 'ran out of time'
fi

if begin_slow 'a long copy is wrong at its first wrong byte, and the whole damage is told'; then
    for copied in 100 8192 20001 29999; do
        sed "s/size < old ? size : old/$copied/" plain.h >short.c
        trace long.rep 'a 0 30000' 'r 0 40000'
        run "$MDRIVER" -m short.c --course csapp --bits 64 --cc "$CC" -c long.rep --format json
        json_is results.0.error.kind realloc-data
        json_has results.0.error.message "$copied"
    done
fi

begin 'a file that calls libm is linked with it'
printf '#define OWN_FREE\n#include "plain.h"\n#include <math.h>\nvoid mm_free(void *p) { *size_of(p) = log2(*size_of(p)); }\n' >math.c
check -m math.c
status_is 0

# Each experiment that leaves one of the 60 globals stale hangs. Unbounded, there would be 60.
if begin_slow 'the experiments on one failure share a budget, and one that is cut short proves nothing'; then
    {
        echo '#include "plain.h"' | sed 's/^/#define OWN_MALLOC\n/'
        echo 'void *mm_malloc(size_t n) {'
        for n in $(seq 60); do echo "static volatile int seen$n; if (n == 10) while (seen$n++) pause();"; done
        echo 'return plain_malloc(n); }'
    } | sed '1s/^/#include <unistd.h>\n/' >stale.c
    check -m stale.c --bits 64 -s 0.5
    out_matches 'does not reset the globals seen'
    out_has 'the search for the cause ran out of time'
    between "$(grep 'does not reset' out | grep -o seen | wc -l)" 2 40
fi

begin "the compiler's remark on our flags is dropped with its heading"
printf '#include "plain.h"\nint unused(void) { int spare; return 0; }\n' >spare.c
check -m spare.c --cflags '-Wall -pedantic -Wno-such-warning' --bits 64
err_has 'unused variable'
file_lacks err 'At top level'
