/* The heap at one moment as a row of boxes, ready to be drawn. */
#pragma once

#include "harness/base/units.h"
#include "harness/evaluate/breakdown.h"

typedef enum {
    BOX_LIVE,     /* a payload, with its block if the allocator has a walker */
    BOX_FREE,     /* a free block */
    BOX_HELD,     /* an allocated block with no live payload: garbage, or kept for reuse */
    BOX_GAP,      /* between payloads, and nothing more is known */
    BOX_HOLE,     /* not the allocator's: given back, or never given */
    BOX_METADATA, /* what a walker passes over */
    BOX_GROWTH,   /* added by a request that then failed */
    BOX_BEFORE,   /* not in the heap at all */
    BOX_PAST,
} box_kind_t;

typedef struct {
    box_kind_t kind;
    uint64_t address, size;
    const allocator_block_t *block; /* or NULL */
    const span_t *payload;          /* BOX_LIVE */
} box_t;

/* Bytes to point at. */
typedef struct {
    char sign;
    uint64_t address, size;
    label_t meaning;
} mark_t;

#define SCENE_MAX_MARKS 3

typedef struct {
    const replay_t *replay;
    moment_t moment;
    uint64_t end;         /* the break */
    ranges_t held;        /* the offsets that are the allocator's */
    LIST_OF(box_t) boxes; /* in order, with nothing between them */
    mark_t marks[SCENE_MAX_MARKS];
    size_t mark_count;
} scene_t;

/* After the first `requests` requests. If the replay has a walk, it must be of that moment. */
scene_t scene_new(const replay_t *replay, uint64_t requests);
void scene_free(scene_t *scene);

/* Shows that the heap has since grown to `heap_size`. Comes before any mark. */
void scene_grow(scene_t *scene, uint64_t heap_size);

/* Points at some bytes, unless they are none, or are far from the heap. Earlier marks are drawn
 * over later ones. */
void scene_mark(scene_t *scene, char sign, uint64_t address, uint64_t size, label_t meaning);

/* The index of the box that holds `address`, or of the nearest. There must be a box. */
size_t scene_find(const scene_t *scene, uint64_t address);

/* Whether two ranges, neither of which wraps around, have a byte in common. */
static inline bool ranges_meet(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size)
{
    return a < b + b_size && b < a + a_size;
}
