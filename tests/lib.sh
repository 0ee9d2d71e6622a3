# shellcheck shell=sh
# For the scripts in tests/cli, each of which starts in an empty folder of its own.
#
#   begin 'what must hold'
#   run "$MDRIVER" ...          keeps the output in ./out and ./err
#   status_is 0; out_has 'text'
#
# A test ends at the next `begin`, or with the script. One that asserts nothing fails.
set -u
current='' problems='' asserted=0 status=0 ran=''

finish() {
    [ -n "$current" ] || return 0
    [ "$asserted" -gt 0 ] || problems='  it asserts nothing'
    if [ -z "$problems" ]; then
        echo "ok $current"
    else
        printf 'FAIL %s: %s\n%s\n' "$(basename "$0")" "$current" "$problems"
    fi
    current=''
}
trap finish EXIT

begin() {
    finish
    current=$1 problems='' asserted=0
}

# begin_slow 'what must hold' is false, and the test is left out, unless FULL is 1. It is for tests
# that wait for a hang, or take seconds for another reason.
begin_slow() {
    begin "$1"
    [ "${FULL-}" != 1 ] || return 0
    echo "slow $current"
    current=''
    return 1
}

# begin_case CASE 'QUICK CASES' 'what must hold': in a long table, all but those cases are slow.
begin_case() {
    case " $2 " in
    *" $1 "*) begin "$3" ;;
    *) begin_slow "$3" ;;
    esac
}

# For a test that this machine cannot run.
skip() {
    echo "skipped: $current ($1)"
    current=''
}

run() {
    ran=$*
    "$@" >out 2>err
    status=$?
}

# holds 'description' COMMAND...
holds() {
    description=$1
    shift
    asserted=$((asserted + 1))
    "$@" && return 0
    problems="$problems  expected $description
  after: $ran
$(tail -n 12 out err 2>/dev/null | cut -c 1-700 | sed 's/^/    /')
"
}

# Whether mdriver was built for glibc, which need not be the system's C library.
runs_on_glibc() {
    "$MDRIVER" -m bump -c "$ROOT/traces/learn/1-reuse.rep" --format json | grep -q '"libc": "glibc'
}

# Where there are no 4-byte pointers, a run for a 32-bit course says so. This takes that out of ./err.
drop_width_note() {
    [ "$(uname -m)" != x86_64 ] || return 0
    grep -v 'it is not tried at 32 bits' err >other-notes
    mv other-notes err
}

fails() { ! "$@"; }
status_is() { holds "status $1, not $status" [ "$status" -eq "$1" ]; }
equal() { holds "'$2', not '$1'" [ "$1" = "$2" ]; }
file_has() { holds "'$2' in $1" grep -qF -e "$2" "$1"; }
file_lacks() { holds "no '$2' in $1" fails grep -qF -e "$2" "$1"; }
file_matches() { holds "/$2/ in $1" grep -qE -e "$2" "$1"; }
out_has() { file_has out "$1"; }
out_lacks() { file_lacks out "$1"; }
out_matches() { file_matches out "$1"; }
err_has() { file_has err "$1"; }
is_empty() { holds "$1 to be empty" [ ! -s "$1" ]; }
same_files() { holds "$1 and $2 to be the same" cmp -s "$1" "$2"; }
fits_80_columns() { holds "no line over 80 columns" fails grep -q '.\{81\}' "$1"; }

# Bad input: status 2, the cause on standard error, and no results.
refused() {
    status_is 2
    err_has "$1"
    is_empty out
}

# json results.0.status prints that value of ./out, which must be strict JSON.
json() { "$TOOLS/json-get" "$1" <"${2:-out}"; }
json_is() { equal "$(json "$1")" "$2"; }
json_has() {
    json "$1" >value
    file_has value "$2"
}
# between VALUE LOW HIGH
between() { holds "$1 to be from $2 to $3" "$TOOLS/json-get" --between "$1" "$2" "$3"; }

# trace FILE LINE...
trace() {
    trace_file=$1
    shift
    printf '%s\n' "$@" >"$trace_file"
}

# eventually COMMAND...: true once the command is, within about ten seconds.
eventually() {
    tries=0
    until "$@"; do
        tries=$((tries + 1))
        [ "$tries" -lt 200 ] || return 1
        sleep 0.05
    done
}
