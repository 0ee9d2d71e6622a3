#!/bin/sh
# Tables, CSV, JSON and Markdown.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

trace t.rep 'a 0 100' 'a 1 200' 'f 0' 'f 1'

begin 'one trace gives a row for every built-in'
run "$MDRIVER" -f t.rep
status_is 0
is_empty err
for name in bump implicit-first implicit-next implicit-best explicit-lifo explicit-addr; do
    out_matches "^$name +yes +[0-9.]+% +[0-9,.]+ "
done
out_matches '^bump +yes +93.8%'
out_lacks "$(printf '\033')"

begin 'JSON has the documented fields'
run "$MDRIVER" -f t.rep -m implicit-first -l --format json
json_is schema 1
json_is settings.align 16
json_is settings.heap_limit 4294967296
json_is machine.arch "$(uname -m)"
json_is results 2
json_is results.0.allocator implicit-first
json_is results.0.trace t.rep
json_is results.0.status ok
json_is results.0.ops 4
json_is results.0.peak_payload 300
json_is results.0.heap_size 4104
between "$(json results.0.utilization)" 0.073099 0.0731
between "$(json results.0.ops_per_sec)" 1e3 1e10
between "$(json results.0.spread)" 0 100
json_is results.0.error null
json_is summary.0.valid true
json_is summary.0.utilization "$(json results.0.utilization)"
json_is results.1.allocator libc
json_is results.1.utilization null
json_is results.1.heap_size null
between "$(json summary.1.ops_per_sec)" 1e3 1e10

begin 'what is not measured is null, or an empty cell'
run "$MDRIVER" -c t.rep -m bump --format json
json_is results.0.ops_per_sec null
json_is results.0.spread null
json_is summary.0.ops_per_sec null
run "$MDRIVER" --check-only -f t.rep -m bump --format csv
out_matches '^allocator,trace,status,ops,peak_payload,heap_size,utilization,ops_per_sec,spread,error,error_kind,error_line,'
out_matches '^bump,t.rep,ok,4,300,320,0.9375,,,,,,'

begin 'a failure is one row of CSV'
run "$TOOLS/mdriver-broken" -f t.rep -m overlaps --format csv
between "$(wc -l <out)" 2 2
out_matches '^overlaps,t.rep,invalid,4,300,,,,,.*overlaps a live one.*,overlap,2,'

begin 'many traces and allocators lead with a summary, in 80 columns'
run "$MDRIVER" -t "$ROOT/traces/learn" -l --rounds 2
status_is 0
fits_80_columns out
sed -n 3,4p out >top
file_matches top '^allocator +valid +utilization +Kops/s +time vs fastest$'
file_matches top '^bump +5/5 '
out_lacks 'Peak utilization'
run "$MDRIVER" -t "$ROOT/traces/learn" -m bump,tlsf,tight -v --check-only
out_has 'Peak utilization'
out_matches '^4-fit.rep '

begin 'figures that a weight leaves out are marked'
trace weightless.rep 0 1 1 8 'a 0 8'
run "$MDRIVER" --check-only -m bump t.rep weightless.rep
out_matches '^weightless.rep +yes +\(50.0%\)'
out_matches '^summary +2/2 +93.8%$'

begin 'names stay text'
name=$(printf '=a,"b"|<i>\033[1m\n.rep')
cp t.rep "$name"
run "$MDRIVER" -m bump -c "$name" --format json
json_is results.0.trace "$name"
run "$MDRIVER" -m bump -c "$name" --format csv
out_has "bump,\"'=a,\"\"b\"\"|<i>\\x1b[1m"
run "$MDRIVER" -m bump -c "$name" -f t.rep --format markdown
out_has '| =a,"b"\|&lt;i\>'
out_matches '^\| -+ \| -+ \| -+: \|'
run "$MDRIVER" -m bump -c "$name"
out_has '\x1b[1m\x0a.rep'

begin '-o takes its format from the name'
run "$MDRIVER" -m bump -c t.rep -o r.json
is_empty out
equal "$(json results.0.ops r.json)" 4

begin 'an output that cannot be written is an error, and nothing is lost'
run "$MDRIVER" -c t.rep -o missing/r.csv
refused 'cannot write missing/r.csv'
run "$MDRIVER" -c t.rep -o t.rep
refused 'would overwrite'
file_has t.rep 'a 0 100'
run "$MDRIVER" -c nothing.rep -o r.json
equal "$(json results.0.ops r.json)" 4
"$MDRIVER" -c t.rep >/dev/full 2>err
equal $? 2
err_has 'No space left'

begin 'a terminal gets colour and progress, and NO_COLOR is honoured'
if script -qec true /dev/null >/dev/null 2>&1; then
    run env TERM=xterm script -qec "'$MDRIVER' -m bump -c t.rep" /dev/null
    out_has "$(printf '\033[32myes')"
    out_has '[1/1] checking bump on t.rep'
    run env TERM=xterm NO_COLOR=1 script -qec "'$MDRIVER' -m bump -c t.rep" /dev/null
    out_has ' yes '
    out_lacks "$(printf '\033[0m')"
else
    skip 'no script command'
fi

begin 'the parts of the heap at the peak are right, and sum to its size'
run "$MDRIVER" -m implicit-first,bump -c t.rep --format json
parts() { for part in payload tags padding free unknown; do json "results.$1.breakdown.$part"; done; }
equal "$(parts 0 | tr '\n' ' ')" '300 40 20 3744 0 '
equal "$(parts 1 | tr '\n' ' ')" '300 0 20 0 0 '
json_is results.0.breakdown.largest_free 3744
json_is results.0.overhead 12.68
run "$MDRIVER" -c "$ROOT/traces/mixed.rep" --format json
index=0
while [ $index -lt "$(json results)" ]; do
    parts $index >sizes
    holds 'no part to be negative' fails grep -q -e - sizes
    equal "$(($(tr '\n' + <sizes)0))" "$(json results.$index.heap_size)"
    index=$((index + 1))
done
run "$MDRIVER" -m implicit-first -c t.rep -V
out_matches '^implicit-first +7.3% +1.0% +0.5% +91.2% +3.66 KiB +1268.00%'
