#!/bin/sh
# mdriver plot and mdriver report, as files. tests/browser has what takes a browser.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

trace small.rep '# a comment' 'a 7 96' 'a 8 32' 'f 7' 'a 9 64' 'f 8'
trace other.rep 'a 0 4000' 'f 0'
# shellcheck disable=SC2016
hostile='x`touch ran`"'\''.system("touch ran")."<script>&@a%s_1.rep'
cp small.rep "$hostile"
has() { command -v "$1" >/dev/null; }
starts_with() { equal "$(head -c "${#2}" "$1")" "$2"; }

begin 'the default is the utilization plot, as SVG, with the figures of the table'
run "$MDRIVER" plot -m bump,explicit-lifo -f small.rep --one-scale
status_is 0
is_empty err
starts_with out '<svg xmlns="http://www.w3.org/2000/svg"'
for part in payload peak perfect_fit heap; do out_has "class=\"$part\""; done
out_has '>request number<'
out_has 'small.rep: 5 requests, peak payload 128 B'
out_has '>bump: 66.7% of 192 B<'

begin 'a heap map has each block over its lifetime, at its address'
run "$MDRIVER" plot -m bump -f small.rep --kind heapmap -o map.gp
status_is 0
is_empty out
equal "$(sed -n '/^.blocks_/,/^END/p' map.gp | sed '1d;$d' | tr '\n' ,)" '1 0 3 96,2 96 5 128,4 128 6 192,'
file_has map.gp 'set label "id 9"'
file_has map.gp 'set output "./"."map.pdf"'

begin 'a heap that dwarfs the others has its own scale, unless told otherwise'
run "$MDRIVER" plot -m bump,explicit-lifo -f small.rep --kind heapmap
out_has '>own scale<'
run "$MDRIVER" plot -m bump,explicit-lifo -f small.rep --kind heapmap --one-scale
out_lacks 'own scale'
equal "$(grep -c '>4 KiB<' out)" 2

begin 'the breakdown shows shares of the heap, and over several traces their mean'
run "$MDRIVER" plot -m bump -f small.rep --kind breakdown
out_has '>66.7<'
out_has '>33.3<'
run "$MDRIVER" plot -m bump,libc -f small.rep -f other.rep --kind breakdown
out_has '>83.3<'
out_has 'Not shown: libc'

begin 'the trade-off labels each allocator, and libc is a line'
run "$MDRIVER" plot -m bump,explicit-lifo -l -f small.rep --kind tradeoff
status_is 0
for name in bump explicit-lifo libc; do out_has ">$name<"; done
out_has 'class="peer"'
out_has 'log scale'
run "$MDRIVER" plot -f small.rep --kind tradeoff --check-only
refused 'does not measure'

begin 'several traces get a panel each, up to a limit'
run "$MDRIVER" plot -m bump -f small.rep -f other.rep
out_has '>small.rep<'
out_has '>other.rep<'
seven=bump,bump,bump,bump,bump,bump,bump
run "$MDRIVER" plot -m $seven small.rep small.rep small.rep small.rep small.rep small.rep
refused '42 panels'
run "$MDRIVER" plot -m $seven
status_is 0
err_has 'mixed.rep; -f chooses another'
out_has 'mixed.rep: '

begin 'a replay that fails is drawn as far as it got'
for kind in utilization heapmap; do
    run "$TOOLS/mdriver-broken" plot -m overlaps,init_fails -f small.rep --kind $kind
    status_is 1
    err_has 'small.rep:3: malloc(32) returned a block that overlaps'
    out_has 'invalid at line 3<'
    out_has 'class="failure"'
done

begin 'with nothing to draw there is no file'
run "$MDRIVER" plot -m libc -f small.rep -o none.svg
refused 'nothing to draw for libc'
run "$TOOLS/mdriver-broken" plot -m overlaps -f small.rep --kind breakdown -o none.svg
status_is 1
holds 'no file' [ ! -e none.svg ]

begin 'a trace that asks for no bytes has pictures with numbers in them'
trace zero.rep 'a 0 0' 'f -1'
for command in 'plot --kind utilization' 'plot --kind heapmap' 'plot --kind tradeoff' report; do
    # shellcheck disable=SC2086
    run "$MDRIVER" $command -m bump,explicit-lifo -f zero.rep
    status_is 0
    holds 'no nan or inf' fails grep -qE '[">( -](nan|inf)["< %]|9223372036854775808' out
done

begin 'bad usage is named'
run "$MDRIVER" plot -f small.rep --kind pie
refused 'utilization, heapmap, tradeoff or breakdown'
run "$MDRIVER" plot -f small.rep -o chart.jpg
refused 'must end in .svg, .png, .pdf or .gp'

begin 'an output that cannot be written is an error'
for command in plot report; do
    run "$MDRIVER" $command -m bump -f small.rep -o missing/x.svg
    refused 'cannot write missing/x.svg'
    run "$MDRIVER" $command -m bump -f small.rep -o /dev/full
    refused 'No space left'
done

begin 'without a gnuplot that works, the old picture stays and .svg is suggested'
echo old >kept.png
mkdir bin
run env PATH="$PWD/bin" "$MDRIVER" plot -m bump -f small.rep -o kept.png
refused 'gnuplot-nox'
err_has '.svg'
# shellcheck disable=SC2016
printf '%s\n' '#!/bin/sh' 'read -r line || exit 0' 'echo half; echo no cairo >&2; exit 1' >bin/gnuplot
chmod +x bin/gnuplot
run env PATH="$PWD/bin" "$MDRIVER" plot -m bump -f small.rep -o kept.png
refused 'no cairo'
equal "$(cat kept.png)" old

begin 'a name stays text in SVG, HTML and scripts'
for output in name.svg name.html name.gp; do
    run "$MDRIVER" "$([ $output = name.html ] && echo report || echo plot)" -m bump \
        --check-only -f "$hostile" -o $output
    status_is 0
    file_lacks $output '"<script>'
done
file_has name.svg '&quot;&lt;script&gt;&amp;@a%s_1.rep'
file_has name.html '&quot;&lt;script&gt;&amp;@a%s_1.rep'
file_has name.html '\"\u003cscript>'
file_lacks name.gp '`'
file_lacks name.gp 'system("'

begin 'gnuplot shows such a name as it is, and runs none of it'
if has gnuplot; then
    sed 's/^set terminal.*/set terminal svg noenhanced; dot = 1/; /^set output/d' name.gp >shown.gp
    run gnuplot shown.gp
    # shellcheck disable=SC2016
    out_has 'x`touch ran`"'\''.system("touch ran")."&lt;script>&amp;@a%s_1.rep'
    "$MDRIVER" plot -m bump -f small.rep -o '|touch ran;.gp'
    run gnuplot './|touch ran;.gp'
    starts_with '|touch ran;.pdf' %PDF
    holds 'nothing to have run' [ ! -e ran ]
else
    skip 'no gnuplot'
fi

begin 'gnuplot draws each kind'
if has gnuplot; then
    for kind in utilization heapmap tradeoff breakdown; do
        run "$MDRIVER" plot -m bump,explicit-lifo -f "$hostile" --kind $kind -o $kind.PDF
        status_is 0
        starts_with $kind.PDF %PDF
    done
    "$MDRIVER" gen strings --ops 120000 -o long.rep
    run "$MDRIVER" plot -m bump -f long.rep --kind heapmap -o shaded.png
    status_is 0
    equal "$(head -c 4 shaded.png | tail -c 3)" PNG
else
    skip 'no gnuplot'
fi

begin 'an SVG is well-formed whatever the name'
if has xmllint; then
    odd=$(printf 'a\001\377\357\277\276]]>&.rep')
    cp small.rep "$odd"
    "$MDRIVER" plot -m bump -f "$odd" -f "$hostile" --kind heapmap -o odd.svg
    run xmllint --noout odd.svg
    status_is 0
else
    skip 'no xmllint'
fi

begin 'a report has the tables, the charts, each failure and the explorer, and loads nothing'
run "$TOOLS/mdriver-broken" report -m bump,overlaps -l -f small.rep -f other.rep -o report.html
status_is 1
err_has 'the report says how'
for part in '>83.3%<' 'overlaps failed 1 of 2 traces' 'small.rep:3: invalid (overlap)' \
    'allocated at line 2' 'Speed against space' 'What the heap holds' 'Where the blocks are' \
    'Heap size against live payload' 'id="explorer"'; do
    file_has report.html "$part"
done
holds 'no address of anything' fails grep -qE '(src|href)="[^#d]|url\(|@import' report.html
sed -n '/id="replays">/,/<\/script>/{s/.*id="replays">//;s/<\/script>//;p;}' report.html >data.json
equal "$(json takes.2.done data.json) $(json takes.2.failedLine data.json)" '1 3'
