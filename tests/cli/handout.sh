#!/bin/sh
# A handout's config.h and Makefile give the course its constants.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

mkdir -p lab/traces
for name in one two extra; do
    trace lab/traces/$name.rep 'a 0 1000' 'a 1 1000' 'f 0' 'f 1'
done
cat >lab/config.h <<'END'
/* #define ALIGNMENT 4
   is in a comment. */
#ifndef CONFIG_H
#define CONFIG_H
#define TRACEDIR "/no/such/server/traces/"
// #define SOME_TRACES \
//     "extra.rep"
#define SOME_TRACES "one.rep", \
                    "two.rep" /* and no more */
#if defined(EASY) || 2 < 1
#define UTIL_WEIGHT .9
#elif !defined EASY
#define UTIL_WEIGHT .40
#else
#define UTIL_WEIGHT .8
#endif
#define AVG_LIBC_THRUPUT 54500E3
#define WORD 8
#define ALIGNMENT (2 * WORD)
#define MAX_HEAP ((size_t)3 * (1UL << 20)) /* 3 MB */
#endif
END
tab=$(printf '\t')
cat >lab/Makefile <<END
LEVEL := -O1
CFLAGS = -Wall -Werror \$(LEVEL) \\
    -DLAB=7 # -m32
FAST = -DNDEBUG
UNUSED := \$(shell touch ran)
ifeq (\$(DEBUG),1)
CFLAGS += -DWRONG
else
CFLAGS += -std=gnu99
endif
all: mdriver
all: CFLAGS += -D RELEASE
mdriver: mdriver.o mm.o
debug: CFLAGS += -DWRONG
%.o: %.c
$tab\$(CC) \$(CFLAGS) \$(FAST) -c \$< -o \$@
mdriver.o: mdriver.c
$tab\$(CC) \$(CFLAGS) -D DEFAULT_TRACEFILES=SOME_TRACES -c mdriver.c
END
cat >lab/mm.c <<'END'
#include "memlib.h"
#include "config.h"
#if LAB != 7 || !defined NDEBUG || !defined RELEASE || defined WRONG
#error not the flags of the Makefile
#endif
int mm_init(void) { return 0; }
void *mm_malloc(size_t size) { return mem_sbrk(2 * ((size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT)); }
void mm_free(void *payload) {}
void *mm_realloc(void *payload, size_t size) { return 0; }
END
mdriver() { run "$MDRIVER" --cc "$CC" --format json "$@"; }

begin 'the constants, the flags and the traces are those of the handout, and that is said'
mdriver -m lab/mm.c
status_is 0
err_has 'from the handout in lab, as a form of csapp: alignment 16, a heap of 3M, 64 bits, -DLAB=7 -std=gnu99 -DRELEASE -DNDEBUG -O1, 2 traces; 40 points for utilization from 0% to 100%, and 60 for speed from 0 to 54500 Kops/s'
json_is results 2
json_is results.1.trace lab/traces/two.rep
json_is summary.0.handout lab
json_is summary.0.bits 64
between "$(json summary.0.score_parts.utilization)" 19.84 19.85
holds 'nothing in the Makefile to be run' [ -z "$(find . -name ran)" ]
cp err clean

begin 'it reads the same however it was saved'
cp -R lab dos
for file in config.h Makefile; do
    printf '\357\273\277' >"dos/$file"
    awk '{ printf "%s\r\n", $0 }' "lab/$file" >>"dos/$file"
done
mdriver -m dos/mm.c --check-only
equal "$(sed 's/dos/lab/g' err)" "$(cat clean)"

begin 'a flag or the name of a course wins'
mdriver -m lab/mm.c --check-only --align 8 --heap-limit 1M
json_is summary.0.align 8
json_is summary.0.heap_limit 1048576
err_has 'alignment 16 (--align makes it 8), a heap of 3M (--heap-limit makes it 1M), 64 bits,'
if [ "$(uname -m)" = x86_64 ]; then
    mdriver -m lab/mm.c --check-only --bits 32
    err_has 'alignment 16, a heap of 3M, 64 bits (--bits makes it 32),'
fi
mdriver -m lab/mm.c --course csapp -c lab/traces/one.rep
json_is results.0.status build-error
json_is summary.0.handout null

begin 'a default trace that is missing is named'
cp -R lab short
rm short/traces/one.rep
mdriver -m short/mm.c --check-only
err_has "short/traces lacks the course's one.rep; so only the others are run"
json_is results 1

begin 'so are they all, when the folder holds none of them, or there is no folder'
rm short/traces/two.rep
mdriver -m short/mm.c --check-only
err_has "short/traces lacks the course's one.rep, two.rep; so every trace in it is run, and the score is not the course's"
mdriver -m lab/mm.c --check-only -t short/traces
err_has "short/traces lacks the course's one.rep, two.rep;"
mkdir bare
cp lab/config.h lab/Makefile lab/mm.c bare
mdriver -m bare/mm.c --check-only
err_has "the score is not the course's; -t names a folder with one.rep, two.rep"

begin 'a constant that cannot be understood is an error, and not a guess'
sed 's/54500E3/measure_libc()/' lab/config.h >short/config.h
mdriver -m short/mm.c
refused 'short/config.h: AVG_LIBC_THRUPUT is "measure_libc()"'

begin "grade reads the teacher's handout, and never a student's"
mkdir class
cp -R lab class/ann
sed 's/UTIL_WEIGHT .40/UTIL_WEIGHT 0/; s/(2 \* WORD)/4/' lab/config.h >class/ann/config.h
run "$MDRIVER" grade --allow-weak-sandbox --cc "$CC" --course lab -o graded class
status_is 0
file_has graded/feedback/ann.html '19.84 of 40'
err_has 'and 60 for speed, which the default rubric counts in instructions; --rubric csapp times it'
file_lacks err 54500
mdriver -m class/ann --course lab --rubric csapp --check-only
err_has 'and 60 for speed from 0 to 54500 Kops/s'
rubric own.txt
mdriver -m class/ann --course lab --rubric own.txt --check-only
err_has "2 traces; the points are not the handout's, but those of own.txt"
mdriver -m class/ann --course lab --rubric default
json_is summary.0.score "$(of ann score)"
run "$MDRIVER" grade --allow-weak-sandbox --cc "$CC" -t lab/traces -o unnamed class
equal "$(of ann status unnamed)" build-error

begin "a handout supplies the headers and helpers that a student's file lacks"
echo 'int twice(int n);' >lab/helper.h
echo 'int twice(int n) { return 2 * n; }' >lab/helper.c
mkdir alone
sed 's/mem_sbrk(2 \* (/mem_sbrk(twice(/; 1s/^/#include "helper.h"\n/' lab/mm.c >alone/mm.c
mdriver -m alone/mm.c --course lab --check-only
status_is 0

begin "the CMU family's ramps are taken, and a width of 32 is kept to"
mkdir pku
cp "$ROOT/tests/submissions/idioms/cmu14.c" pku/mm.c
printf '#define %s\n' 'MIN_SPEED 3000E3' 'MAX_SPEED 13000E3' 'MIN_SPACE 0.70' 'MAX_SPACE 0.91' \
    'UTIL_WEIGHT .61' 'PERF_THRESHHOLD 50.0' >pku/config.h
printf 'CFLAGS = -O3 -DDRIVER\nmdriver: mm.o\n' >pku/Makefile
trace wasteful.rep 'a 0 1'
run "$MDRIVER" -m pku -f wasteful.rep -A
err_has 'as a form of cmu14: alignment 8, a heap of 100M, 64 bits, -DDRIVER -O3, 29 traces; 61 points for utilization from 70% to 91%, and 39 for speed from 3000 to 13000 Kops/s'
out_has '"Autograded Score": 0.0'
if [ "$(uname -m)" = x86_64 ]; then
    cp "$ROOT/tests/submissions/idioms/csapp64.c" short/mm.c
    printf 'CFLAGS = -m32\nmdriver: mm.o\n' >short/Makefile
    echo '#define UTIL_WEIGHT .6' >short/config.h
    mdriver -m short/mm.c -c lab/traces/one.rep
    json_is results.0.error.kind misaligned
fi

begin 'a fixed scale of throughput takes the place of the reference'
mkdir fixed
cp "$ROOT/courses/cmu/starter.c" fixed/mm.c
cp pku/Makefile fixed
printf '#define %s\n' 'MAX_DENSE_HEAP (1 << 26)' 'UTIL_WEIGHT .5' 'MIN_THROUGHPUT 1e9' \
    'MAX_THROUGHPUT 2e9' 'MIN_THROUGHPUT_CHECKPOINT 0' 'MAX_THROUGHPUT_CHECKPOINT 0.001' \
    'UTIL_WEIGHT_CHECKPOINT .2' >fixed/config.h
mdriver -m fixed/mm.c -f wasteful.rep
err_has 'as a form of cmu:'
err_has 'and 50 for speed from 1e+09 to 2e+09 Kops/s'
json_is summary.0.score_parts.speed 0
mdriver -m fixed/mm.c -f wasteful.rep -p
json_is summary.0.score_parts.speed 80

begin "a Makefile that is not understood leaves the course's width and flags, and that is said"
mkdir odd
cp "$ROOT/tests/submissions/idioms/csapp64.c" odd/mm.c
echo '#define UTIL_WEIGHT .5' >odd/config.h
printf 'all:\n\t./build.sh\n' >odd/Makefile
mdriver -m odd/mm.c -c wasteful.rep
status_is 0
err_has '32 or else 64 bits, -O2 -std=gnu11, 11 traces; 50 points'
err_has 'warning: the Makefile does not show how mm.c is built, since no command that compiles it was found'
[ "$(uname -m)" != x86_64 ] || err_has '64 bits are used, because at 32'
printf 'include /course/flags.mk\nCFLAGS += -DSEEN\nmdriver: mm.o\n' >odd/Makefile
mdriver -m odd/mm.c -c wasteful.rep
err_has '32 or else 64 bits, -DSEEN, 11 traces'
err_has 'warning: the Makefile may give mm.c more flags'

begin "config.h is read for the Makefile's width"
printf '#define %s\n' 'ALIGNMENT (2 * sizeof(size_t))' >odd/config.h
printf '#ifdef __LP64__\n#define MAX_HEAP (64 << 20)\n#endif\n' >>odd/config.h
printf 'mdriver: mm.o\n' >odd/Makefile
mdriver -m odd/mm.c -c wasteful.rep
err_has 'alignment 16, a heap of 64M, 64 bits'
echo 'CC = gcc -m32' >>odd/Makefile
mdriver -m odd/mm.c -c wasteful.rep
err_has 'alignment 8, a heap of 20M, 32 bits'

begin 'an included file gives its flags, goes into a bundle, and is part of what a grade depends on'
cp -R lab split
mkdir split/make
printf 'include make/flags.inc\nmdriver: mm.o\n' >split/Makefile
cat >split/make/flags.inc <<'END'
CFLAGS = -O1 -DNDEBUG -DRELEASE '-DLAB=(3 + 4)'
END
regrade() { run "$MDRIVER" grade --allow-weak-sandbox --cc "$CC" --course split -o regraded class; }
regrade
err_has "-DRELEASE '-DLAB=(3 + 4)' -O1"
equal "$(of ann status regraded)" ok
echo 'CFLAGS += -DWRONG' >>split/make/flags.inc
regrade
equal "$(of ann status regraded)" build-error
run "$MDRIVER" bundle autolab --course split -o bundle
tar tf bundle/autograde.tar >listed
file_has listed handout/make/flags.inc

begin 'a folder that is neither a course nor a handout is refused'
mdriver --course alone
refused "alone: the folder holds neither a course.txt, nor a handout's config.h and Makefile"
