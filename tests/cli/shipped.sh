#!/bin/sh
# The shipped traces, and an installed copy.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

begin 'the recipes give the shipped traces'
mkdir bin
ln -s "$MDRIVER" bin/mdriver
run env PATH="$PWD/bin:$PATH" sh -e "$ROOT/traces/recipes.txt"
status_is 0
for file in "$ROOT"/traces/*.rep; do
    name=$(basename "$file" .rep)
    case $name in
    real-*) file_matches "$ROOT/traces/recorded/record.sh" "^record $name " ;;
    *) same_files "$file" "$name.rep" ;;
    esac
done

begin 'the recorded traces are all there, hold only numbers, and fit the smallest course heap'
sed -n 's/^record \(real-[^ ]*\) .*/\1/p' "$ROOT/traces/recorded/record.sh" >names
while read -r name; do
    equal "$(grep -cv '^[acmrf ]*[-0-9 ]*$' "$ROOT/traces/$name.rep")" 0
    run "$MDRIVER" -m explicit-lifo --heap-limit 20M -c "$ROOT/traces/$name.rep"
    status_is 0
done <names

for alignment in 8 16; do
    begin_case $alignment 16 "every allocator passes the shipped suite at alignment $alignment" || continue
    run "$MDRIVER" --check-only -l --align $alignment
    status_is 0
    is_empty err
done

begin 'the learning traces show what they say'
run "$MDRIVER" -m implicit-first,implicit-best -c "$ROOT/traces/learn/4-fit.rep" --format json
json_is results.0.heap_size 28680
json_is results.1.heap_size 20488
run "$MDRIVER" -m explicit-lifo -c "$ROOT/traces/learn/5-realloc.rep" --format json
json_is results.0.heap_size 12296

begin 'an installed copy needs no checkout, and uninstalls'
mkdir checkout
cp -R "$ROOT/Makefile" "$ROOT/traces" checkout
cp "$MDRIVER" checkout/mdriver
run "${MAKE:-make}" -C checkout -o mdriver install DESTDIR="$PWD/stage area" PREFIX=/opt/m
status_is 0
rm -r checkout
for file in man/man1/mdriver.1 bash-completion/completions/mdriver zsh/site-functions/_mdriver \
    fish/vendor_completions.d/mdriver.fish; do
    file_has "stage area/opt/m/share/$file" gradebook
done
run env MDRIVER_DATA= "stage area/opt/m/bin/mdriver" -m bump --check-only --format json
status_is 0
json_has results.0.trace 'stage area/opt/m/share/mdriver/traces/'
run "${MAKE:-make}" -f "$ROOT/Makefile" uninstall DESTDIR="$PWD/stage area" PREFIX=/opt/m
equal "$(find 'stage area' -type f)" ''
