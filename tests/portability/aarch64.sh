#!/bin/sh
# Cross-builds mdriver for aarch64, runs tests on it under qemu-user, and says what was left out.
# `make test-aarch64` runs it.
# usage: tests/portability/aarch64.sh BUILD NAME...
# shellcheck source=tests/portability/lib.sh
. tests/portability/lib.sh
shift
chosen=$*
target=aarch64-linux-gnu
gaps=$ROOT/tests/portability/aarch64-gaps.txt
# In KiB. Address space costs the emulator memory, and a heap of 1T would take it gigabytes.
address_space=$((100 * 1024 * 1024))

if ! qemu=$(command -v qemu-aarch64) || ! command -v $target-gcc >/dev/null; then
    echo "this needs Debian's qemu-user, gcc-$target and libc6-dev-arm64-cross" >&2
    exit 2
fi

# stand_in NAME COMMAND
stand_in() {
    printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# The tests, and mdriver, find the tools that an aarch64 machine would have.
pose_as_aarch64() {
    mkdir bin copies
    for tool in gcc ar addr2line; do
        ln -s "$(command -v $target-$tool)" bin/$tool
    done
    ln -s gcc bin/cc
    stand_in c++ "exec $target-g++ \"\$@\""
    if clang=$(command -v clang); then
        stand_in clang "exec '$clang' --target=$target \"\$@\""
    fi
    stand_in gdb 'exit 1' # the host's could not attach
    stand_in uname "[ \"\$*\" = -m ] && echo aarch64 || exec '$(command -v uname)' \"\$@\""
    export PATH="$scratch/bin:$PATH" CC=cc
}

emulate() {
    # shellcheck disable=SC3045 # dash and bash have -v
    (ulimit -v $address_space && exec "$BUILD/tests/emulate" "$qemu" /usr/$target "$scratch/copies" "$@")
}

reason_for() { awk -F ' [|] ' -v name="$1" '$1 == name { print $2; found = 1 } END { exit !found }' "$gaps"; }

unit_tests() {
    sed -n 's/^TEST(\(.*\))$/\1/p' "$ROOT"/tests/unit/*.c | while read -r test; do
        if reason=$(reason_for "$test"); then
            echo "not run: $test ($reason)"
        else
            emulate "$TOOLS/unit-tests" "$test" </dev/null >results || echo "FAIL $test: status $?"
            cat results
            grep -qE "^(ok|FAIL) $test\$" results || echo "not run: $test (it is compiled only for x86-64)"
        fi
    done | awk '!/^ok / || !seen[$0]++' # a name also picks the tests whose names hold it
}

# A failure goes on to the next line that starts a result.
discount_gaps() {
    awk -F ' [|] ' '
        FNR == NR { reasons[$1] = $2; next }
        /^(ok |FAIL |skipped: |not run: )/ {
            name = $0
            sub(/^(ok|FAIL [^ ]*:) /, "", name)
            is_gap = name in reasons
            if (is_gap)
                print "not checked: " name " (" reasons[name] ")"
        }
        !is_gap' "$gaps" -
}

# Tests that do not count may leave complaints, so those are shown only beside a failure.
run_tests() (
    mkdir "$1" && cd "$1" || exit
    {
        case $1 in
        unit-tests) unit_tests ;;
        smoke) emulate sh "$ROOT/tests/portability/smoke.sh" ;;
        *) emulate sh "$ROOT/tests/cli/$1.sh" ;;
        esac 2>"../$1.err" || echo "FAIL $1: stopped with status $?"
    } | discount_gaps | sed -E "s/^(skipped|not run|not checked): /&$1: /" >"../$1.log"
    cat "../$1.log"
    grep -q '^ok \|^FAIL \|^skipped: ' "../$1.log" || echo "FAIL $1: it has no tests"
    ! grep -q '^FAIL ' "../$1.log" || cat "../$1.err"
)

list_scripts_left_out() {
    others=''
    for script in "$ROOT"/tests/cli/*.sh; do
        name=$(basename "$script" .sh)
        case " $chosen " in *" $name "*) continue ;; esac
        if reason=$(reason_for "$name.sh"); then
            echo "not run: $name.sh ($reason)"
        else
            others="$others $name"
        fi
    done
    [ -z "$others" ] || echo "not run, to save time (AARCH64_TESTS chooses):$others" | fold -s -w 100
}

all_tests() {
    pose_as_aarch64
    builds_quietly test-programs || return
    echo "built by $(cc --version | head -n 1); ran on $("$qemu" --version | head -n 1)"
    # The tests read JSON all the time, which the host's own build does faster.
    cp "$TOOLS/json-get" "$scratch/build/tests"
    export TOOLS="$scratch/build/tests" MDRIVER_DATA="$ROOT" FULL=1

    begin 'it runs as aarch64'
    run emulate "$MDRIVER" -m bump -c "$ROOT/traces/learn/1-reuse.rep" --format json
    json_is machine.arch aarch64
    finish
    for name in $chosen; do
        run_tests "$name"
    done
    echo 'not checked: the sandbox around each graded file (the emulator offers neither seccomp nor Landlock)'
    echo "not checked: speed, and the order in which threads see memory (both are the host's)"
    echo 'not checked: the source line of a bad write (finding it takes the single-stepping of x86-64)'
    echo 'not run: make test-bundles, test-browser, test-package and sanitize (they run natively only)'
    list_scripts_left_out
}

conclude "aarch64 ($chosen)" all_tests
