#!/bin/sh
# Loading submissions: each course's idiom, the state that real files come in, and profiles.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

idioms=$ROOT/tests/submissions/idioms
trace t.rep 'a 0 100' 'a 1 60' 'a 2 20' 'f 0' 'f 1' 'a 3 60' 'a 4 100' 'r 2 40'
check() { run "$MDRIVER" --check-only -f t.rep --format json "$@"; }
loads_as() {
    status_is 0
    json_is summary.0.course "$1"
    json_is summary.0.bits "$2"
}

begin 'a file with 4-byte pointers runs at 32 bits, and fails at 64'
if [ "$(uname -m)" = x86_64 ]; then
    check -m "$idioms/csapp32.c"
    loads_as csapp 32
    json_is results.0.heap_size 244
    err_has '| 4 -1 full'
    check -m "$idioms/csapp32.c" --bits 64
    status_is 1

    begin 'a file that needs 64 bits gets them, and that is said'
    check -m "$idioms/csapp64.c"
    loads_as csapp 64
    err_has '64 bits are used, because at 32 it fails even on plain mallocs and frees (malloc(15) returned heap+0x4, which is not aligned'
    run "$MDRIVER" -m "$idioms/csapp64.c" -c t.rep
    out_has 'course csapp, 64-bit'
    check -m "$idioms/csapp64.c" --bits 32
    json_is results.0.error.kind misaligned
    check -m "$idioms/csapp64.c" --bits 32 --heap-limit 3G
    refused 'at most 2G'

    begin 'a slow init does not keep a file from the width that it needs'
    cp "$ROOT/tests/submissions/faults/plain.h" .
    sed 's/passes++;/int usleep(unsigned); usleep(400000);/; s/calls++;/if (sizeof(long) == 4) abort();/' \
        plain.h >slow.c
    check -m slow.c --course csapp
    loads_as csapp 64

    begin 'a bug that fails both widths alike leaves the width as the course has it'
    sed 's/calls++;/if (++calls == (sizeof(long) == 4 ? 3 : 4)) abort();/' plain.h >alike.c
    check -m alike.c --course csapp
    json_is summary.0.bits 32
    json_is results.0.error.line 3
else
    check -m "$idioms/csapp64.c" --bits 32
    refused 'only x86-64'
fi

begin 'cmu: its heap is at the usual address, and -D calls its checker'
check -m "$idioms/cmu.c"
loads_as cmu 64
json_is summary.0.globals 128
json_is settings.heap_limit 104857600
check -m "$idioms/cmu.c" -D
json_is results.0.error.kind heap-checker
json_is results.0.error.line 4
check -m "$idioms/cmu.c" --course psu
loads_as psu 64

begin 'cmu: one word of globals too many is forbidden, by name'
check -m "$idioms/cmu.c" --cflags -DLISTS=16
status_is 1
json_is results.0.status forbidden
json_has results.0.error.message '136 bytes of writable globals, and the limit is 128'
json_has results.0.error.message '128 bytes  heads'

begin 'cmu: a calloc that does not zero is caught'
trace calloc.rep 'a 0 64' 'f 0' 'c 1 64'
run "$MDRIVER" -m "$idioms/cmu.c" --cflags -DDIRTY_CALLOC -c calloc.rep
out_has 'calloc.rep:3: calloc(1, 64) returned memory that is not zero'

begin 'cmu: what only clang accepts is built by clang, or clang is named as the cure'
if command -v clang >/dev/null && command -v gcc >/dev/null; then
    check -m "$idioms/cmu.c" --cflags -DCLANG_ONLY
    json_is summary.0.compiler clang
    check -m "$idioms/cmu.c" --cflags -DCLANG_ONLY --cc gcc
    json_is results.0.status build-error
    json_has results.0.error.message 'The cure is to install clang'
else
    skip 'needs both gcc and clang'
fi

begin 'cmu14: contracts are off, and the checker may return an int'
check -m "$idioms/cmu14.c" -D
loads_as cmu14 64

begin 'cs107: the heap is as large as the payloads reach, and -q spares the checker'
check -m "$idioms/cs107.c"
loads_as cs107 64
json_is results.0.heap_size 448
trace frees.rep 'a 0 1' 'f 0' 'f -1' 'f -1'
run "$MDRIVER" -m "$idioms/cs107.c" frees.rep
out_has 'frees.rep:4: the heap checker, after free(NULL), found the heap inconsistent'
run "$MDRIVER" -m "$idioms/cs107.c" -q frees.rep t.rep
status_is 0
out_has 'Utilization averaged 27%'

for course in csapp cmu14 cmu psu cs107 nyu mit; do
    begin "the starter for $course is recognised, and passes"
    run "$MDRIVER" new "starters/$course" --course $course
    status_is 0
    run "$MDRIVER" -m "starters/$course" -D -c "$ROOT/traces/learn/5-realloc.rep" -f t.rep --format json
    status_is 0
    json_is summary.0.course $course
    drop_width_note
    is_empty err
    run sh -c 'cd "$1" && exec "$2" -c ../../t.rep' - "starters/$course" "$MDRIVER"
    out_has ".c: course $course,"
done

begin 'the starter for psu takes the huge requests of its course'
trace huge.rep 'a 0 5000000000' 'a 1 8' 'f 0'
run "$MDRIVER" -m starters/psu -c huge.rep
if grep -q 'the system has no more memory\|cannot reserve' out err; then
    skip 'needs more address space'
else
    status_is 0
fi

begin 'a folder with two allocators says which it uses'
cp -R starters/nyu both
cp both/mm-implicit.c both/mm.c
check -m both
err_has 'its mm-implicit.c is used'

begin 'new overwrites nothing'
echo 'my work' >starters/nyu/mm.c
run "$MDRIVER" new starters/nyu
refused 'is there already'
equal "$(cat starters/nyu/mm.c)" 'my work'

begin 'the shipped suite is translated for a course, and that is said'
run "$MDRIVER" -m starters/csapp --check-only
status_is 0
err_has 'the shipped traces: translated for the course: blocks of 0 bytes are left out'

begin 'a file in its handout uses our headers and its own helpers, and nothing else there'
mkdir 'lab, copy'
cd 'lab, copy' || exit 1
sed 's/return 0;/return helper() + OFFSET;/; s/#include "mm.h"/&\n#include "mine.h"/' "$idioms/csapp64.c" >mm.c
printf '#include "mm.h"\n#define OFFSET (-7)\n' >mine.h
echo 'int helper(void) { return 7; }' >extra.c
echo '#error the handout' | tee mm.h memlib.h >notes.c
echo 'void *mem_sbrk(int n) { return 0; } int helper(void) { return 0; }' >memlib.c
echo 'int main(void) { return 0; } int helper(void) { return 0; }' >driver.c
printf 'all:\n\ttouch ran\n' >Makefile
ls >../before
"$MDRIVER" -c ../t.rep >../out 2>../err
status=$?
ls >../after
cd .. || exit 1
status_is 0
err_has 'using ./mm.c'
same_files before after
check -m 'lab, copy'
json_is results.0.allocator 'lab, copy'

begin 'a file that needs its own copy of a header gets it'
mkdir own
sed 's/return 0;/return ADDED;/' "$idioms/csapp64.c" >own/mm.c
printf '#include <stdint.h>\n#define ADDED 0\n' >own/mm.h
check -m own/mm.c
status_is 0
err_has 'headers in its own folder'

begin 'how a file was saved makes no difference'
{ printf '\357\273\277/* caf\351 */\n' && cat "$idioms/cmu14.c"; } | tr '\n' '\r' >"it's \"saved\".c"
check -m "it's \"saved\".c"
loads_as cmu14 64

begin "a compile error is a result, in the compiler's words, and the others go on"
printf '#include "mm.h"\nint mm_init(void) { return oops; }\n' >bad.c
check -m bad.c,"$idioms/cmu14.c",bump
status_is 1
json_is results.0.status build-error
json_has results.0.error.message 'bad.c:2:'
json_has results.0.error.message oops
json_is results.1.status ok
json_is results.2.status ok
echo 'int mm_init(void) { return 0; }' >partial.c
check -m partial.c
json_has results.0.error.message 'it does not define mm_malloc'

begin 'warnings are shown to those who ask for them'
sed 's/return 0;/int idle; return 0;/' "$idioms/csapp64.c" >warns.c
check -m warns.c --bits 64
is_empty err
check -m warns.c --bits 64 --cflags -Wall
status_is 0
file_matches err "^warns.c:[0-9:]+ warning: unused variable 'idle'"
check -m warns.c --bits 64 --cflags '-Wall -Werror'
json_is results.0.status build-error

begin 'flags that cannot work at 32 bits are refused, and not blamed on the file'
check -m warns.c --cflags '-O2 -m32'
refused 'give --bits 32'
check -m warns.c --bits 32 --cflags -fsanitize=undefined
refused '--bits 32 cannot be had'

begin 'an ambiguous file says so'
sed s/word_t/cell/g "$idioms/cmu.c" >either.c
check -m either.c
err_has 'ambiguous: cmu is assumed, but it fits psu as well'

begin 'what is not there is bad usage, and leaves no temporary file'
mkdir tmp
check -m nowhere.c
refused 'nowhere.c: cannot open'
check -m bad.c --course berkeley
refused 'no course "berkeley"'
check -m bad.c --cc no-such-compiler
refused 'needs a C compiler'
run env TMPDIR="$PWD/tmp" "$MDRIVER" -c t.rep -m bad.c
equal "$(ls -A tmp)" ''

begin 'a teacher can copy a course and edit it'
cp -R "$ROOT/courses/cmu14" spring
sed 's/^name = .*/name = spring/; s/^heap_limit = .*/heap_limit = 1M/' "$ROOT/courses/cmu14/course.txt" >spring/course.txt
printf 'utilization_points = 10\nline = Mark: {score.2}\n' >spring/rubric.txt
run "$MDRIVER" -m "$idioms/cmu14.c" -c t.rep --course spring
out_has 'course spring'
out_has 'Mark: 5.00'
echo 'align = 12' >spring/wrong.txt
check -m bump --course spring/wrong.txt
refused 'spring/wrong.txt:1: align is "12", but must be a power of two'
echo 'cflags = -O2 -m32' >spring/wrong.txt
check -m bump --course spring/wrong.txt
refused 'the key "bits" sets the width'
