#!/bin/sh
# A run and `grade` agree: on the build, the limits, the means and the score.
# shellcheck source=tests/grading/lib.sh
. "$ROOT/tests/grading/lib.sh"

trace t.rep 'a 0 2040' 'a 1 1000' 'f 0' 'r 1 3000' 'f 1'
"$MDRIVER" gen random --ops 600 --live 100 -o random.rep 2>/dev/null
mdriver() { run "$MDRIVER" --course csapp --cc "$CC" --format json "$@"; }

# In the counting build, every function with no fixed charge is one and the same.
student class/sound.c
sed 's/(size < old ? size : old) - 8/one == other ? (size < old ? size : old) - 8 : 0/; 1s/^/#define MOVES\n#include <unistd.h>\nstatic void *volatile one = getuid, *volatile other = getgid;\n/' \
    class/sound.c >class/two_faced.c
student class/wide.c 'ON_FREE _Static_assert(sizeof(void *) == 8, "64 bits")'
student class/hoards.c 'ON_FREE static volatile char table[80000]; table[*bp & 1] = 1'
grade -f t.rep -f random.rep -o graded class

begin 'a file that loses data only when it is not being counted fails in grade'
equal "$(of two_faced results.0.error.kind)" realloc-data
equal "$(of two_faced score)" 0

begin 'a file that builds only at 64 bits is graded at 64'
equal "$(of wide status)" ok
equal "$(of wide bits)" 64

begin '--rubric default gives the grade, and the same means'
for name in sound wide hoards two_faced; do
    mdriver -m class/$name.c --rubric default -f t.rep -f random.rep
    json_is summary.0.score "$(of $name score)"
done
mdriver -m class/sound.c --cost -c t.rep -c random.rep
equal "$(printf %.2f "$(json summary.0.cost_per_op)")" "$(printf %.2f "$(of sound cost_per_op)")"
json_is summary.0.means.cost_per_op geometric
equal "$(json means.cost_per_op graded/grades.json)" geometric

begin 'a plain run warns of a limit that grading would enforce'
equal "$(of hoards status)" forbidden
mdriver -m class/hoards.c -c t.rep
status_is 0
file_matches err 'grade may not accept class/hoards.c: it has 80,[0-9]+ bytes of writable globals'
mdriver -m class/sound.c -c t.rep
is_empty err
cp -R "$ROOT/courses/csapp" brisk
rubric brisk/grading.txt 'request_timeout = 0.05' 'memory = 32M'
student slow.c 'ON_FREE static int once; if (!once++) usleep(400000)'
mdriver -m slow.c --course brisk -c t.rep
file_matches err 'one request of t.rep took [0-9.]+ seconds, and the limit is 0.05'

begin 'with hidden traces and variants too, --rubric gives the grade'
mkdir traces
cp t.rep traces/secret.rep
cp random.rep traces
rubric varied.txt 'hidden = secret.rep' 'variants = 2' 'variant_seed = 9'
grade --rubric varied.txt -t traces -o varied class/sound.c
holds 'the variants to move the score' [ "$(of sound score varied)" != "$(of sound public_score varied)" ]
mdriver -m class/sound.c --rubric varied.txt -t traces
json_is summary.0.score "$(of sound score varied)"
mdriver -m class/sound.c --rubric varied.txt -f random.rep
err_has 'the rubric also grades on secret.rep, which is not here'

begin "report gives a course's mean, as a run does"
run "$MDRIVER" -m segregated --course mit -c t.rep -c random.rep
mean=$(awk '$1 == "summary" { print $3 }' out)
out_has "The summary's mean is geometric for utilization"
run "$MDRIVER" report -m segregated --course mit --check-only -f t.rep -f random.rep
out_has "<td class=\"strong number\">$mean</td>"

begin "a change to a header of the reference regrades the class"
student reference/lists.c
echo '#include "tuning.h"' | cat - reference/lists.c >reference/mm.c
echo '#define CLASSES 0' >reference/tuning.h
rubric against.txt 'speed_points = 10' 'speed = cost' 'speed_ramp = 0 99' 'reference = reference/mm.c'
for edit in 1 2; do
    grade --rubric against.txt -f random.rep -o against class/sound.c
done
out_has '1 had not changed'
before=$(of sound score against)
echo "/* edit $edit */" >reference/tuning.h
grade --rubric against.txt -f random.rep -o against class/sound.c
out_lacks 'had not changed'
above "$before" "$(of sound score against)"

begin 'the check of the layers refuses an include that points up, and a file with no opening'
mkdir -p tree/allocators tree/harness/trace
printf '/* A job. */\n#include "harness/base/text.h"\n' >tree/harness/trace/good.c
run sh "$ROOT/tools/check-layers.sh" tree
status_is 0
echo '#include "harness/cli/options.h"' >tree/harness/trace/bad.c
run sh "$ROOT/tools/check-layers.sh" tree
status_is 1
out_has 'harness/trace may not include harness/cli'
out_has 'the file does not open with its job'
