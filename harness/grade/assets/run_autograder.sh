#!/bin/sh
# Gradescope runs this for each submission, from a copy beside source/ and submission/.
# If grading cannot start or is cut short, there is no results.json. Gradescope then reports that
# the autograder failed, and records no score.
set -u
root=${AUTOGRADER_ROOT:-$(cd "$(dirname "$0")" && pwd)}
[ -d "$root/source" ] || root=$(dirname "$root")
mkdir -p "$root/results"
results=$root/results/results.json
rm -f "$results"
cd "$root/source" || exit 1

[ -x mdriver/mdriver ] || sh setup.sh || exit 1
sh grade.sh --format gradescope "$root/submission" >"$results.new" && mv "$results.new" "$results"
