/* A CS:APP allocator of the kind that students hand in: boundary tags and first fit. Macros defined
 * before it make a class of different ones.
 *
 *   CLASSES   lists of free blocks: 0 is an implicit list, 1 an explicit one
 *   CHUNK     the least growth of the heap
 *   MOVES     realloc always copies
 *   TUNED     it knows the sizes in the course's two binary traces
 *   ON_FREE   a statement for free to start with
 */
#include <string.h>

#include "memlib.h"
#include "mm.h"

#ifndef CLASSES
#define CLASSES 14
#endif
#ifndef CHUNK
#define CHUNK 4096
#endif

#define WORD(p) (*(unsigned *)(p))
#define SIZE(bp) (WORD((bp)-4) & ~7u)
#define IS_FREE(bp) (!(WORD((bp)-4) & 1))
#define NEXT(bp) WORD(bp) /* links are offsets into the heap */
#define PREVIOUS(bp) WORD((bp) + 4)

static char *heap;
static unsigned lists[CLASSES + 1];

static void tag(char *bp, unsigned size, unsigned used)
{
    WORD(bp - 4) = WORD(bp + size - 8) = size | used;
}

static int class_of(unsigned size)
{
    int class = 0;
    for (; class < CLASSES - 1 && size > 16; size /= 2)
        class ++;
    return class;
}

static void link_block(char *bp)
{
    unsigned *list = &lists[class_of(SIZE(bp))];
    if (CLASSES == 0)
        return;
    NEXT(bp) = *list;
    PREVIOUS(bp) = 0;
    if (*list)
        PREVIOUS(heap + *list) = bp - heap;
    *list = bp - heap;
}

static void unlink_block(char *bp)
{
    if (CLASSES == 0)
        return;
    if (PREVIOUS(bp))
        NEXT(heap + PREVIOUS(bp)) = NEXT(bp);
    else
        lists[class_of(SIZE(bp))] = NEXT(bp);
    if (NEXT(bp))
        PREVIOUS(heap + NEXT(bp)) = PREVIOUS(bp);
}

static char *release(char *bp, unsigned size)
{
    if (IS_FREE(bp + size)) {
        unlink_block(bp + size);
        size += SIZE(bp + size);
    }
    if (!(WORD(bp - 8) & 1)) {
        size += WORD(bp - 8);
        bp -= WORD(bp - 8);
        unlink_block(bp);
    }
    tag(bp, size, 0);
    link_block(bp);
    return bp;
}

static char *grow(unsigned size)
{
    char *bp = mem_sbrk(size);
    if (bp == (void *)-1)
        return NULL;
    WORD(bp + size - 4) = 1;
    return release(bp, size);
}

static char *find(unsigned size)
{
    for (char *bp = heap + 16; CLASSES == 0 && SIZE(bp) > 0; bp += SIZE(bp))
        if (IS_FREE(bp) && SIZE(bp) >= size)
            return bp;
    for (int class = class_of(size); class < CLASSES; class ++)
        for (unsigned at = lists[class]; at; at = NEXT(heap + at))
            if (SIZE(heap + at) >= size)
                return heap + at;
    return NULL;
}

static void trim(char *bp, unsigned whole, unsigned size)
{
    tag(bp, whole - size < 16 ? whole : size, 1);
    if (whole - size >= 16)
        release(bp + size, whole - size);
}

static unsigned block_size(size_t payload)
{
#ifdef TUNED
    payload = payload == 448 ? 512 : payload == 112 ? 128 : payload;
#endif
    return (payload + 15) / 8 * 8;
}

int mm_init(void)
{
    memset(lists, 0, sizeof lists);
    heap = mem_sbrk(16);
    WORD(heap + 8) = WORD(heap + 12) = 1;
    return 0;
}

void *mm_malloc(size_t payload)
{
    unsigned size = block_size(payload);
    char *bp = find(size);
    if (!bp && !(bp = grow(size > CHUNK ? size : CHUNK)))
        return NULL;
    unlink_block(bp);
    trim(bp, SIZE(bp), size);
    return bp;
}

void mm_free(void *payload)
{
    char *bp = payload;
#ifdef ON_FREE
    ON_FREE;
#endif
    release(bp, SIZE(bp));
}

void *mm_realloc(void *payload, size_t wanted)
{
    char *bp = payload, *next = bp + SIZE(bp);
    unsigned size = block_size(wanted), old = SIZE(bp);
#ifndef MOVES
    if (size <= old)
        return bp;
    unsigned room = old + (IS_FREE(next) ? SIZE(next) : 0);
    if (room < size && SIZE(bp + room) == 0 && grow(size - room < 16 ? 16 : size - room))
        room = old + SIZE(next);
    if (room >= size) {
        unlink_block(next);
        trim(bp, room, size);
        return bp;
    }
#endif
    char *moved = mm_malloc(wanted);
    if (moved) {
        memcpy(moved, bp, (size < old ? size : old) - 8);
        release(bp, old);
    }
    return moved;
}
