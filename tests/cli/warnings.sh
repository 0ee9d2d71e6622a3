#!/bin/sh
# A slip that harms nothing is a warning, unless the rules are strict.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

cat >slips.c <<'END'
#include "memlib.h"
int mm_init(void) { return 0; }
void *mm_malloc(size_t size)
{
    char *block = mem_sbrk(size);
    if (size >= FROM)
        *(volatile unsigned *)(block + size + PAST) = VALUE;
    return block;
}
void mm_free(void *payload) {}
void *mm_realloc(void *payload, size_t size) { return 0; }
END
# slip FROM PAST VALUE SIZE [OPTION...]: the second malloc of four leaves the break at SIZE.
slip() {
    flags="-DFROM=$1 -DPAST=$2 -DVALUE=$3"
    trace t.rep 'a 0 8' "a 1 $(($4 - 8))" 'a 2 8' 'a 3 64'
    shift 4
    run "$MDRIVER" -m slips.c --course csapp --bits 64 --cc "$CC" --cflags "$flags" -c t.rep --format json "$@"
}

for value in 0 1; do
    for size in 4088 4096; do
        begin "a store of $value at a break of $size is a warning, and under --strict a failure"
        slip 16 0 $value $size
        status_is 0
        json_is results.0.status ok
        json_is results.0.warnings 1
        json_is results.0.warnings.0.kind past-break
        json_is results.0.warnings.0.line 2
        err_has 't.rep:2: warning: malloc('
        [ "$(uname -m)" != x86_64 ] || json_has results.0.warnings.0.message 'mm_malloc'
        json_is results.0.heap_size $((size + 72 + 8))
        slip 16 0 $value $size --strict
        status_is 1
        json_is results.0.error.kind past-break
        json_is results.0.error.line 2
    done
    begin_case "$value" 1 "the margin for a store of $value is 32 bytes, wherever the break lies" || continue
    for size in 1024 4064 4096; do
        slip 16 28 $value $size
        json_is results.0.status ok
        slip 16 32 $value $size
        json_is results.0.error.kind past-break
        json_is results.0.error.line 2
    done
done

begin 'a sound file has no warning, even one that reads zeros past the break'
slip 99999 0 0 4096 --strict
json_is results.0.warnings 0
json_is results.0.heap_size 4168
sed 's/return block;/return *(volatile char *)(block + size) || *(volatile char *)block ? 0 : block;/' slips.c >reads.c
run "$MDRIVER" -m reads.c --course csapp --cflags '-DFROM=99999 -DPAST=0 -DVALUE=0' -c t.rep --format json
json_is results.0.status ok
json_is results.0.utilization 1

begin 'grading shows the warning to the student and counts it for staff; a strict rubric fails it'
mkdir class
printf '#define FROM 16\n#define PAST 0\n#define VALUE 0\n' | cat - slips.c >class/ann.c
student class/bob.c
rubric lenient.txt
grade --rubric lenient.txt -f t.rep -o graded class
out_has '2 ok; 1 with warnings'
equal "$(of ann warnings) $(of bob warnings)" '1 0'
equal "$(of ann note)" 'a warning on 1 trace'
file_has graded/feedback/ann.html 't.rep:2: warning: malloc(4088) wrote to heap+0x1000'
rubric strict.txt 'strict = yes'
grade --rubric strict.txt -f t.rep -o graded class
equal "$(of ann note)" 'past-break, on t.rep'
equal "$(of ann score)" 0

begin 'a file that is run at the other width says so beside its score, and in the note'
if [ "$(uname -m)" = x86_64 ]; then
    cp "$ROOT/tests/submissions/idioms/csapp64.c" class/wide.c
    run "$MDRIVER" -m class/wide.c -f t.rep
    out_has 'Note: it cannot work at 32 bits, and was run at 64.'
    grade --rubric lenient.txt -f t.rep -o graded class
    equal "$(of wide note)" 'it cannot work at 32 bits, and was run at 64'
else
    skip 'needs x86-64'
fi

# docs/failures.md states this limit.
begin 'a store of zeros that is made only over zeros is not seen, unless it reaches a closed page'
sed 's/if (size >= FROM)/if (size >= FROM \&\& !*(volatile unsigned *)(block + size + PAST))/' slips.c >over-zeros.c
over_zeros() {
    trace t.rep "a 0 $2"
    run "$MDRIVER" -m over-zeros.c --course csapp --bits 64 --cc "$CC" -c t.rep --format json \
        --cflags "-DFROM=16 -DPAST=$1 -DVALUE=0"
}
page=$(getconf PAGESIZE)
for size in 1024 $((page - 32)) "$page"; do
    over_zeros 28 "$size"
    json_is results.0.status ok
    json_is results.0.warnings 0
    json_is results.0.heap_size "$size"
done
over_zeros 32 1024
json_is results.0.status ok
over_zeros 32 $((page - 32))
json_is results.0.error.kind past-break
