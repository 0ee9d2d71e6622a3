/* The map of tight: one bit for each unit, set where an allocated block ends.
 *
 *   short block  0 0 0 1              up to 64 units, with no header: the bits give its size
 *   long block   1 0 (64 in all) .. 1  a header of one unit, which holds the size, then the payload
 *   hole         0 (up to 64) ..... 0
 *
 * The bit before a block says whether a hole ends there. The bits after it are less clear: 0 0 1
 * may be a block of three units, or a hole and then a shorter block. Only 64 zeros are sure to
 * start with a hole, so a short hole can be overlooked from its left.
 */
#ifndef MDRIVER_HEADERLESS_END_BITS_H
#define MDRIVER_HEADERLESS_END_BITS_H

#include "allocators/headerless/walk.h"

#define SHORT_UNITS ((size_t)64)

static inline size_t unit_index(const char *address)
{
    return heap_offset(address) >> bins.unit_shift;
}

static inline uint64_t *map_word(size_t unit)
{
    return (uint64_t *)heap.map + unit / 64;
}

static inline bool bit_at(size_t unit)
{
    return *map_word(unit) >> unit % 64 & 1;
}

/* The 64 bits from `unit` on. The shift is in two steps because C has no shift by 64. */
static inline uint64_t bits_from(size_t unit)
{
    const uint64_t *word = map_word(unit);
    return word[0] >> unit % 64 | word[1] << 1 << (63 - unit % 64);
}

/* A word with the low `count` bits set, from 1 to 64. */
static inline uint64_t low_bits(size_t count)
{
    return ~(uint64_t)0 >> (64 - count);
}

/* Writes `count` bits from `unit` on: zeros, but for a last one if `ends`. */
static inline void write_bits(size_t unit, size_t count, bool ends)
{
    uint64_t *word = map_word(unit), mask = low_bits(count), bits = (uint64_t)ends << (count - 1);
    size_t shift = unit % 64;
    word[0] = (word[0] & ~(mask << shift)) | bits << shift;
    word[1] = (word[1] & ~(mask >> 1 >> (63 - shift))) | bits >> 1 >> (63 - shift);
}

static inline void write_bit(size_t unit, bool bit)
{
    uint64_t *word = map_word(unit);
    *word = (*word & ~((uint64_t)1 << unit % 64)) | (uint64_t)bit << unit % 64;
}

/* The units of a short block, or 0 if the payload is that of a long one. */
static inline size_t short_units(const char *payload)
{
    uint64_t bits = bits_from(unit_index(payload));
    return bits ? (size_t)__builtin_ctzll(bits) + 1 : 0;
}

/* The bytes before a payload of `capacity` bytes. */
static inline size_t header_size(size_t capacity)
{
    return capacity >> bins.unit_shift > SHORT_UNITS ? unit_size() : 0;
}

static inline size_t capacity_of(const char *payload)
{
    size_t units = short_units(payload);
    return units ? units << bins.unit_shift : ((const size_t *)payload)[-1];
}

static inline void map_mark_block(char *payload, size_t capacity)
{
    size_t unit = unit_index(payload), units = capacity >> bins.unit_shift;
    if (units <= SHORT_UNITS) {
        write_bits(unit, units, true);
        return;
    }
    ((size_t *)payload)[-1] = capacity;
    write_bit(unit - 1, true);
    write_bits(unit, SHORT_UNITS, false);
    write_bit(unit + units - 1, true);
}

static inline void map_mark_hole(const char *start, size_t size)
{
    size_t unit = unit_index(start), units = size >> bins.unit_shift;
    write_bits(unit, smaller(units, SHORT_UNITS), false);
    write_bit(unit + units - 1, false);
}

static inline bool map_hole_before(const char *boundary)
{
    return !bit_at(unit_index(boundary) - 1);
}

static inline bool map_hole_after(const char *boundary)
{
    return bits_from(unit_index(boundary)) == 0;
}

static bool map_shows_hole(const char *start, size_t size)
{
    uint64_t front = low_bits(smaller(size >> bins.unit_shift, SHORT_UNITS));
    return !(bits_from(unit_index(start)) & front) && map_hole_before(start + size);
}

static bool map_shows_listed(const char *block, size_t list)
{
    return short_units(block) == list + 1;
}

static const char *map_walk_blocks(walk_t *walk)
{
    size_t size = short_units(walk->at) << bins.unit_shift, header = 0;
    if (!heap_holds(walk->at, size, unit_size()))
        return "the map gives a block no end";
    /* A header looks like a block of one unit, but what follows it is neither block nor hole. */
    char *after = walk->at + size;
    if (size == unit_size() && walk->at != (char *)walk->next_free && after < heap.top &&
        !walk_is_hole(walk, after) && short_units(after) == 0) {
        size_t capacity = capacity_of(after);
        header = header_size(capacity);
        if (!header || !heap_holds(after, capacity, unit_size()) ||
            map_hole_before(after + capacity))
            return "a long block's header disagrees with the map";
        size += capacity;
    }
    walk_report(walk, size, header);
    return NULL;
}

#endif
