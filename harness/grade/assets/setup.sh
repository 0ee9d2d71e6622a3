#!/bin/sh
# Builds mdriver into the autograder's image, first installing whatever tools the image lacks.
set -eu
cd "$(dirname "$0")"
has() { command -v "$1" >/dev/null; }

missing=''
for tool in make $(cat compilers); do
    has "$tool" || missing="$missing $tool"
done
# shellcheck disable=SC2086
if [ -z "$missing" ]; then
    :
elif has apt-get; then
    apt-get update
    DEBIAN_FRONTEND=noninteractive apt-get install -y libc6-dev binutils $missing
elif has dnf; then
    dnf install -y glibc-devel binutils diffutils $missing
elif has microdnf; then
    microdnf install -y glibc-devel binutils diffutils $missing
elif has yum; then
    yum install -y glibc-devel binutils diffutils $missing
else
    echo "This image lacks$missing, and has no apt-get, dnf or yum to install with." >&2
    exit 1
fi
make -s -C mdriver -j2 CC="$(head -n 1 compilers)" CFLAGS=-O2
