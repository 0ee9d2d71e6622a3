#!/bin/sh
# Pictures of the heap in the terminal.
# shellcheck source=tests/lib.sh
. "$ROOT/tests/lib.sh"

BROKEN=$TOOLS/mdriver-broken
trace holes.rep '# two holes' 'a 0 24' 'a 1 20' 'a 2 16' 'a 3 100' 'f 0' 'f 2' 'r 1 200'
trace two.rep 'a 10 32' 'a 11 64' 'f 11' 'f 10'

begin 'a block is drawn with its tags and padding, and the request is marked'
run "$MDRIVER" show -m explicit-lifo -f holes.rep --at 3
status_is 0
cat >expected <<'PICTURE'
line 3: id 1 = malloc(20)
0x0     0x8                    0x38                   0x68
+-----+ +====+======+===+====+ +====+======+===+====+ +------+-------+------+
|align| |48/1| id 0 |pad|48/1| |48/1| id 1 |pad|48/1| |4000/0| free  |4000/0|
|  8  | | 8  |  24  | 8 | 8  | | 8  |  20  |12 | 8  | |  8   | 3,984 |  8   |
+-----+ +====+======+===+====+ +====+======+===+====+ +------+-------+------+
                                     ^^^^^^
^ the new payload: 0x40..0x54
free list: 0x68 (4,000)
heap 4,104 bytes; 44 live in 2 payloads; 1 free, the largest 4,000
PICTURE
tail -n 10 out >picture
same_files picture expected

begin 'a short trace is drawn after each request'
run "$MDRIVER" show -m implicit-first holes.rep
equal "$(grep -c '^line ' out)" 7
out_has 'line 8: id 1 = realloc(id 1, 200)'
out_has '~ where the payload was: 0x40..0x54'
out_lacks 'free list'

begin 'free lists are given in their order'
run "$MDRIVER" show -m explicit-lifo,explicit-addr -f holes.rep --at 7
out_has 'free list: 0x68 (32) -> 0x8 (48) -> 0x108 (3,840)'
out_has 'free list: 0x8 (48) -> 0x68 (32) -> 0x108 (3,840)'

begin 'keys change the picture'
run "$MDRIVER" show -m implicit-first:footer=none:coalesce=none:grow=96 --align 8 holes.rep --at 2
out_has '|32/1| id 0 | |64/0| free |'

begin 'without a walker there are payloads and gaps'
run "$BROKEN" show -m plain -f two.rep --at 2
status_is 0
out_has '|gap| | id 10 | |gap| | id 11 |'

begin 'every design fits the page on a long trace, which is cut short'
run "$MDRIVER" show -m all -f "$ROOT/traces/mixed.rep" --at 2000
status_is 0
grep -v mixed.rep out >pictures
fits_80_columns pictures
run "$MDRIVER" show -m tlsf -f "$ROOT/traces/mixed.rep"
equal "$(grep -c '^line ' out)" 6
out_has 'the peak of the live payload'
out_matches '\.\.\. [0-9,]+ live \.\.\.'
out_matches '^\[[#+.]{76}\]$'

begin 'every kind of request has a caption, and an empty heap is no trouble'
trace kinds.rep 'f -1' 'a 9 0' 'c 0 16' 'm 1 64 8' 'r 2 8' 'w 0 4' 'p 0 8 1' 'p 0 8 -1' 'r 2 0'
run "$MDRIVER" show -m all kinds.rep
status_is 0
for caption in 'free(NULL)' 'id 0 = calloc(1, 16)' 'id 1 = memalign(64, 8)' 'realloc(id 2, 0)' \
    'id 2 = realloc(NULL, 8)' 'writes 4 bytes of id 0' 'stores NULL at byte 8' '* pointed to'; do
    out_has "$caption"
done
fits_80_columns out

# failure ALLOCATOR LINE TEXT...
failure() {
    begin "the picture of $1"
    run "$BROKEN" show -m "$1" -f two.rep --at "$2"
    status_is 1
    fits_80_columns out
    shift 2
    for text; do
        out_has "$text"
    done
}
failure overlaps 2 'fails; the heap as it found it' '!!!!!!!' '! what it returned: 0x20..0x60' \
    'two.rep:2: malloc(64) returned a block that overlaps' '32 live in 1 payload'
failure overlaps 4 'It fails before it reaches line 4.' 'line 2: id 11'
failure straddles_break 2 ':past the break:'
failure before_heap 2 ':before the heap:' '-0x20..0x20'
failure static_array 2 'which is outside the heap'
failure segfaults 3 '~ the payload that it was given: 0x40..0x80' SIGSEGV
failure clips_tail 4 '! the wrong bytes: 0x2f' 'It fails before it reaches line 4.'
failure clips_tail 2 '! the wrong bytes: 0x2f' 'two.rep:2: malloc(64) overwrote the payload of id 10'
failure init_fails 1 'init reported failure'

begin 'a request before the failing one is drawn as usual'
run "$BROKEN" show -m overlaps -f two.rep --at 1
status_is 0
out_lacks 'as it found it'
out_has 'It fails later: two.rep:2: invalid (overlap)'

begin 'a design that runs out of memory is drawn with its blocks'
run "$MDRIVER" show -m implicit-first --heap-limit 128 -f two.rep
status_is 1
out_has 'line 2: id 11 = malloc(64) fails'
equal "$(grep -cF '|48/1| id 10 |48/1|' out)" 2
out_has 'out of memory'

begin 'show says what is wrong with its arguments'
run "$MDRIVER" show -m bump -f holes.rep --at 1
refused 'holes.rep:1: there is no request on this line; the next is on line 2'
run "$MDRIVER" show -m bump -f holes.rep --at 99
refused 'the last is on line 8'
run "$MDRIVER" show -m bump
refused 'name it with -f FILE'
run "$MDRIVER" show -m bump "$ROOT/traces/learn"
refused 'not a folder of'
run "$MDRIVER" show -f holes.rep
refused 'name the allocator'
run "$MDRIVER" show -m libc -f holes.rep
refused 'cannot be drawn'
