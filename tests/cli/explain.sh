#!/bin/sh
# explain: the design that it observes, the gains that it predicts, and where its advice appears.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

idioms=$ROOT/tests/submissions/idioms
textbook=$idioms/textbook.c
trace one.rep 'a 0 10'
"$MDRIVER" gen random --ops 3000 --live 300 -o random.rep
explain() { run "$MDRIVER" explain --check-only --format json "$@"; }
design() {
    for field in overhead min_block splits coalesces fit realloc_in_place growth; do
        json "allocators.0.design.$field"
    done | tr '\n' ' '
}

# The keys are tag, footer, coalesce, realloc, split, grow, start, ask and fit.
while read -r number keys expected; do
    begin "keyed design $number with $keys is seen as $expected"
    explain -m "$idioms/keyed.c" --course csapp --bits 64 --align 16 -f one.rep \
        --cflags "-I$ROOT -DDESIGN=$number -DKEYS=$keys"
    status_is 0
    equal "$(design)" "$expected "
done <<'END'
0 0,0,0,0,1,4096 16 32 true both first true 4096
1 1,0,1,1,1,256 32 48 true right next false 256
2 0,1,2,0,64,65536 8 16 true deferred best true 65536
3 0,2,3,1,1,4096,0,0,0 8 32 true none lifo false 4096
3 0,0,4,2,1,0,0,1,1 16 32 true left next true 32
4 0,0,0,1,1000000,4096,0,0,0 16 null false both first false 4096
4 1,1,0,0,0,1024,4096,0,2 16 48 true both best true 1024
END

begin 'a footer is told from a larger header, so nobody is told to drop one that they lack'
explain -m explicit-lifo:footer=all -f one.rep
json_is allocators.0.design.footer true
explain -m explicit-lifo:footer=free:tag=16 -f random.rep
json_is allocators.0.design.overhead 16
json_is allocators.0.design.footer false
out_lacks no-footer

begin 'the overhead of long blocks is not claimed for small ones that have none'
run "$MDRIVER" explain --check-only -m tight -f one.rep
out_has 'the smallest takes 16 bytes in all'

begin 'segregated lists are told from one list, and a bump allocator is told to reuse'
explain -m segregated -f one.rep
json_is allocators.0.design.size_classes true
explain -m bump -f random.rep
json_is allocators.0.design.coalesces null
json_is allocators.0.advice.0.change reuse
json_is allocators.0.advice.0.utilization_gain null

# gain_is CHANGE FLAGS_BEFORE FLAGS_AFTER TRACE: the first advice, and its gain to within 3 points.
gain_is() {
    explain -m "$textbook" -f "$4" --cflags "$2"
    json_is allocators.0.advice.0.change "$1"
    before=$(json allocators.0.utilization) gain=$(json allocators.0.advice.0.utilization_gain)
    between "$(awk "BEGIN { print $(json allocators.0.advice.0.points) - 60 * $gain }")" -0.001 0.001
    run "$MDRIVER" -m "$textbook" -c "$4" --cflags "$3" --format json
    between "$(awk "BEGIN { print $(json summary.0.utilization) - $before - $gain }")" -0.03 0.03
    between "$gain" 0.04 1
}
begin 'the gain that is predicted for a change is the gain that the change brings'
gain_is best-fit -DFIRST -DBEST random.rep
gain_is split -DNO_SPLIT -DSPLIT random.rep
"$MDRIVER" gen coalesce --ops 2000 -o coalesce.rep
gain_is coalesce -DRIGHT_ONLY -DBOTH coalesce.rep

begin 'no figure is given where the model is not close'
explain -m buddy -f random.rep
json_is allocators.0.design.overhead null
out_lacks '"utilization_gain": 0'

begin 'each growth of the heap has its cause'
grown() { json "allocators.0.worst.0.growth.$1"; }
trace unmerged.rep 'a 0 1016' 'a 1 1016' 'a 2 8' 'f 0' 'f 1' 'a 3 2040'
explain -m "$textbook" --cflags '-DRIGHT_ONLY -DCHUNK=16' -f unmerged.rep
equal "$(grown unmerged) $(grown missed_fit) $(grown no_fit)" '2048 0 2072'
trace moved.rep 'a 0 1016' 'r 0 2040'
explain -m "$textbook" --cflags -DCHUNK=16 -f moved.rep
equal "$(grown realloc_moved) $(grown no_fit)" '2048 1032'
explain -m "$textbook" -f one.rep
between "$(grown excess)" 4072 4080
json_is allocators.0.worst.0.padding 6
explain -m bump -f unmerged.rep
between "$(grown missed_fit)" 0 2048
between "$(awk "BEGIN { print $(grown missed_fit) + $(grown unmerged) }")" 2048 2048

begin 'an inlined function keeps its name and its line, and the cost of a call grows with the heap'
sed 's/size_at(block) > 0; block += size_at(block)/*(unsigned *)block > 1; block += *(unsigned *)block \& ~7U/
     s/!is_free(block) || size_at(block) < size/*(unsigned *)block \& 1 || *(unsigned *)block < size/' "$textbook" >mm.c
explain -f random.rep
json_is allocators.0.hot.0.function search
between "$(json allocators.0.hot.0.line)" 45 46
between "$(json allocators.0.hot.0.share)" 0.85 1
json_is allocators.0.call_cost.call malloc
between "$(json allocators.0.call_cost.early_instructions)" 10 200
between "$(json allocators.0.call_cost.dearest_instructions)" 500 5000

begin 'a surprise comes first, and its trace can be shown'
run "$MDRIVER" explain -m "$textbook" --cflags -DRIGHT_ONLY -f random.rep
status_is 0
equal "$(sed -n 3p out)" 'Did you mean this?'
out_has 'A freed block merges with the one after it, and never with the one'
"$MDRIVER" explain -m "$textbook" --cflags -DRIGHT_ONLY --probe coalesce >probe.rep
between "$(wc -l <probe.rep)" 6 12
run "$MDRIVER" show -m "$textbook" --cflags -DRIGHT_ONLY -f probe.rep
status_is 0
out_has 'are inferred'
out_has '|1008/1|'
run "$MDRIVER" explain -m "$textbook" --probe colour
refused '--probe takes blocks, split'

begin 'a file that fails gets its failure, and no advice'
explain -m "$ROOT/tests/submissions/faults/null_deref.c" --course csapp -f random.rep
status_is 1
json_is allocators.0.design null

begin "a run points to explain, and infers a submission's breakdown"
trace two.rep 'a 0 10' 'a 1 100' 'a 2 16' 'f 1' 'a 3 200'
run "$MDRIVER" -f two.rep
err_has 'mdriver explain -m mm.c -f two.rep'
equal "$(tail -n 1 out | cut -c 1-10)" 'Perf index'
run "$MDRIVER" -f two.rep --rubric default
err_has 'mdriver explain -m mm.c --rubric default -f two.rep'
run "$MDRIVER" -c two.rep --format json
json_is results.0.breakdown_inferred true
equal "$(json results.0.breakdown.tags) $(json results.0.breakdown.padding)" '32 6'
json_is results.0.breakdown.perfect_fit 256

begin 'the report and the feedback have the advice, unless the rubric says no; hidden traces stay hidden'
run "$MDRIVER" report --check-only -f random.rep -o report.html
file_has report.html 'What each change would gain'
file_has report.html 'the whole heap,'
mkdir -p class/student_a && cp mm.c class/student_a
cp one.rep secret.rep
rubric open.txt 'hidden = secret.rep'
run "$MDRIVER" grade --allow-weak-sandbox --course csapp --rubric open.txt -f random.rep -f secret.rep -o graded class
file_has graded/feedback/student_a.html 'First fit: it tries free blocks'
file_has graded/feedback/student_a.html 'random.rep: '
file_lacks graded/feedback/student_a.html 'hidden trace 1: '
rubric silent.txt 'advice = no'
run "$MDRIVER" grade --allow-weak-sandbox --course csapp --rubric silent.txt -f random.rep -o silent class
file_has silent/feedback/student_a.html 'Score: '
file_lacks silent/feedback/student_a.html 'First fit'
