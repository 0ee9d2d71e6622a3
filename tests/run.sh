#!/bin/sh
# Runs the unit tests and every script in tests/cli, a few at a time. `make test` calls it.
# usage: tests/run.sh PROGRAM BUILD [WORD]
set -u
ROOT=$(pwd)
MDRIVER=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
TOOLS=$(cd "$2/tests" && pwd)
only=${3:-}
cli=$ROOT/tests/cli
MDRIVER_DATA=$ROOT
export ROOT MDRIVER TOOLS MDRIVER_DATA
unset NO_COLOR MAKEFLAGS MFLAGS

scratch=$(mktemp -d) || exit 2
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

# Each worker takes whichever files no other has claimed. The longest go first.
work() {
    for file in "$cli/verdict.sh" "$cli/unpacking.sh" "$cli/try.sh" "$TOOLS/unit-tests" "$cli"/*.sh; do
        name=$(basename "$file" .sh)
        case $name in *"$only"*) ;; *) continue ;; esac
        mkdir "$scratch/$name" 2>/dev/null || continue
        (
            cd "$scratch/$name" || exit 1
            case $file in *.sh) sh "$file" ;; *) "$file" ;; esac
        ) >"$scratch/$name.log" 2>&1 </dev/null ||
            echo "FAIL $name: stopped with status $?" >>"$scratch/$name.log"
        grep -v -e '^ok ' -e '^slow ' "$scratch/$name.log"
        echo "$name: $(grep -c '^ok ' "$scratch/$name.log") ok"
    done
}
work &
work &
work &
work &
wait

passed=$(cat "$scratch"/*.log | grep -c '^ok ')
failed=$(cat "$scratch"/*.log | grep -c '^FAIL ')
slow=$(cat "$scratch"/*.log | grep -c '^slow ')
[ "$slow" -eq 0 ] || echo "$slow slow tests were left out; make test FULL=1 runs them too"
echo "$passed passed, $failed failed"
[ "$passed" -gt 0 ] && [ "$failed" -eq 0 ]
