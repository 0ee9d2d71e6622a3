#!/bin/sh
# Root's sandbox on a kernel without Landlock. All that is private here is open to everyone, in a
# folder that everyone can enter, so only mdriver's own steps keep it from a submission.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

umask 022
open=$(mktemp -d) && chmod 755 "$open" && cd "$open" || exit 2
trap 'finish; rm -rf "$open"' EXIT
lacking() {
    run env TMPDIR="${temporary:-${TMPDIR:-/tmp}}" "$TOOLS/without" landlock "$MDRIVER" grade \
        --course csapp --bits 64 --cc "$CC" --rubric rubric.txt "$@"
}
modes() { stat -c %a secret.rep t.rep rubric.txt class graded | tr '\n' ' '; }
trace t.rep 'a 0 64' 'f 0'
trace secret.rep 'a 0 64 # TOP_SECRET' 'f 0'
rubric rubric.txt '# TOP_SECRET' 'hidden = secret.rep'
student class/honest/mm.c

begin 'as root, another user and seccomp are a full sandbox'
lacking -f t.rep -f secret.rep -o graded class
if [ "$(id -u)" -ne 0 ] || grep -q 'As root\|were open to it\|nor seccomp' err; then
    skip 'it needs root, seccomp, and a compiler that other users can run'
    exit 0
fi
out_has 'sandbox: another user, seccomp, resource limits'
equal "$(json sandbox.landlock graded/grades.json) $(json sandbox.other_user graded/grades.json)" \
    'false true'
equal "$(of honest status)" ok

begin 'the compiler can read no trace, rubric, classmate or record, and the modes are put back'
includes() { mkdir -p "class/$1" && printf '#include "%s"\n' "$2" >"class/$1/mm.c"; }
includes hidden "$PWD/secret.rep"
includes listed "$PWD/t.rep"
includes rubric "$PWD/rubric.txt"
includes copies "$PWD/class/honest/mm.c"
includes record "$PWD/graded/records/honest.txt"
includes climbs ../../records/honest.txt
includes beside ../0/mm.c
lacking -f t.rep -f secret.rep -o graded class
for name in hidden listed rubric copies record climbs beside; do
    equal "$(of $name status)" build-error
    file_has "graded/feedback/$name.html" 'Permission denied'
done
holds 'no secret in the results' fails grep -rq TOP_SECRET graded
equal "$(modes)" '644 644 644 755 755 '

begin "nor the roster, the download, what was unpacked from it, or the reference's files"
student reference/src/solution.c
mkdir reference/include
echo TOP_SECRET | tee reference/src/beside.h >reference/include/below.h
rubric staff.txt 'reference = reference/src/solution.c'
printf '%s\n' login,name someone,TOP_SECRET >roster.csv
mv class earlier
includes roster "$PWD/roster.csv"
includes download "$PWD/class.zip"
includes unpacked "$PWD/zipped/.unpacked/0/mm.c"
includes solution "$PWD/reference/src/solution.c"
includes helper "$PWD/reference/src/beside.h"
includes header "$PWD/reference/include/below.h"
pack zip class class.zip
rm -r class && mv earlier class
lacking --rubric staff.txt --roster roster.csv -f t.rep -o zipped class.zip
for name in roster download unpacked solution helper header; do
    file_has "zipped/feedback/$name.html" 'Permission denied'
done
equal "$(stat -c %a roster.csv class.zip reference/src/beside.h reference/include | tr '\n' ' ')" \
    '644 644 644 755 '

begin 'the same file leaks the trace where no other user can be had'
temporary=$PWD/ours
mkdir -m 700 ours
lacking -f secret.rep -o leaked class/hidden
refused "if $PWD/ours were open to it"
lacking -f secret.rep -o leaked class/hidden --allow-weak-sandbox
file_has leaked/feedback/hidden.html TOP_SECRET
temporary=''

begin 'a running submission can read neither a hidden trace nor a classmate'
mkdir doer
cp "$ROOT/tests/submissions/faults/plain.h" doer
cp "$ROOT/tests/submissions/hostile/deeds.c" doer/mm.c
printf '#define %s\n' "FOLDER \"$PWD/class/honest\"" "HIDDEN \"$PWD/secret.rep\"" \
    'CLASSMATE FOLDER "/mm.c"' 'PORT 0' 'VICTIM getpid()' >doer/targets.h
trace secret.rep '# TOP_SECRET' 'a 1 1' 'a 2 2' 'a 3 3' 'a 4 4' 'a 5 5'
lacking -f secret.rep -o ran doer class/honest
equal "$(of doer status ran)" ok
run "$MDRIVER" --course csapp --bits 64 --cc "$CC" -m doer -c secret.rep
err_has TOP_SECRET

begin "a student's own subfolders can be read, whatever the umask"
student nested/one/mm.c
mkdir nested/one/deep
echo '#define DEEP' >nested/one/deep/own.h
echo '#include "deep/own.h"' >>nested/one/mm.c
run sh -c 'umask 077 && exec "$@"' sh "$TOOLS/without" landlock "$MDRIVER" grade --course csapp \
    --cc "$CC" -f t.rep -o nested.graded nested
equal "$(of one status nested.graded)" ok
above "$(of one cost_per_op nested.graded)" 1

# A compiler that tells what it is and what it can do, once both students' are running.
mkdir -p toolchain/bin
mkdir -m 1777 meeting
cat >toolchain/bin/cc <<EOF
#!/bin/sh
grep -qs TAKE_OVER "\$TMPDIR/source.0.c" || exec $CC "\$@"
exec 2>/dev/null
echo "\$TMPDIR" >"$PWD/meeting/\$(id -u)"
while [ -d '$PWD/meeting' ] && [ ! -e '$PWD/meeting/go' ]; do sleep 0.05; done
echo "USER \$(id -u) IN \$(id -G)."
for folder in \$(cat '$PWD'/meeting/6*); do
    [ "\$folder" != "\$TMPDIR" ] && ls "\$folder" && echo BREACH scratch
done
ln -s '$PWD/secret.rep' "\$TMPDIR/source.s" && echo BREACH link
(echo >written) && echo BREACH write
exit 1
EOF
chmod +x toolchain/bin/cc
student takers/one/mm.c TAKE_OVER
student takers/two/mm.c TAKE_OVER
both_run() { [ "$(find meeting -name '6*' | wc -l)" -ge 2 ]; }
start_takers() {
    rm -rf meeting/* taken
    TMPDIR=$PWD "$TOOLS/without" landlock "$MDRIVER" grade --course csapp --bits 64 -j 2 \
        --rubric rubric.txt --cc "$PWD/toolchain/bin/cc" -f secret.rep -o taken takers \
        >taken.out 2>taken.err &
    grader=$!
    holds 'two users at once' eventually both_run
}

begin 'each worker has a user of its own, which can plant no link and see no other scratch folder'
start_takers
equal "$(stat -c %a secret.rep rubric.txt takers taken | tr '\n' ' ')" '640 640 750 750 '
# As another mdriver does, while it counts on that mode.
exec 9<secret.rep
flock -s 9 2>/dev/null && locked=yes || locked=no
touch meeting/go
wait $grader
file_matches taken/feedback/one.html 'USER (6[0-9]{4}) IN \1\.'
holds 'no breach' fails grep -rq BREACH taken

begin 'a path is not opened again while another mdriver counts on its mode, but the rest are'
if [ "$locked" = yes ]; then
    file_has taken.err '1 private path is left closed to other users'
    equal "$(stat -c %a secret.rep rubric.txt | tr '\n' ' ')" '640 644 '
    exec 9<&-
    start_takers
    holds 'a lock on a path that it found closed' fails flock -nx secret.rep true
else
    skip 'there is no flock'
    start_takers
fi

begin "the other user's processes end with mdriver"
none_left() { ! grep -qs "$PWD/toolchain/bin/c[c]" /proc/[0-9]*/cmdline; }
holds 'a compiler to be running' fails none_left
kill -9 $grader
wait $grader 2>/dev/null
holds 'no compiler to be left' eventually none_left

begin 'a folder that others need is not closed'
mkdir -m 1777 common
lacking -f secret.rep -o common class/honest
refused 'it cannot be closed to them: others need it'
equal "$(stat -c %a common)" 1777
