#!/bin/sh
# Options, bad input, and the small subcommands.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

trace t.rep 'a 0 100' 'a 1 200' 'f 0' 'f 1'

begin 'list describes each allocator'
run "$MDRIVER" list
out_matches '^implicit-best +walks every block'
run "$MDRIVER" list --format json
json_is allocators.0.name bump

# rejects CAUSE ARGUMENT...
rejects() {
    cause=$1
    shift
    begin "rejects $*"
    run "$MDRIVER" "$@"
    refused "$cause"
}

printf 'a 0 1\nf zero\n' >bad.rep
: >empty.rep
mkdir nothing
rejects 'no option --frob' --frob
rejects '-f needs a value' -f
rejects 'a power of two' --align 24
rejects 'a size from' --heap-limit 4X
rejects 'a number of seconds' -s soon
rejects 'table, csv, json or markdown' --format xml
rejects 'no allocator "bumpy"' -m bump,bumpy
rejects '"stat" is neither a command nor a trace' stat
rejects 'missing.rep: cannot open the trace: No such file' -f missing.rep
rejects 'empty.rep:1: the file is empty' -f empty.rep
rejects 'bad.rep:2: the id "zero"' -f t.rep -f bad.rep
rejects binary -f "$MDRIVER"
rejects binary -f /dev/zero
rejects 'holds no traces' -t nothing
rejects 't.rep:2: the peak payload is 300 bytes' -f t.rep --heap-limit 299
err_has 'limit is 299 bytes'
err_has '--heap-limit'
rejects 'no pattern "spiral"' gen spiral
rejects 'a command goes before its options' -m bump stress
rejects 'That is an option of' --roster class.csv
rejects 'a whole number from 1' gen random --ops 0

begin 'options cluster, and -v takes a number or none'
for flags in -lv '-l -v 2' -lv2 -Vl '-vl -j1 -s5'; do
    # shellcheck disable=SC2086
    run "$MDRIVER" $flags -mbump --check-only -ft.rep
    status_is 0
    out_matches '^libc +yes'
done

begin 'a trace can come from standard input'
run "$MDRIVER" -f - -m bump --format json <t.rep
json_is results.0.ops 4

begin 'warnings go to standard error, and the run goes on'
trace odd.rep 'a 0 8' 'f 1' 'f 2'
run "$MDRIVER" -c odd.rep -m bump --format json
status_is 0
json_is results.0.ops 3
equal "$(cat err)" 'odd.rep:2: warning: id 1 is freed but is not live; replayed as free(NULL)'

begin '-t finds traces by content, and passes over the rest'
mkdir folder
cp t.rep folder/trace_v0
cp t.rep folder/b.script
echo 'a README about traces' >folder/README
printf 'all:\n\techo\n' >folder/Makefile
run "$MDRIVER" -t folder -m bump --check-only --format json
json_is results 2
json_is results.1.trace folder/trace_v0
err_has 'Makefile, README'

begin 'a huge limit and a huge block cost little'
trace huge.rep 'a 4000000000 3000000000' 'r 4000000000 100' 'f 4000000000'
run "$MDRIVER" -f huge.rep -m explicit-lifo --heap-limit 1T
status_is 0
out_matches '^explicit-lifo +yes +100\.0% .* 2\.79 GiB$'

# JSON also reports resident memory, and to measure that every page of the block is touched.
if begin_slow 'the heap of a huge block is reported to the byte'; then
    run "$MDRIVER" -f huge.rep -m explicit-lifo --heap-limit 1T --format json
    status_is 0
    json_is results.0.heap_size 3000000024
fi

begin 'a trace of no bytes has no utilization'
trace zero.rep 'a 0 0' 'f 0' 'f -1' 'r 1 0'
run "$MDRIVER" -f zero.rep -m bump -l --format json
status_is 0
json_is results.0.utilization null

begin 'stats gives the peak, the distributions and the bound'
run "$MDRIVER" stats -f t.rep
out_has '300 bytes, at line 2'
out_has '93.8% at alignment 16'
out_matches '129 to 256 +1 +50.0%'
run "$MDRIVER" stats t.rep --align 4 --format json
json_is traces.0.best_utilization 1
json_is traces.0.lifetimes.median 2

begin 'gen writes a trace of the length asked'
run "$MDRIVER" gen realloc --ops 501 --seed 3 -o made.rep
run "$MDRIVER" -D -c made.rep -l --format json
status_is 0
is_empty err
json_is results.0.ops 501

# suggests NAME ARGUMENT...
suggests() {
    meant=$1
    shift
    begin "suggests $meant for $*"
    run "$MDRIVER" "$@"
    refused "Did you mean $meant?"
}

: >mine.c
suggests 'mdriver grade' grde --roster class.csv
suggests 'mdriver stats' stat
suggests --check-only --check
suggests --heap-limit --heap_limit=1M
suggests --help -help
suggests --cost -cost
suggests --latency -latency
suggests --min-heap -min-heap
suggests --seconds stress --secnds 1
suggests tlsf -m bump,tlfs
suggests explicit-lifo -m explicit-lifp:footer=free
suggests mine.c -m mine
suggests jemalloc -m JEMalloc
suggests cs107 --course cs170
suggests json --format jsn
suggests random gen radnom
suggests gradescope bundle gradscope -o bundle.zip
suggests explain help explian

begin 'suggests nothing for a word that is near no name'
for words in xylophone --xylophone '-m xylophone' '-m x'; do
    # shellcheck disable=SC2086
    run "$MDRIVER" $words
    status_is 2
    file_lacks err 'Did you mean'
done
