# shellcheck shell=sh
# For the scripts that test record and convert.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"
export SUBJECT="$TOOLS/record-subject"
CC=${CC:-cc}

has_glibc() { grep -q GLIBC_ "$SUBJECT"; }

processor_of() { od -An -j 18 -N 2 -t u2 "$1"; }
can_record() {
    [ "$(has_glibc && echo yes)" = "$(grep -q GLIBC_ "$(command -v "$1")" && echo yes)" ] &&
        [ "$(processor_of "$SUBJECT")" = "$(processor_of "$(command -v "$1")")" ]
}

# The tests after this record the shell, which a build for another C library or processor cannot.
needs_recordable_shell() {
    can_record sh && return
    finish
    sed -n '/^needs_recordable_shell/,$s/^ *begin .\(.*\).$/\1/p' "$0" | while read -r name; do
        begin "$name"
        skip 'the shell has another C library or processor'
    done
    exit 0
}

# A trace's requests, on one line.
requests() { grep '^[a-z]' "$1" | tr '\n' ',' | sed 's/,$//; s/,/, /g'; }
requests_are() { equal "$(requests "$1")" "$2"; }

# count_is FILE PATTERN N
count_is() { equal "$(grep -c -e "$2" "$1")" "$3"; }

# It replays, and with no warning.
replays() {
    "$MDRIVER" -m explicit-lifo -c "$1" >replay.out 2>replay.err
    equal "$? $(cat replay.err)" '0 '
}

# Runs the compiler with the flags that `mdriver record OPTIONS` prints: compile OPTIONS ARGUMENT...
compile() {
    # shellcheck disable=SC2086
    flags=$("$MDRIVER" record $1)
    shift
    eval "run $CC \"\$@\" $flags"
}

can_link_statically() {
    echo 'int main(void) { return 0; }' >empty.c
    $CC -static -o static empty.c 2>/dev/null
}

# converts_to REQUESTS LINE...
converts_to() {
    expected=$1
    shift
    trace log "$@"
    run "$MDRIVER" convert log
    status_is 0
    requests_are out "$expected"
    replays out
}
