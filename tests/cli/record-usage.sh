#!/bin/sh
# mdriver record: what passes through it, what it refuses, and the ways to build it in.
# shellcheck source=tests/record/lib.sh
. "$ROOT/tests/record/lib.sh"
EXAMPLE=$ROOT/tools/recorder/example.c
example_requests='r 0 8, a 1 5, r 0 16, a 2 7, f 2, f 1, f 0'
printf 'one\nthree\n' >input
printf 'three\none\n' >reversed
$CC -O0 -o example "$EXAMPLE"

# The example's requests without ids, since stdio has blocks of its own.
example_was_recorded() {
    status_is 0
    same_files out reversed
    grep -E '^[ar] [0-9]+ (5|7|8|16)$' "$1" | cut -d ' ' -f 1,3 | tr '\n' , >found
    file_has found 'r 8,a 5,r 16,a 7,'
    count_is err '\.rep: ' 1
    replays "$1"
}

begin 'input and output pass through, and the messages end with a command that works'
run "$MDRIVER" record ./example <input
example_was_recorded example.rep
run "$MDRIVER" record -o "it's a \$trace.rep" ./example <input
# Less any installed libraries, which a sanitizer's build cannot load.
run sh -c "$(tail -n 1 err | sed 's/-m libc[a-z,]*/-m libc/') --check-only"
status_is 0
out_matches '^libc +yes'

begin 'bad usage is refused before the program runs'
run "$MDRIVER" record
refused 'record needs a program'
run "$MDRIVER" record ./absent
refused 'cannot run ./absent: No such file'
run "$MDRIVER" record example
refused 'for the one in this folder, write ./example'
run "$MDRIVER" record ./input
refused 'Permission denied'
run "$MDRIVER" record -o - echo ran
refused "standard output is the program's"
run "$MDRIVER" record -o absent/app.rep echo ran
refused 'cannot write absent/app.rep'
run "$MDRIVER" record -o example ./example
refused 'would overwrite the program'
run env MDRIVER_RECORDER="$PWD" "$MDRIVER" record echo ran
refused 'cannot find lib/mdriver/libmdriver-record.so'
printf '#!/absent\n' >script
chmod +x script
run "$MDRIVER" record ./script
refused 'cannot run ./script'
run "$MDRIVER" record --help
fits_80_columns out

begin 'an empty recording is an error, and the old trace stays'
echo old >app.rep
run "$MDRIVER" record -o app.rep "$SUBJECT" nothing
refused 'allocated nothing with malloc'
equal "$(cat app.rep)" old

begin 'a disk that fills is an error; the program runs to its end, and the old trace stays'
mkdir small
echo old >small/app.rep
touch go
run sh -c 'ulimit -f 64; exec "$@"' sh "$MDRIVER" record -o small/app.rep "$SUBJECT" lingers
refused 'is lost: cannot write in small/: File too large'
holds 'the program to have finished' [ -e "done" ]
equal "$(ls -A small) $(cat small/app.rep)" 'app.rep old'
run "$MDRIVER" record -o /dev/full "$SUBJECT" common
refused 'cannot write /dev/full: No space left on device'

begin 'a setuid or setgid program is refused'
cp example setgid
group=$(id -G | tr ' ' '\n' | grep -vx "$(id -g)" | head -n 1)
if chgrp "${group:-1}" setgid 2>/dev/null && chmod g+s setgid &&
    ! findmnt -n -o OPTIONS -T . 2>/dev/null | grep -q nosuid; then
    run "$MDRIVER" record ./setgid
    refused 'it is setuid or setgid'
    cp example setuid
    if chown 1 setuid 2>/dev/null && chmod u+s setuid; then
        run "$MDRIVER" record ./setuid
        refused 'it is setuid or setgid'
    fi
else
    skip 'cannot make one here'
fi

begin 'a static program is refused, and behind a wrapper it is reported'
if can_link_statically; then
    run "$MDRIVER" record ./static
    refused 'it is statically linked'
    err_has 'mdriver record --link-flags'
    run "$MDRIVER" record -o app.rep "$SUBJECT" execs 1 ./static
    err_has 'warning: record-subject became "static"'
else
    skip 'no static libc'
fi

begin 'link-time interposition records a static program, which runs without mdriver too'
if can_link_statically; then
    compile --link-flags -static -O0 -Wl,--gc-sections -s -o wrapped "$EXAMPLE"
    run "$MDRIVER" record ./wrapped <input
    example_was_recorded wrapped.rep
    run ./wrapped <input
    same_files out reversed
    is_empty err
else
    skip 'no static libc'
fi

begin 'compile-time interposition records the calls of that file alone, and once'
compile --header-flags -O0 -Wall -Wextra -Werror -c "$EXAMPLE"
status_is 0
compile --header-libs -o renamed example.o
run "$MDRIVER" record ./renamed <input
example_was_recorded renamed.rep
requests_are renamed.rep "$example_requests"

begin 'the three interpositions agree on every call, alone or combined'
"$MDRIVER" record -o preloaded.rep "$SUBJECT" every-call 2>/dev/null
for way in --link-flags '--header-flags --header-libs' '--header-flags --header-libs --link-flags'; do
    compile "$way" -D_GNU_SOURCE -fno-builtin -w -o built "$ROOT/tests/record/subject.c"
    run "$MDRIVER" record ./built every-call
    status_is 0
    same_files built.rep preloaded.rep
    count_is err '\.rep: ' 1
    rm -f built built.rep
done

begin 'an installed recorder needs no checkout, even in a path with spaces, and uninstalls'
mkdir -p checkout/tools checkout/harness checkout/traces
cp "$ROOT/Makefile" "$MDRIVER" checkout
cp "$ROOT/traces/recipes.txt" checkout/traces
cp -R "$ROOT/tools/recorder" checkout/tools
cp -R "$ROOT/harness/base" "$ROOT/harness/trace" checkout/harness
run "${MAKE:-make}" -C checkout -o mdriver install CC="$CC" CFLAGS='-O0 -fsanitize=address' \
    DESTDIR="$PWD/stage area" PREFIX='/opt/m 1'
status_is 0
rm -r checkout
uninstalled=$MDRIVER MDRIVER="$PWD/stage area/opt/m 1/bin/mdriver"
run "$MDRIVER" record -o installed.rep ./example <input
example_was_recorded installed.rep
for way in --link-flags '--header-flags --header-libs'; do
    compile "$way" -O0 -o installed "$EXAMPLE"
    run "$MDRIVER" record ./installed <input
    requests_are installed.rep "$example_requests"
    rm -f installed installed.rep
done
run "${MAKE:-make}" -C "$ROOT" uninstall DESTDIR="$PWD/stage area" PREFIX='/opt/m 1'
equal "$(find 'stage area' -type f)" ''
MDRIVER=$uninstalled

needs_recordable_shell

begin "the program's options, status and standard error are its own"
# shellcheck disable=SC2016
run "$MDRIVER" record -o app.rep sh -c '"$0" common; echo "$@" >&2; exit 42' "$SUBJECT" -o --help
status_is 42
equal "$(head -n 1 err)" '-o --help'
is_empty out

begin 'it inherits the same descriptors, limits and signals as without mdriver'
inherited="ls /proc/self/fd; grep '^Sig[BI]' /proc/self/status; ulimit -n; \"\$0\" common"
sh -c "$inherited" "$SUBJECT" >expected
run "$MDRIVER" record -o app.rep sh -c "$inherited" "$SUBJECT"
same_files out expected

begin 'a shell that runs only a static program is not passed off as that program'
if can_link_statically; then
    run "$MDRIVER" record -o app.rep sh -c './static; :'
    err_has 'is static or setuid'
else
    skip 'no static libc'
fi
