#!/bin/sh
# Compares mdriver's reading of a collection of traces with figures from elsewhere.
# FOLDER/expected.tsv has a header, then for each trace: file, requests, peak payload, weight.
# usage: tools/check-traces.sh MDRIVER FOLDER
set -eu
[ $# -eq 2 ] || { echo "usage: $0 MDRIVER FOLDER" >&2; exit 2; }
passed=0 failed=0
{
    read -r _
    while read -r file ops peak weight _; do
        found=$("$1" stats --format csv -f - <"$2/$file" 2>/dev/null | tail -n 1 | cut -d, -f2-4)
        if [ "$found" = "$ops,$peak,$weight" ]; then
            passed=$((passed + 1))
        else
            echo "$file: found $found, expected $ops,$peak,$weight"
            failed=$((failed + 1))
        fi
    done
} <"$2/expected.tsv"
echo "$passed passed, $failed failed"
[ "$passed" -gt 0 ] && [ "$failed" -eq 0 ]
