#!/bin/sh
# Whether replay predicts the allocator under which a real program takes the least memory. They
# agree if, under try, replay's choice is within 5% of the smallest. The target is 7 programs of 8.
# Run it in a git checkout. It needs jemalloc, mimalloc, tcmalloc, and the programs below.
# usage: tools/bench/prediction.sh MDRIVER TRY-PROGRAM
set -eu
mdriver=$1 program=$2
allocators=libc,jemalloc,mimalloc,tcmalloc
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
exec </dev/null
export PYTHONMALLOC=malloc
agreed=0

# column NAME FILE: that column of a CSV file, on one line.
column() {
    awk -F, -v name="$1" '{ sub(/\r$/, "") }
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next } { printf "%s ", $at }' "$2"
}

# compare NAME COMMAND...
compare() {
    name=$1
    shift
    "$mdriver" record -o "$scratch/app.rep" -- "$@" >/dev/null 2>"$scratch/said" ||
        { cat "$scratch/said" >&2; exit 2; }
    "$mdriver" -m $allocators -c "$scratch/app.rep" -o "$scratch/replay.csv"
    "$mdriver" try -m $allocators --runs 3 -o "$scratch/try.csv" -- "$@"
    if echo "$(column peak_resident "$scratch/replay.csv")$(column peak_rss "$scratch/try.csv")" |
        awk -v name="$name" -v threads="$(column threads "$scratch/replay.csv")" '{
            chosen = 1; least = 5
            for (i = 2; i <= 4; i++) {
                if ($i < $chosen) chosen = i
                if ($(i + 4) < $least) least = i + 4
            }
            printf "%-14s %7d", name, threads + 0
            for (i = 1; i <= 8; i++) printf "%s%7.1f", i % 4 == 1 ? "  |" : "", $i / 1048576
            agrees = $(chosen + 4) <= 1.05 * $least
            print agrees ? "  agree" : "  DISAGREE"
            exit !agrees
        }'; then
        agreed=$((agreed + 1))
    fi
}

cat harness/*/*.c harness/*/*/*.c docs/*.md >"$scratch/text"
for _ in 1 2 3 4 5 6 7 8; do cat "$scratch/text"; done >"$scratch/long"
cc -E -I. -D_GNU_SOURCE harness/trace/read.c >"$scratch/read.i"

echo "MiB under $allocators: by replay, then by try"
compare python3 python3 -c 'import json
rows = [{"id": i, "name": str(i) * 3, "tags": list(range(i % 7))} for i in range(40000)]
print(len(json.loads(json.dumps(rows))))'
compare sqlite3 sqlite3 :memory: 'create table t(a, b); with recursive n(i) as (select 1 union all
select i + 1 from n where i < 100000) insert into t select i, printf("%0*d", i % 90, i * 7919) from n;
create index x on t(b); select count(distinct b) from t;'
# shellcheck disable=SC2016
compare perl perl -ne '$seen{$_}++, push @{$at{$_}}, $. for /\w+/g; END { print 0 + keys %seen }' \
    "$scratch/text"
compare cc1 "$(cc -print-prog-name=cc1)" -quiet -O2 "$scratch/read.i" -o "$scratch/read.s"
compare 'git log' git log -p -n 40
compare 'turns' "$program" turns 40000
compare 'git grep' git grep --threads 4 -c -e alloc HEAD HEAD~10 HEAD~20
compare 'xz' xz -1 -T4 --block-size=1MiB -c "$scratch/long"
echo "$agreed of 8 agree"
[ "$agreed" -ge 7 ]
