#!/bin/sh
# Gradescope runs this once, to build the autograder's image.
set -eu
cd "$(dirname "$0")"
missing=''
for tool in make $(cat compilers); do
    command -v "$tool" >/dev/null || missing="$missing $tool"
done
if [ -n "$missing" ]; then
    apt-get update
    # shellcheck disable=SC2086
    DEBIAN_FRONTEND=noninteractive apt-get install -y libc6-dev binutils $missing
fi
make -s -C mdriver -j2 CC="$(head -n 1 compilers)" CFLAGS=-O2
