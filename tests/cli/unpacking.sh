#!/bin/sh
# Finding the students in a download: wrappers, handouts, names that merge, and archives' limits.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

small_assignment
student good/mm.c
# Who has a row does not depend on the file, and one that does not build is graded soonest.
stub() {
    for file; do
        mkdir -p "$(dirname "$file")"
        echo 'int mm_init(void) { return }' >"$file"
    done
}

begin 'names that would merge different people stop the run, and --names decides'
stub lab/lab_5_650001_mm.c lab/lab_5_650002_mm.c lab/lab_5_650003_mm.c
quickly -o unmade lab
refused "look like different people's"
err_has 'add --names plain'
quickly -o graded --names plain lab
equal "$(rows graded 1)" 'lab_5_650001_mm lab_5_650002_mm lab_5_650003_mm '
quickly -o graded --names canvas lab
equal "$(rows graded 1,4,15)" 'lab,5,lab/lab_5_650003_mm.c '
stub own/lab_5_1_a.c own/lab_5_2_b.c short/lab_1_mm.c short/lab_2_mm.c dashed/lab-1-mm.c dashed/lab-2-mm.c
for class in own short dashed; do
    quickly -o unmade $class
    refused 'add --names plain'
done
stub sections/one/a/mm.c sections/one/b/mm.c sections/two/c/mm.c sections/two/d/mm.c
quickly -o unmade sections
refused 'name the folder that holds them as a path of its own'
quickly -o graded sections/*
equal "$(rows graded 1)" 'a b c d '

begin 'nor do other names beside them let a merge through'
stub parts/sec1_1_mm.c parts/sec1_2_mm.c parts/sec2_1_mm.c parts/sec3_1_mm.c parts/sec4_1_mm.c \
    staffed/student-1-mm.c staffed/student-2-mm.c staffed/student-3-mm.c staffed/ta-1-mm.c \
    signed/lab-1-a.c signed/lab-1-b.c signed/ta-1-mm.c signed/tb-1-mm.c \
    few/lab_5_650001_mm.c few/lab_5_650002_mm.c few/lab_6_650003_mm.c few/lab_7_650004_mm.c
for class in parts staffed signed few; do
    quickly -o unmade $class
    refused 'add --names plain'
done
quickly -o graded --names handin staffed
out_has '2 superseded files are not graded; files.csv lists them'

begin 'a class inside wrapper folders is a class, and the handout is no student'
stub wrapped/spring/class/student_a/mm.c wrapped/spring/class/student_b.c \
    wrapped/spring/class/malloclab-handout/mm.c wrapped/__MACOSX/spring/._mm.c
echo 'A note.' >wrapped/spring/README
pack zip wrapped wrapped.zip
for download in wrapped wrapped.zip; do
    quickly -o graded $download
    equal "$(rows graded 1)" 'student_a student_b '
    out_has "class/malloclab-handout: it is taken to be the handout's"
done
stub kept/650001mm.c kept/650002mm.c kept/mm.c kept/mdriver.c kept/memlib.c kept/clock.c
mkdir kept/traces
cp t.rep kept/traces
quickly -o graded kept
equal "$(rows graded 1)" '650001mm 650002mm '

begin 'every file is accounted for'
equal "$(sed 1d graded/files.csv | cut -d, -f1 | sort)" "$(find kept -type f | sort)"
file_has graded/files.csv "kept/mm.c,,unmatched,it is taken to be the handout's"
equal "$(json files.0.fate graded/grades.json)" graded

begin "the names in a student's own folder or archive make no students"
stub dated/student_a/mm_2026_03_01.c dated/student_a/mm_2026_03_02.c dated/student_b/mm.c
quickly -o graded dated
equal "$(rows graded 1)" 'student_a student_b '
stub inner/bstudent_102_99999_mm-1.c inner/cstudent_103_99999_mm.c flat/bstudent_102_9002_mm.c
pack zip inner flat/astudent_101_9001_lab.zip
quickly -o graded flat/*
equal "$(rows graded 1)" 'astudent bstudent '
equal "$(of bstudent file)" flat/bstudent_102_9002_mm.c

begin "of a Canvas student's files, mm.c counts though a draft was attached after it"
student drafts/astudent_101_9001_mm.c
student drafts/astudent_101_9002_mm-naive.c "$wasteful"
quickly -o graded drafts
equal "$(of astudent score)" 73.93
out_has 'astudent: of 2 allocators, mm.c is graded'

begin "the student's own allocator counts, and not a starter or a backup"
mkdir -p given/lab rivals/e_105_9008_lab/examples
printf '%s\n' 'int mm_init(void) { return 0; }' 'void *mm_malloc(size_t size) { return 0; }' \
    'void mm_free(void *ptr)' '{' '    /* To do. */' '}' >given/lab/mm.c
student other/lab/mm.c "$wasteful"
pack tar given rivals/a_101_9001_lab.tar
student rivals/a_101_9002_a_mm.c
student rivals/b_102_9003_mm.c
pack zip other rivals/b_102_9004_lab.zip
student rivals/c_103_9005_lab/backup/mm.c "$wasteful"
student rivals/c_103_9005_lab/src/mm.c
pack zip good rivals/d_104_9006_malloclab-handout.zip
cp given/lab/mm.c rivals/d_104_9007_mm.c
cp given/lab/mm.c rivals/e_105_9008_lab
student rivals/e_105_9008_lab/mm-lists.c
student rivals/e_105_9008_lab/examples/mm.c
pack tar other rivals/f_106_9009_malloclab-handout.tar
student rivals/f_106_9010_f_mm.c
quickly -o graded rivals
for name in a b c d f; do
    equal "$(of $name score)" 73.93
    file_matches out "^  $name: .*of 2 allocators, "
done
equal "$(of e file)" rivals/e_105_9008_lab/mm.c

begin 'every such choice is named, however many there are'
for number in $(seq 10 34); do stub "crowd/s$number/mm.c" "crowd/s$number/old/mm.c"; done
quickly -o crowded crowd
equal "$(grep -c 'of 2 allocators, mm.c is graded' out)" 25

begin 'src/ and include/ keep their places, in a folder or an archive'
student project/src/mm.c
echo '#include "../include/extra.h"' >>project/src/mm.c
mkdir project/include
echo '/* nothing */' >project/include/extra.h
pack zip project projects/student_a.zip
cp -R project projects/student_b
quickly -o graded projects project
equal "$(rows graded 1-3)" 'project,ok,73.93 student_a,ok,73.93 student_b,ok,73.93 '

begin 'an archive past a limit is refused for that student alone'
mkdir limits
cp good/mm.c limits/sound.c
: >nothing
awk 'BEGIN { print "mm.c\tgood/mm.c"; for (i = 0; i < 10000; i++) print i "\tnothing" }' >many
"$TOOLS/pack" zip <many >limits/many.zip
sed 2d many | "$TOOLS/pack" zip >limits/enough.zip
# Its directory, the last 50 bytes before the end record, is made to claim 512 MiB.
printf 'mm.c\tgood/mm.c\n' | "$TOOLS/pack" zip >limits/large.zip
printf '\040' | dd of=limits/large.zip bs=1 conv=notrunc \
    seek=$(($(wc -c <limits/large.zip) - 22 - 50 + 27)) 2>/dev/null
pack zip good one/in.zip
pack tar one two/in.tar
pack tgz two three/in.tgz
cp three/in.tgz limits/nested.tgz
pack zip three limits/deep.zip
pack zip limits limits.zip
quickly -o graded limits.zip
status_is 0
equal "$(rows graded 1-3)" \
    'deep,unreadable, enough,ok,73.93 large,unreadable, many,unreadable, nested,ok,73.93 sound,ok,73.93 '
out_has 'many: many.zip cannot be read: it has more than the limit of 10,000 entries'
out_has 'large: large.zip cannot be read: it unpacks to more than the limit of 256 MiB'
out_has 'past the limit of 3 deep'

begin 'no name or link in an archive leads out of it'
mkdir -p odd/class
ln -s "$PWD/good/mm.c" link
printf '%s\tgood/mm.c\n' ../../../escaped/mm.c | "$TOOLS/pack" tar >odd/class/climbs.tar
printf '%s\tgood/mm.c\n' "$PWD/odd/escaped/mm.c" | "$TOOLS/pack" zip >odd/class/absolute.zip
printf 'mm.c\tlink\n' | "$TOOLS/pack" tar >odd/class/links.tar
printf 'lab\\mm.c\tgood/mm.c\n' | "$TOOLS/pack" zip >odd/class/windows.zip
quickly -o odd/a/b/graded odd/class
equal "$(rows odd/a/b/graded 1-2)" 'absolute,ok climbs,unreadable links,unreadable windows,ok '
out_has 'its name leads out of the archive'
out_has 'links.tar/mm.c: links are not followed'
equal "$(find . -name escaped -o -name .unpacked)" ''

begin 'a build that may lack a file which could not be read gives no 0'
mkdir -p lacking/student_a lacking/student_b
{ echo '#include "lists.h"' && cat good/mm.c; } >lacking/student_a/mm.c
cp good/mm.c lacking/student_b
printf 'Rar!\032\007' | tee lacking/student_a/headers.rar >lacking/student_b/traces.rar
cp -R given/lab lacking/student_c
cp lacking/student_a/headers.rar lacking/student_c/mine.rar
quickly -o graded lacking
equal "$(rows graded 1-3)" 'student_a,unreadable, student_b,ok,73.93 student_c,unreadable, '
out_has 'student_b: traces.rar cannot be read: it is packed with RAR'

begin 'a document that is named as C is unreadable, and gives no 0'
mkdir documents
echo '%PDF-1.4' >documents/a_101_9001_mm.c
{ printf '{\\rtf1\\ansi\n' && cat good/mm.c && echo '}'; } |
    tee documents/b_102_9002_mm.c >documents/c_103_9003_mm.c.txt
printf '\001\002\000\003' >documents/d_104_9004_mm.c
cp good/mm.c documents/e_105_9005_mm.c
quickly -o graded --gradebook canvas documents
equal "$(rows graded 1-3)" 'a,unreadable, b,unreadable, c,unreadable, d,unreadable, e,ok,73.93 '
file_is graded/canvas.csv 'Student,ID,Section,Malloc Lab' e,105,,73.93
out_has 'a: mm.c cannot be read: it is a PDF, not C'
out_has 'b: mm.c cannot be read: it is rich text'

begin 'a download that is cut short is refused whole'
dd if=limits.zip of=cut.zip bs=1000 count=20 2>/dev/null
quickly -o unmade cut.zip
refused 'cut.zip cannot be read: it is cut short'

if begin_slow 'a run from a zip that is killed resumes to the files of a run that was not'; then
    for name in a b c d; do pack tgz good "term/${name}student_10$(printf %d "'$name")_1_lab.tgz"; done
    student slow/mm.c 'ON_FREE for (;;) pause()'
    pack zip slow term/cstudent_1099_1_lab.tgz
    pack zip term term.zip
    rubric patient.txt 'request_timeout = 60'
    set -- --rubric patient.txt --bits 64 -f t.rep -j 1 --gradebook canvas term.zip
    mkdir scratch
    TMPDIR=$PWD/scratch "$MDRIVER" grade --allow-weak-sandbox --course csapp --cc "$CC" "$@" -o resumed \
        >/dev/null 2>&1 &
    grader=$!
    holds 'a record' eventually [ -f resumed/records/bstudent-1098.txt ]
    kill -9 $grader
    wait $grader 2>/dev/null
    holds 'what it had unpacked' [ -d resumed/.unpacked ]
    : >resumed/records/.mdriver-half
    pack zip good term/cstudent_1099_1_lab.tgz
    pack zip term term.zip
    grade "$@" -o resumed
    out_has '2 had not changed'
    grade "$@" -o whole
    equal "$(cd resumed && find . | sort)" "$(cd whole && find . | sort)"
    for file in grades.csv files.csv canvas.csv summary.html feedback/astudent-1097.html; do
        same_files "resumed/$file" "whole/$file"
    done
fi
