#!/bin/sh
# What the built-in designs cost in instructions: with keys, when new, and as the graders' reference.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

count() { run "$MDRIVER" --cost --check-only --format json "$@"; }
cost() { json "results.$1.cost_per_op"; }

begin 'a key that a trace never brings into play does not change the cost'
"$MDRIVER" gen random --ops 3000 --live 500 -o random.rep 2>/dev/null
holds 'a trace with no realloc' fails grep -q '^r' random.rep
count --cc "$CC" -m explicit-lifo,explicit-lifo:realloc=move,explicit-lifo:fit=best -f random.rep
status_is 0
between "$(calculate "$(cost 1) / $(cost 0)")" 0.999 1.001
above "$(cost 2)" "$(calculate "1.1 * $(cost 0)")"
err_has 'it runs the same code as its keyed form'

begin 'without its keyed form in the run, a design runs its own file, which is no slower'
beside_keyed=$(cost 0)
count --cc "$CC" -m explicit-lifo,explicit-addr:realloc=move -f random.rep
status_is 0
above "$beside_keyed" "$(cost 0)"
file_lacks err 'keyed form'

begin 'a new built-in is counted from its own file, though other files hold its name'
trace t.rep 'a 0 64' 'f 0'
run "$TOOLS/mdriver-asserts" --cost --check-only --format json --cc "$CC" -m best -f t.rep
status_is 0
between "$(cost 0)" 15000 50000

# reference_costs COMPILER VERSION COST... checks segregated on the three traces below. The costs
# are those that grades have been given against, on x86-64 with the compiler whose --version holds
# VERSION. There they must hold to 2%. Any other compiler or machine has counts of its own, so it
# is held only to a band that a change of algorithm would leave.
reference_costs() {
    compiler=$1 version=$2
    shift 2
    begin "segregated, the graders' reference, keeps its count with $compiler"
    if ! command -v "$compiler" >/dev/null; then
        skip "there is no $compiler"
        return
    fi
    low=0.6 high=1.4
    if [ "$(uname -m)" = x86_64 ] && "$compiler" --version | grep -qF "$version"; then
        low=0.98 high=1.02
    fi
    count --cc "$compiler" -m segregated -f "$ROOT/traces/mixed.rep" \
        -f "$ROOT/traces/realloc.rep" -f "$ROOT/traces/real-cc1.rep"
    status_is 0
    index=0
    for pinned in "$@"; do
        between "$(calculate "$(cost $index) / $pinned")" $low $high
        index=$((index + 1))
    done
}
reference_costs gcc '(Debian 12.2.' 79.45 107.41 100.69
reference_costs clang 'Debian clang version 14.' 79.38 113.37 96.82
