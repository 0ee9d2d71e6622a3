/* Bitmap allocator: the heap is an array of chunks, and a map beside them says which are in use.
 *
 *   chunks  | payload ...     |     free      | payload | the map ... |
 *   USED       1    1    1      0    0    0       1       1    1    1
 *   LAST       0    0    1      0    0    0       1       0    0    1
 *
 * A chunk is as large as the alignment. A block is a run of chunks with no header: LAST marks its
 * end, so the cost is two bits a chunk. There is nothing to coalesce, as a hole is just a run of
 * zeros. The map is a block itself, and moves to a larger one when the heap outgrows it.
 *
 * malloc is first fit, 64 chunks at a step. Each group of 2048 chunks keeps a bound on its longest
 * hole, so that a search passes over most groups unread; it is still linear in the heap.
 * free is linear in the block.
 *
 * Invariants: no hole, measured from a chunk of a group and up to GROUP chunks, is longer than
 * that group's bound; the bits past the last chunk are zero.
 */
#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "memlib.h"

#include <string.h>

#define GROUP ((size_t)2048)
#define MIN_GROWTH ((size_t)512) /* bytes */
#define NOWHERE SIZE_MAX

typedef enum { USED, LAST } plane_t;

static char *chunks;
static unsigned chunk_log2;
static size_t count; /* of chunks in the heap */

/* The map is the two planes of bits, and then the bounds. */
static uint64_t *planes[2];
static uint16_t *bounds;
static size_t groups; /* that it has room for */

static size_t chunks_for(size_t bytes)
{
    return (bytes + ((size_t)1 << chunk_log2) - 1) >> chunk_log2;
}

static void *address_of(size_t chunk)
{
    return chunks + (chunk << chunk_log2);
}

static size_t chunk_at(const void *address)
{
    return (size_t)((const char *)address - chunks) >> chunk_log2;
}

/* The first chunk in [from, to) whose bit is `value`, or else `to`. */
static size_t scan(plane_t plane, bool value, size_t from, size_t to)
{
    for (; from < to; from = (from | 63) + 1) {
        uint64_t word = planes[plane][from / 64];
        uint64_t matches = (value ? word : ~word) >> from % 64;
        if (matches)
            return size_min(from + lowest_bit(matches), to);
    }
    return to;
}

/* Where the hole that ends at `end` starts, looking back no further than `reach` chunks. */
static size_t hole_start(size_t end, size_t reach)
{
    size_t floor = end - size_min(end, reach);
    for (; end > floor; end = (end - 1) & ~(size_t)63) {
        uint64_t used = planes[USED][(end - 1) / 64] << (63 - (end - 1) % 64);
        if (used)
            return size_max(end - (63 - highest_bit(used)), floor);
    }
    return floor;
}

static void fill(plane_t plane, bool value, size_t from, size_t to)
{
    for (; from < to; from = (from | 63) + 1) {
        uint64_t mask = UINT64_MAX >> (64 - size_min(to - from, 64)) << from % 64;
        uint64_t *word = &planes[plane][from / 64];
        *word = value ? *word | mask : *word & ~mask;
    }
}

static size_t block_end(size_t start)
{
    ASSERT(start < count && scan(USED, true, start, start + 1) == start);
    return scan(LAST, true, start, count) + 1;
}

static void *occupy(size_t from, size_t to)
{
    ASSERT(from < to && to <= count);
    fill(USED, true, from, to);
    fill(LAST, true, to - 1, to);
    return address_of(from);
}

/* Frees the chunks, and raises the bounds of the groups that the hole they join runs through. */
static void vacate(size_t from, size_t to)
{
    fill(USED, false, from, to);
    fill(LAST, false, to - 1, to);
    size_t end = scan(USED, true, to, size_min(to + GROUP, count));
    for (size_t at = hole_start(from, GROUP); at < to; at = (at | (GROUP - 1)) + 1)
        bounds[at / GROUP] = (uint16_t)size_max(bounds[at / GROUP], size_min(end - at, GROUP));
}

static size_t first_fit(size_t length)
{
    size_t wanted = size_min(length, GROUP), measured = 0; /* holes before this are too short */
    for (size_t group = 0; group * GROUP < count; group++) {
        if (bounds[group] < wanted)
            continue;
        size_t longest = 0, stop = size_min((group + 1) * GROUP, count);
        size_t from = size_max(group * GROUP, measured);
        for (size_t at = scan(USED, false, from, stop); at < stop;
             at = scan(USED, false, measured, stop)) {
            measured = scan(USED, true, at, size_min(at + length, count));
            if (measured - at == length)
                return at;
            longest = size_max(longest, measured - at);
        }
        if (from == group * GROUP) /* all of it was seen, so the next search can know better */
            bounds[group] = (uint16_t)size_min(longest, GROUP);
    }
    return NOWHERE;
}

static size_t map_chunks(size_t group_count)
{
    return chunks_for(group_count * (2 * GROUP / 8 + sizeof *bounds));
}

/* Copies the map to the chunks from `at`, with room for more groups. */
static void move_map(size_t at, size_t new_groups)
{
    size_t words = new_groups * GROUP / 64;
    uint64_t *map = memset(address_of(at), 0, map_chunks(new_groups) << chunk_log2);
    if (groups > 0) {
        memcpy(map, planes[USED], groups * GROUP / 8);
        memcpy(map + words, planes[LAST], groups * GROUP / 8);
        memcpy(map + 2 * words, bounds, groups * sizeof *bounds);
    }
    planes[USED] = map;
    planes[LAST] = map + words;
    bounds = (uint16_t *)(map + 2 * words);
    groups = new_groups;
    occupy(at, at + map_chunks(groups));
}

/* Adds `added` free chunks to the heap, and after them a larger map if one is needed. */
static bool add_chunks(size_t added)
{
    size_t start = count, end = count + added, old_groups = groups;
    size_t new_groups = end > groups * GROUP ? (end + end / 2) / GROUP + 1 : 0;
    if (mem_sbrk((intptr_t)((added + map_chunks(new_groups)) << chunk_log2)) == MEM_SBRK_FAILED)
        return false;
    count = end + map_chunks(new_groups);
    if (new_groups > 0) {
        size_t old_map = old_groups > 0 ? chunk_at(planes[USED]) : 0;
        move_map(end, new_groups);
        if (old_groups > 0)
            vacate(old_map, old_map + map_chunks(old_groups));
    }
    vacate(start, end);
    return true;
}

static bool grow(size_t missing)
{
    if (missing < chunks_for(MIN_GROWTH) && add_chunks(chunks_for(MIN_GROWTH)))
        return true;
    return add_chunks(missing);
}

static void *bitmap_malloc(size_t size)
{
    if (size == 0 || size > BLOCK_MAX_REQUEST)
        return NULL;
    size_t length = chunks_for(size), start = first_fit(length);
    if (start == NOWHERE) {
        start = hole_start(count, length);
        if (!grow(start + length - count))
            return NULL;
    }
    return occupy(start, start + length);
}

static void bitmap_free(void *payload)
{
    if (payload)
        vacate(chunk_at(payload), block_end(chunk_at(payload)));
}

/* Whether the chunks from `end` to `wanted` are free, or are once the heap has grown. */
static bool make_way(size_t start, size_t end, size_t wanted)
{
    size_t reach = scan(USED, true, end, size_min(wanted, count));
    if (reach == wanted)
        return true;
    if (reach != count || first_fit(wanted - start) != NOWHERE)
        return false;
    return grow(wanted - count);
}

static void *bitmap_realloc(void *payload, size_t size)
{
    if (size == 0)
        bitmap_free(payload);
    if (!payload || size == 0 || size > BLOCK_MAX_REQUEST)
        return bitmap_malloc(size);

    size_t start = chunk_at(payload), end = block_end(start), wanted = start + chunks_for(size);
    if (wanted < end) {
        occupy(wanted - 1, wanted);
        vacate(wanted, end);
    } else if (wanted > end && make_way(start, end, wanted)) {
        fill(LAST, false, end - 1, end);
        occupy(end, wanted);
    } else if (wanted > end) {
        void *moved = bitmap_malloc(size);
        if (moved) {
            memcpy(moved, payload, (end - start) << chunk_log2);
            vacate(start, end);
        }
        return moved;
    }
    return payload;
}

static bool bitmap_init(const allocator_config_t *config)
{
    chunks = mem_heap_lo();
    chunk_log2 = highest_bit(config->alignment);
    count = groups = 0;
    return true;
}

static size_t bitmap_least_block(const allocator_config_t *config, size_t size)
{
    return size_align(size, config->alignment);
}

static const char *check_hole(size_t start, size_t end)
{
    if (scan(LAST, true, start, end) < end)
        return "a free chunk is marked as the last of a block";
    if (start > 0 && scan(LAST, true, start - 1, start) == start)
        return "a block has no last chunk";
    for (size_t at = start; at < size_min(end, count); at = (at | (GROUP - 1)) + 1)
        if (bounds[at / GROUP] < size_min(size_min(end, count) - at, GROUP))
            return "a hole is longer than its group's bound";
    return NULL;
}

static const char *bitmap_check(void)
{
    size_t room = groups * GROUP;
    if (count << chunk_log2 != mem_heapsize())
        return "the last chunk does not end at the break";
    if (count == 0)
        return NULL;
    if (scan(USED, true, count, room) < room)
        return "a chunk past the break is marked as used";
    size_t map = chunk_at(planes[USED]), map_end = map + map_chunks(groups);
    if (scan(USED, false, map, map_end) < map_end || block_end(map) != map_end)
        return "the map does not show itself as a block";
    for (size_t at = scan(USED, false, 0, room); at < room;) {
        size_t end = scan(USED, true, at, room);
        const char *complaint = check_hole(at, end);
        if (complaint)
            return complaint;
        at = scan(USED, false, end, room);
    }
    return NULL;
}

/* The map is left out: it is metadata, like the tags of other designs. */
static void bitmap_walk(allocator_visit_t *visit, void *context)
{
    for (size_t at = 0, end; at < count; at = end) {
        size_t next_used = scan(USED, true, at, count);
        end = next_used == at ? block_end(at) : next_used;
        allocator_block_t seen = {.start = address_of(at),
                                  .size = (end - at) << chunk_log2,
                                  .payload = address_of(at),
                                  .capacity = (end - at) << chunk_log2,
                                  .allocated = next_used == at};
        if (seen.start != planes[USED])
            visit(&seen, context);
    }
}

static const allocator_t bitmap = {
    .name = "bitmap",
    .summary = "first fit on a bitmap of fixed-size chunks; no headers",
    .rank = 40,
    .init = bitmap_init,
    .malloc = bitmap_malloc,
    .free = bitmap_free,
    .realloc = bitmap_realloc,
    .check = bitmap_check,
    .walk = bitmap_walk,
    .least_block = bitmap_least_block,
};
ALLOCATOR_REGISTER(bitmap)
