# shellcheck shell=sh
# For the scripts that build mdriver afresh and test that build. Each starts in the checkout, with
# the build folder as its first argument, and goes on in a scratch folder.
ROOT=$(pwd)
BUILD=$(cd "$1" && pwd) || exit 2
TOOLS=$BUILD/tests
export ROOT TOOLS
unset MAKEFLAGS MFLAGS MAKELEVEL MDRIVER_DATA MDRIVER_RECORDER NO_COLOR
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

# Other users may enter it, since tests that root runs change to one.
scratch=$(mktemp -d) && chmod 755 "$scratch" && cd "$scratch" || exit 2
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# conclude NAME FUNCTION runs the function's tests, and shows all but those that pass.
conclude() {
    ("$2" && finish) >"$scratch/log" 2>&1 </dev/null ||
        echo "FAIL $1: stopped with status $?" >>"$scratch/log"
    passed=$(grep -c '^ok ' "$scratch/log")
    failed=$(grep -c '^FAIL ' "$scratch/log")
    grep -v '^ok ' "$scratch/log" | cut -c 1-200
    echo "$1: $passed passed, $failed failed"
    [ "$passed" -gt 0 ] && [ "$failed" -eq 0 ]
}

# builds_quietly ARGUMENT... makes $MDRIVER in $scratch/build, with the compiler that is cc.
builds_quietly() {
    export MDRIVER="$scratch/build/mdriver"
    begin 'it builds without a warning'
    run make -s -C "$ROOT" BUILD="$scratch/build" PROGRAM="$MDRIVER" CC=cc "$@"
    status_is 0
    is_empty err
    finish
    [ "$status" -eq 0 ]
}
