#!/bin/sh
# PrairieLearn runs this in the image for each submission. The question's tests/ has the traces.
# If grading cannot start or is cut short, there is no results.json. PrairieLearn then reports an
# error of the grader, and records no score.
set -u
root=${AUTOGRADER_ROOT:-/grade}
MDRIVER_PROGRAM=$(cd "$(dirname "$0")" && pwd)/mdriver/mdriver
export MDRIVER_PROGRAM
mkdir -p "$root/results" "$root/student"
results=$root/results/results.json
rm -f "$results"
cd "$root/tests" || exit 1

sh grade.sh --format prairielearn "$root/student" >"$results.new" && mv "$results.new" "$results"
