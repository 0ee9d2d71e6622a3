/* The map: one bit for each unit of the heap, set where a block ends. A unit is 16 bytes, or the
 * alignment if that is more.
 *
 *   short block  0 0 0 1             up to 32 units, with no header: the bits give its size
 *   long block   1 0 0 ... 0 0 1     a header of one unit, which holds the size, then the payload
 *   hole         0 0 0 ... 0 0 0     more than 32 units
 *
 * So a hole can be recognized from both sides: only a hole starts with 32 zeros, and only a hole
 * ends with a zero. Free space is all zeros, so cutting a short block from it sets just one bit.
 */
#ifndef MDRIVER_HEADERLESS_MAP_H
#define MDRIVER_HEADERLESS_MAP_H

#include "allocators/shared/assertion.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define SMALLEST_UNIT ((size_t)16)
#define SHORT_UNITS ((size_t)32)

/* The same bytes are one kind of record and then another, so the compiler must not reorder
 * accesses on the strength of their types. */
#define OVERLAID __attribute__((may_alias))

/* Keeps a rare path out of its caller, which then has no registers to save. */
#define OUT_OF_LINE __attribute__((noinline))
#define USUALLY(condition) __builtin_expect(condition, 1)

typedef size_t OVERLAID word_t;
typedef uint64_t OVERLAID bits_t;

static struct {
    uint8_t *bytes;
    char *origin; /* the address of unit 0 */
    unsigned unit_shift;
    /* The map of a giant heap may be larger than the machine's memory, so it is not cleared in
     * advance. Its bits then mean something only near the two ends of a block or hole. */
    bool patchy;
} map;

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bits_from reads eight bytes as a word");

static inline unsigned floor_log2(uint64_t value)
{
    return 63 ^ (unsigned)__builtin_clzll(value);
}

static inline size_t lowest_bit(uint64_t bits)
{
    return (size_t)__builtin_ctzll(bits);
}

static inline size_t round_up(size_t size, size_t power_of_two)
{
    return (size + power_of_two - 1) & ~(power_of_two - 1);
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline size_t to_bytes(size_t units)
{
    return units << map.unit_shift;
}

static inline size_t to_units(size_t bytes)
{
    return bytes >> map.unit_shift;
}

/* A size of 0 wraps round, and so is refused like one that is too large. */
static inline size_t units_for(size_t size)
{
    return to_units(size - 1) + 1;
}

static inline size_t unit_at(const void *address)
{
    return to_units((size_t)((const char *)address - map.origin));
}

/* The bytes of a map of `units`, with room for bits_from to read at its very end. */
static inline size_t map_size(size_t units)
{
    return (units / 64 + 2) * sizeof(uint64_t);
}

static inline bool bit_at(size_t unit)
{
    return map.bytes[unit / 8] >> unit % 8 & 1;
}

static inline void set_bit(size_t unit)
{
    map.bytes[unit / 8] |= (uint8_t)(1 << unit % 8);
}

static inline void clear_bit(size_t unit)
{
    map.bytes[unit / 8] &= (uint8_t) ~(1 << unit % 8);
}

/* The 32 bits from `unit` on. */
static inline uint32_t bits_from(size_t unit)
{
    uint64_t word;
    memcpy(&word, &map.bytes[unit / 8], sizeof word);
    return (uint32_t)(word >> unit % 8);
}

/* In a patchy map, clears the bits that will be read of a new block or hole. */
__attribute__((cold, noinline)) static void map_clear_ends(const char *start, size_t units)
{
    for (size_t i = 0; i < smaller(units, SHORT_UNITS + 1); i++)
        clear_bit(unit_at(start) + i);
    clear_bit(unit_at(start) + units - 1);
}

static inline bool is_long(size_t units)
{
    return units > SHORT_UNITS;
}

/* The units of header before a payload of `units`. */
static inline size_t header_units(size_t units)
{
    return is_long(units);
}

/* The length of a long block's payload, from its header. */
static inline size_t long_units(const void *payload)
{
    return ((const word_t *)payload)[-1];
}

static inline size_t payload_units(const void *payload)
{
    uint32_t ends = bits_from(unit_at(payload));
    return ends ? lowest_bit(ends) + 1 : long_units(payload);
}

/* Makes a block in free space, with a payload of `units`. */
static inline void map_mark(char *payload, size_t units)
{
    size_t first = unit_at(payload);
    if (map.patchy)
        map_clear_ends(payload, units);
    set_bit(first + units - 1);
    if (is_long(units)) {
        set_bit(first - 1);
        ((word_t *)payload)[-1] = units;
    }
}

/* A word with every nth bit set, from bit 0 up. */
#define EVERY(n) (UINT64_MAX / ((UINT64_C(1) << (n)) - 1) << ((n)-64 % (n)) % (n) | 1)
#define EVERY_4(n) EVERY(n), EVERY((n) + 1), EVERY((n) + 2), EVERY((n) + 3)
#define EVERY_16(n) EVERY_4(n), EVERY_4((n) + 4), EVERY_4((n) + 8), EVERY_4((n) + 12)

/* Divides `length` units of free space into short blocks of `units`, a word of the map at a time.
 */
static inline void map_mark_row(char *start, size_t units, size_t length)
{
    static const uint64_t patterns[SHORT_UNITS] = {EVERY_16(1), EVERY_16(17)};
    for (size_t i = 0; map.patchy && i < length; i += units)
        map_clear_ends(start + to_bytes(i), units);

    size_t first = unit_at(start) + units - 1, last = unit_at(start) + length - 1;
    bits_t *word = (bits_t *)map.bytes + first / 64, *last_word = (bits_t *)map.bytes + last / 64;
    uint64_t pattern = patterns[units - 1], bits = pattern << first % 64;
    for (; word < last_word; word++) {
        *word |= bits;
        bits = pattern << (floor_log2(bits) + units - 64);
    }
    *word |= bits & UINT64_MAX >> (63 - last % 64);
}

/* Takes a block's bits out of the map. */
static inline void map_unmark(const char *payload, size_t units)
{
    size_t first = unit_at(payload);
    clear_bit(first + units - 1);
    if (is_long(units))
        clear_bit(first - 1);
}

static inline bool map_free_before(const char *boundary)
{
    return !bit_at(unit_at(boundary) - 1);
}

static inline bool map_free_after(const char *boundary)
{
    return bits_from(unit_at(boundary)) == 0;
}

#endif
