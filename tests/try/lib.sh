# shellcheck shell=sh
# For the scripts that test try, and replay on threads.
# shellcheck source=tests/record/lib.sh
. "$ROOT/tests/record/lib.sh"
export PROGRAM="$TOOLS/try-program" MIB=1048576

# library FILE [FLAG]
library() {
    $CC -D_GNU_SOURCE -shared -fPIC -fno-builtin -o "$1" ${2:+"$2"} "$ROOT/tests/peers/library.c"
}

# A sanitizer's build of mdriver has a malloc of its own, and cannot run a peer's library.
needs_peers() {
    library libpages.so
    LD_PRELOAD=./libpages.so "$MDRIVER" --version >/dev/null 2>&1 && return
    begin 'libraries as peers'
    skip 'this build of mdriver has a malloc of its own'
    exit 0
}
