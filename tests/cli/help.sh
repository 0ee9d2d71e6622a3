#!/bin/sh
# The help, the man page and the completions, which all come from the option tables.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

begin '--help leads with examples, and --help-all has every option'
run "$MDRIVER" --version
out_matches '^mdriver [0-9]+\.[0-9]+\.[0-9]+$'
file_has "$ROOT/CHANGELOG.md" "## $(cut -d ' ' -f 2 out)"
run "$MDRIVER" --help
status_is 0
between "$(wc -l <out)" 10 35
equal "$(grep -E '^(Examples|Options):' out | tr -d '\n')" Examples:Options:
out_lacks --heap-limit
out_has --help-all
run "$MDRIVER" --help-all
out_has '--heap-limit SIZE'
fits_80_columns out
sed -n '/^Other commands/,/^$/s/^  \([a-z][a-z]*\) .*/\1/p' out >commands
file_has commands stats
cp out all-help

begin "each command's help fits, and its examples are made of its options"
while read -r command; do
    run "$MDRIVER" help "$command"
    mv out by-name
    run "$MDRIVER" "$command" -h
    same_files out by-name
    out_has "usage: mdriver $command"
    run "$MDRIVER" "$command" --help-all
    fits_80_columns out
    cat out >>all-help
done <commands
sed -n '/^Examples:/,/^$/s/^  mdriver //p' all-help | sed 's/  .*//; s/ -- .*//; s/-- .*//' >examples
between "$(wc -l <examples)" "$(wc -l <commands)" 100
while read -r example; do
    # shellcheck disable=SC2086
    run "$MDRIVER" $example --version
    status_is 0
done <examples
sed -n 's/^  \(-., \)\{0,1\}--\([a-z-]*\).*/\2/p' all-help | sort -u >long-options

begin 'the man page, the completions and the manual name every option and command'
between "$(wc -l <long-options)" 40 200
for format in man bash zsh fish; do
    run "$MDRIVER" help --format $format -o $format
    status_is 0
done
sed 's/\\-/-/g' man >man-text
cat "$ROOT"/docs/*.md >manual
while read -r option; do
    for file in man-text bash zsh manual; do file_has $file "--$option"; done
    file_has fish "-l $option"
done <long-options
while read -r command; do
    file_has man ".SS $command"
    file_has "$ROOT/docs/command-line.md" "\`$command\`"
done <commands

begin 'the man page is sound roff'
if command -v groff >/dev/null; then
    run groff -man -ww -Tascii -P-cbou man
    status_is 0
    is_empty err
    out_matches '^ +-m, --allocator LIST$'
    out_has "as in '2026-03-02"
else
    skip 'there is no groff'
fi

mkdir -p here/folder
: >here/app.rep

# Each of these prints what its shell offers for the last word of a line.
bash_offers() {
    # shellcheck disable=SC2016
    (cd here && bash -c '. ../bash; read -r -a COMP_WORDS <<<"$1."
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); word=${COMP_WORDS[COMP_CWORD]%.}
        _mdriver mdriver "$word" "${COMP_WORDS[COMP_CWORD - 1]}"
        printf "%s\n" "${COMPREPLY[@]}"' bash "$1")
}
fish_offers() {
    # shellcheck disable=SC2016
    (cd here && HOME=$PWD/.. fish --no-config -c 'function mdriver; end; source ../fish
        complete -C "$argv[1]" | cut -f 1' "$1")
}
# zsh completes only on a terminal. There a tab inserts the one match, and the line is echoed.
zsh_offers() {
    mkdir -p functions
    cp zsh functions/_mdriver
    # shellcheck disable=SC2016
    (cd here && zsh -f -c 'zmodload zsh/zpty; zpty shell zsh -f
        zpty -w shell "fpath=(../functions \$fpath); autoload compinit; compinit -u -D"
        zpty -w shell "mdriver() { print -r -- \$@[-1] >../offer; exit }"
        zpty -w shell "$1$2"; zpty -r shell >/dev/null; cat ../offer' zsh "$1" "$(printf '\t')")
}

for shell in bash fish zsh; do
    begin "$shell completes commands, options, their values and paths"
    if ! command -v $shell >/dev/null; then
        skip "there is no $shell"
        continue
    fi
    while IFS='|' read -r line offer; do
        equal "$(TERM=xterm "${shell}_offers" "mdriver $line" </dev/null | sed 's,/$,,')" "$offer"
    done <<'END'
gra|grade
--heap|--heap-limit
grade --rost|--roster
grade --gradebook can|canvas
-m tls|tlsf
--course csa|csapp
-f a|app.rep
stats -t f|folder
gen ran|random
END
done
