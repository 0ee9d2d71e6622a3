#!/bin/sh
# Installs a toolchain from conda-forge, builds mdriver with it, and runs smoke.sh on that build.
# `make test-compilers` runs it.
# usage: tests/portability/compiler.sh BUILD PACKAGE...
# shellcheck source=tests/portability/lib.sh
. tests/portability/lib.sh
shift
packages=$*
prefix=$scratch/toolchain
target=$prefix/bin/x86_64-conda-linux-gnu

# gcc comes with a glibc, which its programs are made to run on, in place of the system's.
wrap_gcc() {
    libraries=$prefix/x86_64-conda-linux-gnu/sysroot/lib64
    cat >"$prefix/bin/gcc" <<END
#!/bin/sh
exec "$target-gcc" "-Wl,--dynamic-linker=$libraries/ld-linux-x86-64.so.2" "-Wl,-rpath,$libraries" "\$@"
END
    chmod +x "$prefix/bin/gcc"
    ln -sf "$target-ar" "$prefix/bin/ar"
    ln -sf "$target-addr2line" "$prefix/bin/addr2line"
}

install_toolchain() {
    micromamba create -y -p "$prefix" -c conda-forge "$@" >installed 2>&1 || {
        cat installed
        echo "cannot install $packages; that needs micromamba, on x86-64" >&2
        exit 2
    }
    export CC=clang PATH="$prefix/bin:$PATH"
    if [ ! -x "$prefix/bin/clang" ]; then
        CC=gcc
        wrap_gcc
    fi
    ln -sf "$CC" "$prefix/bin/cc"
}

all_tests() {
    builds_quietly all || return
    mkdir smoke
    cd smoke && MDRIVER_DATA=$ROOT sh "$ROOT/tests/portability/smoke.sh" || return
    "$MDRIVER" -m bump -c t.rep --format json >out
    echo "built by $(json machine.compiler), with $(make --version | head -n 1);" \
        "ran on $(json machine.libc)"
}

install_toolchain "$@"
conclude "$packages" all_tests
