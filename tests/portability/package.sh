#!/bin/sh
# The tarball, and the Debian package that is built from it. `make test-package` runs it.
# usage: tests/portability/package.sh BUILD
# shellcheck source=tests/portability/lib.sh
. tests/portability/lib.sh

without_root() {
    if [ "$(id -u)" -eq 0 ]; then
        setpriv --reuid=65534 --regid=65534 --clear-groups env HOME="$scratch" "$@"
    else
        "$@"
    fi
}

# The scratch root has no other package, so the dependencies are checked apart.
in_scratch_root() {
    run env PATH="$PATH:/usr/sbin:/sbin" dpkg --root="$scratch/root" --log="$scratch/dpkg.log" \
        --force-not-root --force-depends "$@"
}

test_tarball() {
    begin 'make dist writes a tarball with one folder, and nothing that was built'
    run make -s -C "$ROOT" dist BUILD="$scratch/dist"
    status_is 0
    name=$(basename dist/*.tar.gz .tar.gz)
    tar -tf "dist/$name.tar.gz" >listed
    equal "$(cut -d / -f 1 listed | sort -u)" "$name"
    holds 'no build product' fails grep -E "^$name/(build/|mdriver\$|\.git/)" listed

    begin "the unpacked tarball gives the same tarball, whatever is left in its top folder"
    mkdir -m 777 'a folder'
    without_root tar -xf "dist/$name.tar.gz" -C 'a folder'
    source="a folder/$name"
    student "$source/mm.c"
    run without_root make -s -C "$source" dist
    same_files "$source/build/$name.tar.gz" "dist/$name.tar.gz"
}

test_package() {
    begin 'the tarball builds a package, without root'
    run without_root make -s -C "$source" deb MAINTAINER="A Course's Staff <staff@example.edu>"
    status_is 0
    is_empty err
    mv "$source"/build/*.deb package.deb || return
    rm -rf 'a folder'
    equal "$(dpkg-deb -f package.deb Maintainer)" "A Course's Staff <staff@example.edu>"
    equal "mdriver-$(dpkg-deb -f package.deb Version)" "$name"
    dpkg-deb -c package.deb >listed
    equal "$(awk '{ print $2 }' listed | sort -u)" root/root
    for file in man/man1/mdriver.1.gz bash-completion/completions/mdriver zsh/vendor-completions/_mdriver \
        fish/vendor_completions.d/mdriver.fish doc/mdriver/copyright doc/mdriver/changelog.gz; do
        file_has listed "./usr/share/$file"
    done

    begin 'it installs, and this system has what it depends on'
    mkdir -p root/var/lib/dpkg/updates root/var/lib/dpkg/info
    : >root/var/lib/dpkg/status
    in_scratch_root --install package.deb
    status_is 0
    holds 'the right checksums' sh -c 'cd root && md5sum --quiet -c var/lib/dpkg/info/mdriver.md5sums'
    run dpkg-checkbuilddeps -I -d "$(dpkg-deb -f package.deb Depends)" /dev/null
    status_is 0

    begin 'from another folder it scores a file on its own traces, and records a program'
    MDRIVER=$scratch/root/usr/bin/mdriver
    equal "$("$MDRIVER" --version | head -n 1 | tr ' ' -)" "$name"
    student mm.c
    run "$MDRIVER" -m mm.c --format json
    status_is 0
    json_has results.0.trace root/usr/share/mdriver/traces/
    between "$(json summary.0.score)" 30 100
    run "$MDRIVER" record -o ls.rep -- ls
    status_is 0
    file_matches ls.rep '^a [0-9]+ [0-9]+$'

    begin 'purging it leaves nothing'
    in_scratch_root --purge mdriver
    status_is 0
    equal "$(find root -mindepth 1 -path root/var -prune -o -print)" ''
}

all_tests() {
    test_tarball
    test_package
}
conclude package all_tests
