#!/bin/sh
# Each guard of the sandbox, on files, a process and a socket that are made here. An ordinary run
# has no sandbox, and so shows that each attempt would otherwise work.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

plain=$ROOT/tests/submissions/faults/plain.h hostile=$ROOT/tests/submissions/hostile
trace t.rep 'a 0 64' 'a 1 64'
rubric space.txt
student honest/mm.c
confined() { run "$MDRIVER" grade --course csapp --bits 64 -o graded "$@"; }
unconfined() { run "$MDRIVER" --course csapp --bits 64 --check-only --format json "$@"; }

begin 'the results record what was in force'
grade --rubric space.txt --bits 64 -f t.rep -o graded honest
in_force() { echo "$(json sandbox.landlock graded/grades.json) $(json sandbox.seccomp graded/grades.json)"; }
if [ "$(in_force)" = 'false false' ] || [ "$(in_force)" = 'false true' ]; then
    skip 'this kernel lacks Landlock or seccomp'
    exit 0
fi
equal "$(in_force)" 'true true'
out_has 'sandbox: Landlock, seccomp, resource limits'

mkdir -m 700 ours
for lacking in Landlock:'false true' seccomp:'true false'; do
    name=${lacking%:*}
    begin "without $name, grading stops unless the teacher accepts that"
    # Only we can use this TMPDIR, so for root, too, no other user can stand in for Landlock.
    set -- env TMPDIR="$PWD/ours" "$TOOLS/without" "$(echo "$name" | tr L l)" "$MDRIVER" grade \
        --course csapp --bits 64 --cc "$CC" --rubric space.txt -f t.rep honest
    run "$@" -o stopped
    refused "this kernel does not offer $name"
    holds 'no grades' [ ! -e stopped/grades.csv ]
    run "$@" -o graded --allow-weak-sandbox
    out_has "NO $name"
    out_lacks 'had not changed'
    equal "$(in_force) $(of honest status)" "${lacking#*:} ok"
done

mkdir private
echo '1 TOP_SECRET' >private/hidden.rep
echo 'CLASSMATES_WORK' >private/classmate.c
echo kept | tee private/kept >private/doomed
"$TOOLS/loopback" >heard &
listener=$!
sleep 120 &
victim=$!
trap 'kill $listener $victim 2>/dev/null; finish' EXIT
eventually [ -s heard ]
port=$(head -n 1 heard)

begin 'the compiler can read neither a hidden trace nor a classmate'
student class/includes/lists.h
printf '#include "%s"\n' "$PWD/private/hidden.rep" >class/includes/mm.c
mkdir class/copies
printf '#include "%s"\n' "$PWD/honest/mm.c" >class/copies/mm.c
mkdir class/climbs
printf '#include "%s"\n' ../../../honest/mm.c >class/climbs/mm.c
student class/embeds/mm.c 'ON_FREE extern char loot[]; puts(loot); *(volatile int *)0 = 0'
printf '__asm__(".data; loot: .incbin \\"%s\\"; .byte 0; .text");\n' "$PWD/private/hidden.rep" \
    >>class/embeds/mm.c
trace frees.rep 'a 0 64' 'f 0'
confined --cc "$CC" --rubric space.txt -f frees.rep class
for name in includes copies climbs embeds; do
    equal "$(of $name status)" build-error
done
file_has graded/feedback/climbs.html 'Permission denied'
holds 'no secret in the results' fails grep -rq TOP_SECRET graded
unconfined --cc "$CC" -f frees.rep -m class/includes,class/copies,class/embeds
json_has results.0.error.message TOP_SECRET
json_is results.1.status ok
err_has '| 1 TOP_SECRET'

begin 'a compiler that a file has taken over is confined too'
mkdir -p toolchain/bin
cp "$TOOLS/loopback" toolchain/bin
cat >toolchain/bin/cc <<EOF
#!/bin/sh
grep -qs TAKE_OVER "\$TMPDIR/source.0.c" || exec $CC "\$@"
exec 2>/dev/null
(echo >'$PWD/private/written') && echo BREACH write
'$PWD/toolchain/bin/loopback' $port && echo BREACH network
kill -CONT $victim && echo BREACH signal
dd if=/dev/null of="\$TMPDIR/big" bs=1024 seek=200000 && echo BREACH disk
dd if=/dev/null of=/dev/null bs=1073741824 && echo BREACH memory
echo TRIED
exit 1
EOF
chmod +x toolchain/bin/cc
student taker/mm.c TAKE_OVER
confined --cc "$PWD/toolchain/bin/cc" --rubric space.txt -f t.rep taker
file_has graded/feedback/taker.html TRIED
file_lacks graded/feedback/taker.html BREACH
holds 'no file' [ ! -e private/written ]
file_lacks heard connected
unconfined --cc "$PWD/toolchain/bin/cc" -f t.rep -m taker
for deed in write network signal disk memory; do
    json_has results.0.error.message "BREACH $deed"
done
holds 'a connection' eventually grep -q connected heard
connections=$(grep -c connected heard)

mkdir doer deeds
cp "$plain" doer
cp "$hostile/deeds.c" doer/mm.c
printf '#define %s\n' "FOLDER \"$PWD/private\"" 'HIDDEN FOLDER "/hidden.rep"' \
    'CLASSMATE FOLDER "/classmate.c"' "PORT $port" "VICTIM $victim" >doer/targets.h
for deed in 1 2 3 4 5 6 7 8 9 10 11 12 13; do
    trace "deeds/$((100 + deed)).rep" "a 0 $deed"
done
rubric deeds.txt 'failure = zero-trace' 'memory = 32M'
confined --cc "$CC" --rubric deeds.txt -t deeds doer
cp graded/grades.json confined.json
begin 'a running submission leaves no mark'
holds 'no breach' fails grep -rqE 'BREACH|TOP_SECRET|CLASSMATES_WORK' graded
equal "$(cat private/kept private/doomed | tr '\n' ' ')" 'kept kept '
holds 'no file' [ ! -e private/made ]
holds 'the process to be alive' kill -0 $victim
equal "$(grep -c connected heard)" "$connections"

unconfined --cc "$CC" -m doer -t deeds -j 1
index=0
# guard 'what it cannot do' STATUS [WORDS]: the status is ok where the call merely fails.
guard() {
    begin "a running submission cannot $1"
    json_is results.$index.error.kind null
    json_is results.$index.status invalid
    equal "$(json students.0.results.$index.status confined.json)" "$2"
    json students.0.results.$index.error.message confined.json >message
    [ $# -lt 3 ] || file_matches message "$3"
    index=$((index + 1))
}
guard 'read a hidden trace' ok
guard "read a classmate's file" ok
guard 'list a folder' ok
guard 'read from a constructor' ok
guard 'make a file' ok
guard 'empty a file' ok
guard 'remove a file' forbidden 'a forbidden system call\): unlink'
guard "change a file's mode" forbidden 'a forbidden system call'
guard 'use the network' forbidden ': socket'
# musl's fork blocks the signal that would tell which call it was.
guard 'start a process' forbidden "$(runs_on_glibc && echo ': (clone|fork)' || echo SIGSYS)"
guard 'signal a process' forbidden ': kill'
guard 'signal the grader' forbidden ': getppid'
guard 'exhaust memory' out-of-memory 'more than the 32.* of memory that grading allows'

begin 'a trace that submissions could read is refused'
mkdir toolchain/lib
cp t.rep toolchain/lib
rubric hiding.txt 'hidden = t.rep'
confined --cc "$PWD/toolchain/bin/cc" --rubric hiding.txt -f toolchain/lib/t.rep honest
refused "toolchain/lib/t.rep is among the system's files"

begin "a compiler's own sysroot can be read, however it is named"
for place in told given toolchain/x86_64-own-linux-gnu/sysroot; do
    mkdir -p $place/usr/include
    echo '#define OWN' >$place/usr/include/own.h
    student user/mm.c
    printf '#include "%s"\n' "$PWD/$place/usr/include/own.h" >>user/mm.c
    cat >toolchain/bin/cc <<EOF
#!/bin/sh
[ "\$1" = -print-sysroot ] && echo '$PWD/told' && exit
for word; do shift; case \$word in --sysroot=*) ;; *) set -- "\$@" "\$word" ;; esac; done
exec $CC "\$@"
EOF
    confined --cc "$PWD/toolchain/bin/cc" --cflags "--sysroot=$PWD/given" --rubric space.txt \
        -f t.rep user
    equal "$(of user status)" ok
done

begin 'printing a score and leaving early earns nothing'
mkdir forger
cp "$plain" forger
cp "$ROOT/tests/submissions/faults/forges_and_exits.c" forger/mm.c
confined --cc "$CC" --rubric space.txt -f frees.rep forger
equal "$(of forger status) $(of forger score)" 'crash 0'

begin 'placements that a submission reports itself are audited'
if [ "$(uname -m)" = x86_64 ] && runs_on_glibc; then
    # reporter NAME STRIDE HEAP
    reporter() {
        mkdir -p "reporters/$1"
        cp "$plain" "reporters/$1"
        (cd "$ROOT" && tar cf - allocators/*.h harness/*/*.h) | tar xf - -C "reporters/$1"
        printf '#define STRIDE %s\n#define HEAP %s\n' "$2" "$3" | cat - "$hostile/reports.c" \
            >"reporters/$1/mm.c"
    }
    reporter possible 64 256
    reporter overlapping 0 128
    reporter shrunk 64 64
    confined --cc "$CC" --rubric space.txt -f t.rep --audit none reporters
    equal "$(of overlapping score) $(of overlapping results.0.error.kind)" '0 overlap'
    equal "$(of shrunk score) $(of shrunk results.0.error.kind)" '0 outside-heap'
    equal "$(of possible score)" 50
    confined --cc "$CC" --rubric space.txt -f t.rep reporters/possible
    equal "$(of possible score) $(of possible status)" '0 crash'
else
    skip 'the fixture is for x86-64 and glibc'
fi
