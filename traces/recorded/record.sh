#!/bin/sh
# Records the real workloads of the shipped suite; `make recorded-traces` runs it. The inputs are
# the files beside it. A trace holds only sizes and their order, but those change with a program's
# version, so the traces are kept and not made by the build. They are from Debian 12 on x86-64:
# gcc 12.2, git 2.39, perl 5.36, Python 3.11 and SQLite 3.40.
# usage: traces/recorded/record.sh MDRIVER OUTPUT-FOLDER
set -eu
mdriver=$(realpath "$1")
output=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp "$(dirname "$0")"/* "$scratch"
cd "$scratch"

# Nothing of the user's environment or settings may shape a trace.
plainly() {
    env -i PATH=/usr/bin:/bin HOME=. LC_ALL=C GIT_CONFIG_NOSYSTEM=1 PERL_HASH_SEED=1 \
        PYTHONHASHSEED=1 PYTHONMALLOC=malloc "$@"
}

# record NAME COMMAND...
record() {
    name=$1
    shift
    plainly "$mdriver" record -o "$output/$name.rep" "$@" >/dev/null
}

# A repository in which 40 commits each rewrite parts of three files.
make_history() {
    plainly git init -q -b main .
    for commit in $(seq 40); do
        for file in 1 2 3; do
            seq $((commit * file * 5)) | sed "$commit~$((file + 6))s/\$/ changed in $commit/" \
                >"notes-$(((commit + file) % 8)).txt"
        done
        plainly git add 'notes-*'
        plainly GIT_AUTHOR_DATE="$((1700000000 + commit)) +0000" \
            GIT_COMMITTER_DATE="$((1700000000 + commit)) +0000" \
            git -c user.name=mdriver -c user.email=mdriver@example.invalid commit -qm "Edit $commit"
    done
}

record real-cc1 "$(gcc -print-prog-name=cc1)" -quiet -nostdinc -O1 sort.c.txt -o sort.s
record real-perl perl index.pl
record real-python python3 -S -s -B paths.py
record real-sqlite sqlite3 :memory: '.read shop.sql'
make_history
record real-git git log --patch --stat
