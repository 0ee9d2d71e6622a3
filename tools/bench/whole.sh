#!/bin/sh
# A whole run of one fast built-in on the courses' traces, with every check on: the median of five.
# usage: tools/bench/whole.sh MDRIVER FOLDER, where FOLDER holds csapp and cmu
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"

csapp=$(milliseconds 5 "$1" -m swift -t "$2/csapp")
cmu=$(milliseconds 5 "$1" -m swift -t "$2/cmu")
echo 'a whole run of swift, in seconds'
at_most 'the CS:APP traces' "$csapp" 1000 0.4
at_most 'the CMU traces' "$cmu" 1000 2
finish
