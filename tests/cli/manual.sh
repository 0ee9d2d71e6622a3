#!/bin/sh
# The manual: its commands run, its options exist, and its links lead somewhere.
#
# In the README and the starting pages, a command is a line of an indented block that starts with
# "$ ", "make " or "./mdriver ". Each page's commands run in order, in a fresh copy of what a clone
# holds. A command must exit with 0, unless it ends with one of these comments:
#
#   # exits with N    it must exit with N
#   # needs NAME      it is run only where the library NAME is installed
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

STARTING_PAGES='README.md docs/students.md docs/teachers.md docs/graders.md docs/engineers.md'
top=$PWD

commands_of() { sed -n -e 's/^    \$ //p' -e '/^    make /s/^ *//p' -e '/^    \.\/mdriver /s/^ *//p' "$1"; }

# A recorded program must use the C library that mdriver was built for.
# shellcheck disable=SC2086,SC2317 # CC may hold flags; the pages call this
cc() { command ${CC:-cc} "$@"; }

is_installed() { "$MDRIVER" -m "$1" -c "$ROOT/traces/learn/1-reuse.rep" >/dev/null 2>&1; }

# Such a build has a malloc of its own, so it cannot run the installed libraries that try would add.
is_sanitized() { ASAN_OPTIONS=help=1 "$MDRIVER" --version 2>&1 | grep -q AddressSanitizer; }

run_command() {
    line=$1 expected=0
    case $line in
    *'# exits with '*) expected=${line##*# exits with } ;;
    *'# needs '*) is_installed "${line##*# needs }" || return 0 ;;
    *'mdriver try -- '*) ! is_sanitized || return 0 ;;
    esac
    case $line in
    # Even under -n, make runs a recipe that names $(MAKE), as that of the tests does. So it gets a
    # shell that does nothing.
    'make '*) line="${MAKE:-make} -n -C \"\$ROOT\" SHELL=true ${line#make }" ;;
    # Not every kernel has a full sandbox, and these files are our own.
    './mdriver grade '*) line="./mdriver grade --allow-weak-sandbox ${line#./mdriver grade }" ;;
    esac
    run eval "$line" </dev/null
    status_is "$expected"
}

# broken_links PAGE... prints each relative link that leads to no file, or to no heading of a page.
# Anchors are made from headings as GitHub makes them.
broken_links() {
    awk '
        function read_anchors(page,    text, fenced, anchor) {
            if (page in known) return
            known[page] = 1
            while ((getline text <page) > 0) {
                if (text ~ /^```/) fenced = !fenced
                if (fenced || !sub(/^#+ /, "", text)) continue
                anchor = tolower(text)
                gsub(/[^a-z0-9_ -]/, "", anchor)
                gsub(/ /, "-", anchor)
                anchors[page, anchor] = 1
                anchors[page, anchor "-" uses[page, anchor]++] = 1
            }
            close(page)
        }
        function check(link,    parts, path) {
            split(link, parts, "#")
            path = FILENAME
            if (parts[1] != "") {
                sub(/[^\/]*$/, "", path)
                path = path parts[1]
                if (!(path in exists)) exists[path] = system("test -e \"" path "\"") == 0
                if (!exists[path]) return 0
            }
            if (parts[2] == "") return 1
            read_anchors(path)
            return (path, parts[2]) in anchors
        }
        {
            for (rest = $0; match(rest, /\]\([^) ]+\)/); rest = substr(rest, after)) {
                after = RSTART + RLENGTH
                link = substr(rest, RSTART + 2, RLENGTH - 3)
                if (link !~ /^[a-z]+:/ && !check(link)) print FILENAME ":" FNR ": " link
            }
        }' "$@"
}

# missing_pages FOLDER prints each page that a file there names and that does not exist. The files of
# tests/release stay as an earlier release wrote them.
missing_pages() (
    cd "$1" || exit 1
    find . \( -name .git -o -name build -o -name '*.md' -o -name '*.rep' -o -name mdriver \
        -o -path ./tests/release -o -path ./tests/cli/manual.sh \) -prune -o -type f \
        -exec grep -oHE '(docs|results)/[A-Za-z0-9_-]+\.md' {} + |
        while IFS=: read -r file page; do
            [ -f "$page" ] || echo "$file: $page"
        done
)

# unknown_options PAGE prints each long option in the page's `code` that no help text has.
unknown_options() {
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    grep -o '`[^`]*`' "$1" | grep -oE '[` ]--[a-z][a-z-]*' | cut -c 2- | sort -u |
        while read -r option; do
            grep -qE -e "$option([^a-z-]|\$)" "$top/help" || echo "$option"
        done
}

{
    "$MDRIVER" --help
    "$MDRIVER" --help-all
    for command in new stress show explain plot grade record try; do
        "$MDRIVER" $command --help
        "$MDRIVER" $command --help-all
    done
} >help 2>/dev/null

for page in $STARTING_PAGES; do
    begin "the commands of $page run, and its options exist"
    clone=$top/$(basename "$page" .md)
    mkdir "$clone" && cd "$clone" || exit 1
    cp -R "$ROOT/traces" "$ROOT/courses" "$ROOT/tools" .
    ln -s "$MDRIVER" mdriver
    commands_of "$ROOT/$page" >"$top/commands"
    holds 'some commands' [ -s "$top/commands" ]
    while IFS= read -r shown; do
        run_command "$shown"
    done <"$top/commands"
    run unknown_options "$ROOT/$page"
    is_empty out
    cd "$top" || exit 1
done

begin 'every relative link and anchor resolves'
links_of_the_manual() (cd "$ROOT" && broken_links ./*.md docs/*.md results/*.md)
run links_of_the_manual
status_is 0
is_empty out

begin 'every page that a source file or a script names exists'
run missing_pages "$ROOT"
status_is 0
is_empty out

begin 'these checks notice a wrong command, option, link, anchor and page'
mkdir -p wrong/docs
cat >wrong/docs/a.md <<'PAGE'
# The `first` page

[Sound](#the-first-page), [no file](b.md), [sound](../docs/a.md#the-first-page), [no heading](a.md#second).
Give `--check-only`, not `--check`.

    $ "$MDRIVER" --no-such-option
    make no-such-target
PAGE
echo '/* See docs/a.md and docs/b.md. */' >wrong/source.c
equal "$(broken_links wrong/docs/a.md | cut -d ' ' -f 2 | tr '\n' ' ')" 'b.md a.md#second '
equal "$(missing_pages wrong)" './source.c: docs/b.md'
equal "$(unknown_options wrong/docs/a.md)" --check
commands_of wrong/docs/a.md | while IFS= read -r shown; do
    (problems='' && run_command "$shown" && echo "$problems")
done >noticed
equal "$(grep -c 'expected status 0, not 2' noticed)" 2
