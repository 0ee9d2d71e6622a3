#!/bin/sh
# Opens reports in headless Chromium. Each is loaded with drive.js at its end, which works the page
# and writes what it found into it. `make test-browser` calls this.
# usage: tests/browser/run.sh PROGRAM BUILD
set -u
root=$(pwd)
mdriver=$(cd "$(dirname "$1")" && pwd)/$(basename "$1")
broken=$(cd "$2/tests" && pwd)/mdriver-broken
browser=${CHROMIUM:-$(command -v chromium || command -v chromium-browser || command -v google-chrome)}
if [ -z "$browser" ]; then
    echo 'test-browser needs Chromium (Debian: chromium), on the PATH or in CHROMIUM' >&2
    exit 2
fi
scratch=$(mktemp -d) || exit 2
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
cd "$scratch" || exit 2
# Chromium will not start as root with its sandbox on.
as_root=$([ "$(id -u)" -ne 0 ] || echo --no-sandbox)

# browse PAGE [FLAG...] leaves the page as it ended in ./dom, and its console in ./console.
browse() {
    page=$1
    shift
    timeout 120 "$browser" --headless ${as_root:+"$as_root"} --disable-gpu --disable-quic \
        --no-first-run --disable-background-networking --disable-component-update --disable-sync \
        --user-data-dir="$scratch/profile" --enable-logging=stderr --virtual-time-budget=60000 \
        --dump-dom "$@" "file://$scratch/$page" >dom 2>browser.log
    grep ':CONSOLE' browser.log >console
}

# drive SCENE TRACE [FLAG...] plays that scene of drive.js on SCENE.html.
drive() {
    scene=$1 trace=$2
    shift 2
    {
        cat "$scene.html"
        echo "<script type=\"text/plain\" id=\"trace-text\" data-scene=\"$scene\">"
        cat "$trace"
        echo '</script><script>'
        cat "$root/tests/browser/drive.js"
        echo '</script>'
    } >driven.html
    browse driven.html "$@"
    sed -n 's/^verdict: //p' dom
    grep -q '^verdict: ok .* ran to its end' dom || echo "FAIL $scene: the scene did not end"
    if [ -s console ]; then
        echo "FAIL $scene: the console is not empty: $(cat console)"
    fi
}

scenes() {
    echo '<script>missing()</script>' >faulty.html
    browse faulty.html
    if grep -q 'missing is not defined' console; then
        echo 'ok an error on the console is noticed'
    else
        echo "FAIL an error on the console goes unnoticed: $(tail -n 5 browser.log)"
    fi

    # shellcheck disable=SC2016
    hostile='"`id`'\''<script>alert(1)<!--<img src=x onerror=alert(2)>.rep'
    printf '%s\n' '# a comment' 'a 7 100' 'a 9223372036854775807 32' '' 'r 7 300' 'w 7 8' \
        'f 9223372036854775807' 'c 2 16' 'f 7' >"$hostile"
    "$broken" report -m bump,explicit-lifo,overlaps,libc -f "$hostile" -o small.html 2>/dev/null
    drive small "$hostile" --window-size=1100,900

    "$mdriver" report -m bump,explicit-lifo,implicit-first -l --check-only \
        -f "$root/traces/mixed.rep" -o mixed.html
    drive mixed "$root/traces/mixed.rep" --window-size=1100,900
    cp mixed.html phone.html
    drive phone /dev/null --window-size=500,800 --blink-settings=preferredColorScheme=0

    # Too long to keep whole. The heap's limit stops the first allocator part of the way through.
    "$mdriver" gen strings --ops 600000 --live 2000 -o long.rep
    "$mdriver" report -m bump,explicit-lifo --heap-limit 8M --check-only -f long.rep \
        -o long.html 2>/dev/null
    drive long long.rep --window-size=1100,900

    # So many blocks are live that they cannot all be kept.
    "$mdriver" gen ramp --ops 800000 -o crowded.rep
    "$mdriver" report -m bump --check-only -f crowded.rep -o crowded.html
    drive crowded crowded.rep --window-size=1100,900
}

scenes >log
grep -v '^ok ' log
passed=$(grep -c '^ok ' log)
failed=$(grep -c '^FAIL ' log)
echo "browser: $passed passed, $failed failed"
[ "$passed" -gt 0 ] && [ "$failed" -eq 0 ]
