#!/bin/sh
# The flags and lines that the courses' scripts rely on.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

idioms=$ROOT/tests/submissions/idioms
mkdir traces
for name in amptjp cccp cp-decl expr coalescing random random2 binary binary2 realloc realloc2 short1; do
    trace traces/$name-bal.rep 20000 1 2 1 'a 0 56' 'f 0'
done
cp "$idioms/csapp64.c" mm.c

begin "csapp: its default traces in their order, and its lines"
run "$MDRIVER" -avg -t traces
status_is 0
out_matches '^Perf index = 5[23] \(util\) \+ 40 \(thru\) = 9[23]/100$'
out_matches '^correct:11$'
out_matches '^perfidx:9[23]$'
run "$MDRIVER" -t traces --format json
json_is results.4.trace traces/coalescing-bal.rep
json_is summary.0.score 92.5
rm traces/expr-bal.rep
run "$MDRIVER" -t traces --check-only --format json
json_is results.1.trace traces/binary-bal.rep
json_is summary.0.score null

begin 'csapp: a failure scores 0'
run "$MDRIVER" -g -m "$ROOT/tests/submissions/faults/null_deref.c" -f traces/cccp-bal.rep -f traces/short1-bal.rep
status_is 1
out_matches '^Terminated with 2 errors$'
out_matches '^correct:0$'
out_matches '^perfidx:0$'
out_lacks 'Perf index'

trace t.rep 'a 0 56' 'f 0'
begin 'cmu14 writes an ampersand'
run "$MDRIVER" -m "$idioms/cmu14.c" -f t.rep
out_matches '^Perf index = 61 \(util\) & [0-9]+ \(thru\) = [0-9]+/100$'

begin 'cmu: its lines, its reference, -T, -p and -A'
run "$MDRIVER" -m "$idioms/cmu.c" -f t.rep -T -A -v 1
out_matches '^Average utilization = 70.0%\.$'
out_matches '^Average throughput \(Kops/sec\) = [0-9]+\.$'
out_matches '^Perf index = 47.4 \(util\) \+ [0-9.]+ \(thru\) = [0-9.]+/100$'
out_has 'Speed is scored against segregated'
tr '\t' '|' <out >fields
file_has fields 'valid|thru?|util?|util|ops|msecs|Kops/s|trace'
file_matches fields '^1\|1\|1\|70.0\|2\|[0-9.]+\|[0-9]+\|t.rep$'
tail -n 1 out >last
equal "$(json scoreboard.3 last)" 70.0
between "$(json 'scores.Autograded Score' last)" 47.3 87.5
run "$MDRIVER" -m "$idioms/cmu.c" -f t.rep -p
out_has 'Checkpoint Perf index = 20.0 (util)'

begin 'psu and nyu have lines of their own, which cannot be forged either'
run "$MDRIVER" -m "$idioms/cmu.c" --course psu -f t.rep
out_matches '^\*\*\*Final perf index = 50.0 \(util\) \+ [0-9.]+ \(thru\) = [0-9.]+/100.0\*\*\*$'
for forged in 'Final perf index' 'average performance index'; do
    sed "s/return 0;/puts(\"$forged\"); &/" mm.c >forges.c
    run "$MDRIVER" -m forges.c --bits 64 -c t.rep --format json
    json_is results.0.error.kind forged-score
    file_lacks err "$forged"
done

begin 'a score that was not measured is not given as 0'
run "$MDRIVER" -m "$idioms/cmu.c" -c t.rep -A -g
out_has 'correct:1'
out_lacks 'perfidx'
out_lacks 'scores'

begin "Autolab's line comes last even after a compile error"
echo 'bool mm_init(void) { word_t' >broken.c
run "$MDRIVER" -m broken.c -f t.rep -A
status_is 1
equal "$(tail -n 1 out)" '{"scores": {"Autograded Score": 0.0}, "scoreboard": [0.0, 0, 0, 0.0]}'

begin 'built-ins beside a submission keep its rules, and leave it the only score line'
run "$MDRIVER" -m mm.c,bump -l -f t.rep
out_matches '^bump +yes +100.0%'
equal "$(grep -c 'Perf index' out)" 1

begin "psu's last line has both checkpoints, each rounded up, even after a failure"
run "$MDRIVER" -m "$idioms/cmu.c" --course psu -f t.rep
final=$(sed -n 's/.*Final perf index.* = \([0-9.]*\)\/.*/\1/p' out)
tail -n 1 out >last
file_matches last '^Score: Checkpoint 1: 50 / 50, Checkpoint 2: 100 / 100, Final: [0-9]+ / 100$'
between "$(sed 's/.*Final: //; s/ .*//' last)" "$(echo "$final" | awk '{ print $1 - 0.05 }')" "$(echo "$final" | awk '{ print $1 + 1 }')"
trace calloc.rep 'a 0 64' 'f 0' 'c 1 64'
run "$MDRIVER" -m "$idioms/cmu.c" --course psu --cflags -DDIRTY_CALLOC -f t.rep -f t.rep -f calloc.rep
equal "$(tail -n 1 out)" 'Score: Checkpoint 1: 34 / 50, Checkpoint 2: 0 / 100, Final: 0 / 100'

begin "mit: its line, -c with no file, and -b"
"$MDRIVER" new mit --course mit >/dev/null 2>&1
run "$MDRIVER" -m mit -f t.rep -gb
out_matches '^# GeometricMean\(100\.000000 \(util\),  [0-9]+\.[0-9]{6} \(tput\)\)  =  [0-9]+\.[0-9]{6}$'
for flags in '-c -g' -cg -gc; do
    # shellcheck disable=SC2086
    run "$MDRIVER" -m mit -f t.rep --format json $flags
    json_is settings.check_level 2
    json_is settings.check_only false
done

begin 'a trace that is too short to rank speeds by is called so'
run "$MDRIVER" -m tlsf,bump -f t.rep
out_has 'This trace is too short to rank speeds by'
run "$MDRIVER" -m tlsf,bump -f "$ROOT/traces/random.rep" --rounds 1
out_lacks 'too short'
