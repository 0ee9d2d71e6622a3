/* A set of bytes, as ranges of offsets in order, no two of which touch. Looking one up is
 * logarithmic; a change moves the ranges above it. */
#pragma once

#include "harness/base/base.h"

typedef struct {
    uint64_t start, end;
} range_t;

typedef struct {
    range_t *items;
    size_t count, room;
} ranges_t;

/* Each change adds at most one range, so `room` is how many changes may be made. False, with errno,
 * if memory is short. */
bool ranges_open(ranges_t *ranges, size_t room);
void ranges_close(ranges_t *ranges);

/* The index of the first range that ends after `offset`, or else the count. */
size_t ranges_find(const ranges_t *ranges, uint64_t offset);

/* Whether the set has every byte of a range, and whether it has any. */
bool ranges_cover(const ranges_t *ranges, range_t range);
bool ranges_overlap(const ranges_t *ranges, range_t range);

void ranges_add(ranges_t *ranges, range_t range);
void ranges_remove(ranges_t *ranges, range_t range);
