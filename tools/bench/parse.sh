#!/bin/sh
# Parsing must be at least 8 times as fast as an fscanf loop, on a long generated trace and, if
# FOLDER is given, on the course traces in FOLDER/cmu and FOLDER/csapp.
# usage: tools/bench/parse.sh MDRIVER BENCHMARK [FOLDER]
# shellcheck source=tools/bench/lib.sh
. "$(dirname "$0")/lib.sh"
mdriver=$1 benchmark=$2 folder=${3:-}

"$mdriver" gen random --ops 10000000 --live 10000 -o "$scratch/trace"
"$benchmark" "a generated trace" "$scratch/trace" || missed=1
if [ -n "$folder" ]; then
    "$benchmark" "the course traces" "$folder"/cmu/*.rep "$folder"/csapp/*.rep || missed=1
fi
finish
