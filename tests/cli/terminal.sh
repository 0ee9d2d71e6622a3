#!/bin/sh
# What a newcomer sees: the first screen, tables on a terminal, and progress.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

trace a.rep 'a 0 100' 'a 1 200' 'f 0' 'f 1'
trace b.rep 'a 0 300' 'f 0'

begin 'a comparison ends with a row for each allocator, and -v adds the traces'
run "$MDRIVER" -m all -l --check-only a.rep b.rep
status_is 0
between "$(wc -l <out)" 15 25
out_matches '^tlsf +2/2 +[0-9.]+%$'
out_lacks a.rep
run "$MDRIVER" -m all -l --check-only a.rep b.rep -v
out_has 'Peak utilization'
out_has 'Peak resident memory'
out_matches '^b.rep +yes'

begin 'a build is quiet unless V=1'
mkdir checkout
cp "$ROOT/Makefile" "$ROOT"/memlib*.[ch] checkout
run "${MAKE:-make}" --no-print-directory -C checkout CC="$CC" build/memlib.o
status_is 0
is_empty out
rm checkout/build/memlib.o
run "${MAKE:-make}" --no-print-directory -C checkout CC="$CC" build/memlib.o V=1
out_has '-o build/memlib.o memlib.c'

begin 'this machine gives a terminal'
run "$TOOLS/on-terminal" 80 true
if [ "$status" -eq 77 ]; then
    skip 'it does not'
    exit 0
fi
status_is 0

# shown COLUMNS ARGUMENT...: ./out is all that was sent, and ./screen is what stays on the screen.
shown() {
    columns=$1
    shift
    run env -u COLUMNS TERM="${kind:-xterm}" NO_COLOR=1 "$TOOLS/on-terminal" "$columns" "$MDRIVER" "$@"
    sed "s/.*$(printf '\r\033')\[K//" out >screen
}
# Lines of a table have columns two spaces apart.
widest_row() { grep '  ' screen | awk '{ if (length > most) most = length } END { print most }'; }

long=a-folder-with-a-very-long-name/and-another-one-inside-it
mkdir -p $long
cp a.rep $long
begin 'every table fits a narrow terminal, and loses no column'
for words in "-m tlsf -V a.rep $long/a.rep" '-m tlsf,bump,buddy -v --latency a.rep b.rep' 'stats a.rep b.rep'; do
    # shellcheck disable=SC2086
    shown 50 $words
    status_is 0
    between "$(widest_row)" 30 50
done
shown 50 -m tlsf -V a.rep $long/a.rep
for title in utilization Kops/s 'peak payload' requests; do file_has screen "$title"; done
file_has screen 'inside-it/a.rep'

begin 'names that differ only at their starts are not clipped'
keys=coalesce=none:fit=best:grow=4096:tag=8
shown 60 -m explicit-lifo:$keys,explicit-addr:$keys -f a.rep
file_matches screen "^explicit-lifo:$keys +yes"
file_matches screen "^explicit-addr:$keys +yes"

begin 'a wide terminal is used, and a file keeps each row on one line'
shown 200 -m all --check-only -v a.rep b.rep
file_matches screen '^trace +bump .* swift$'
shown 50 -m tlsf -V -o file.txt a.rep $long/a.rep
file_matches file.txt "^$long/a.rep +yes .* 4\$"

begin 'long work shows its progress on a terminal, and wipes it'
run "$MDRIVER" new lab
while IFS='|' read -r words doing; do
    # shellcheck disable=SC2086
    shown 80 $words </dev/null
    status_is 0
    out_has "$doing"
    file_lacks screen "$doing"
done <<'END'
-m lab/mm.c -c a.rep|compiling lab/mm.c
-m bump a.rep|[1/1] checking bump on a.rep
stress -m tlsf --seconds 1|random traces passed;
gen random -o random.rep|making 10,000 requests
convert a.rep|reading a.rep
END

begin 'a dumb terminal, or a file, gets no progress'
kind=dumb shown 80 -m bump a.rep
out_lacks checking
run "$MDRIVER" -m bump a.rep
is_empty err
