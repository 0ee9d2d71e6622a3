#!/bin/sh
# Gradescope runs this for each submission, from a copy beside source/ and submission/.
set -u
root=${AUTOGRADER_ROOT:-$(cd "$(dirname "$0")" && pwd)}
[ -d "$root/source" ] || root=$(dirname "$root")
mkdir -p "$root/results"
results=$root/results/results.json
cd "$root/source" || exit 1

# This stands if grading is cut short, or cannot start.
echo '{"score": 0, "output_format": "text", "output": "The autograder did not finish. That says' \
    'nothing of your allocator; please tell the course staff."}' >"$results"
[ -x mdriver/mdriver ] || sh setup.sh || exit 1
sh grade.sh --format gradescope "$root/submission" >"$results.new" && mv "$results.new" "$results"
