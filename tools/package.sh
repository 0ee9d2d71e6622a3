#!/bin/sh
# Writes the source tarball or the Debian package into BUILD. tools/package.mk calls it.
# usage: tools/package.sh dist BUILD
#        tools/package.sh deb BUILD MAINTAINER
set -eu
umask 022
export LC_ALL=C

stop() {
    echo "$0: $1" >&2
    exit 2
}

is_checkout() { [ -e .git ] && git rev-parse HEAD >/dev/null 2>&1; }

# Outside git, the top folder is not taken whole: people keep their allocators and grades there.
source_files() {
    if is_checkout; then
        git -c core.quotePath=false ls-files
    else
        find .ci .clang-* .gitattributes .gitignore LICENSE Makefile ./*.md mdriver.c memlib*.[ch] \
            allocators courses docs harness results tests tools traces ! -type d | sed 's|^\./||'
    fi
}

write_dist() {
    name=mdriver-$version
    result=$build/$name.tar.gz
    source_files | sort >"$scratch/files"
    tar -cf "$scratch/$name.tar" --format=gnu --owner=0 --group=0 --numeric-owner \
        --mode=u+w,go-w,a+rX --mtime="@$SOURCE_DATE_EPOCH" --transform="s|^|$name/|S" \
        -T "$scratch/files"
    gzip -9n "$scratch/$name.tar"
    mv "$scratch/$name.tar.gz" "$result"
}

# What Debian wants otherwise than `make install` has it. Its zsh does not read site-functions here.
adapt_to_debian() {
    share=$root/usr/share
    gzip -9n "$share/man/man1/mdriver.1"
    mv "$share/zsh/site-functions" "$share/zsh/vendor-completions"
    cp "$share/doc/mdriver/LICENSE" "$share/doc/mdriver/copyright"
    gzip -9n >"$share/doc/mdriver/changelog.gz" <<END
mdriver ($version) unstable; urgency=medium

  * CHANGELOG.md lists the changes.

 -- $maintainer  $(date -uR -d "@$SOURCE_DATE_EPOCH")
END
}

# dpkg-shlibdeps insists on a debian/control, though it needs nothing from it.
needed_libraries() (
    cd "$scratch"
    mkdir debian
    : >debian/control
    dpkg-shlibdeps --warnings=0 -O "$root/usr/bin/mdriver" "$root"/usr/lib/mdriver/*.so
)

write_deb() {
    command -v dpkg-shlibdeps >/dev/null || stop 'a package needs dpkg-dev; install that first'
    maintainer=$1
    root=$scratch/root
    architecture=$(dpkg --print-architecture)
    result=$build/mdriver_${version}_$architecture.deb
    "${MAKE:-make}" -s --no-print-directory install DESTDIR="$root" PREFIX=/usr
    adapt_to_debian
    mkdir "$root/DEBIAN"
    libraries=$(needed_libraries)
    size=$(du -sk --apparent-size "$root/usr" | cut -f 1)
    cat >"$root/DEBIAN/control" <<END
Package: mdriver
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $size
Depends: ${libraries#shlibs:Depends=}, gcc | clang, libc6-dev
Suggests: gdb
Section: devel
Priority: optional
Description: test, compare and grade memory allocators
 mdriver replays traces of malloc, free and realloc against allocators on a
 simulated heap. It checks every block, says why an allocator fails, and
 reports utilization and throughput. It takes the traces and submissions of
 university malloc labs as they are.
END
    (cd "$root" && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)
    dpkg-deb --root-owner-group -Zxz --build "$root" "$result" >/dev/null
}

case ${1:-}:$# in dist:2 | deb:3) ;; *) stop 'give dist BUILD, or deb BUILD MAINTAINER' ;; esac
build=$2
version=$(sed -n 's/^#define MDRIVER_VERSION "\(.*\)"$/\1/p' harness/base/base.h)
[ -n "$version" ] || stop 'harness/base/base.h does not define MDRIVER_VERSION'

# Every file of a tarball has the commit's time, so the same source gives the same bytes.
if is_checkout; then
    : "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct)}"
else
    : "${SOURCE_DATE_EPOCH:=$(date -r Makefile +%s)}"
fi
export SOURCE_DATE_EPOCH

mkdir -p "$build"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
if [ "$1" = dist ]; then write_dist; else write_deb "$3"; fi
echo "wrote $result"
