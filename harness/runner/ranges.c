/* Keeps a sorted array of ranges as bytes are added to the set and removed from it. */
#include "harness/runner/ranges.h"

#include "harness/runner/pages.h"

#include <string.h>

bool ranges_open(ranges_t *ranges, size_t room)
{
    *ranges = (ranges_t){pages_new(room * sizeof(range_t)), 0, room};
    return ranges->items != NULL;
}

void ranges_close(ranges_t *ranges)
{
    pages_free(ranges->items, ranges->room * sizeof(range_t));
    *ranges = (ranges_t){0};
}

size_t ranges_find(const ranges_t *ranges, uint64_t offset)
{
    size_t low = 0, high = ranges->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (ranges->items[middle].end <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

bool ranges_cover(const ranges_t *ranges, range_t range)
{
    size_t at = ranges_find(ranges, range.start);
    return range.start == range.end ||
           (at < ranges->count && ranges->items[at].start <= range.start &&
            ranges->items[at].end >= range.end);
}

bool ranges_overlap(const ranges_t *ranges, range_t range)
{
    size_t at = ranges_find(ranges, range.start);
    return range.start < range.end && at < ranges->count && ranges->items[at].start < range.end;
}

/* Puts `count` ranges in place of those from `first` up to `end`. */
static void replace(ranges_t *ranges, size_t first, size_t end, const range_t *with, size_t count)
{
    ASSERT(ranges->count - (end - first) + count <= ranges->room);
    memmove(ranges->items + first + count, ranges->items + end,
            (ranges->count - end) * sizeof(range_t));
    memcpy(ranges->items + first, with, count * sizeof(range_t));
    ranges->count = ranges->count - (end - first) + count;
}

void ranges_add(ranges_t *ranges, range_t range)
{
    if (range.start == range.end)
        return;
    size_t first = range.start > 0 ? ranges_find(ranges, range.start - 1) : 0, end = first;
    for (; end < ranges->count && ranges->items[end].start <= range.end; end++) {
        range.start = min_u64(range.start, ranges->items[end].start);
        range.end = max_u64(range.end, ranges->items[end].end);
    }
    replace(ranges, first, end, &range, 1);
}

void ranges_remove(ranges_t *ranges, range_t range)
{
    if (!ranges_overlap(ranges, range))
        return;
    size_t first = ranges_find(ranges, range.start), end = first, count = 0;
    while (end < ranges->count && ranges->items[end].start < range.end)
        end++;
    range_t left[2] = {{0}};
    if (ranges->items[first].start < range.start)
        left[count++] = (range_t){ranges->items[first].start, range.start};
    if (ranges->items[end - 1].end > range.end)
        left[count++] = (range_t){range.end, ranges->items[end - 1].end};
    replace(ranges, first, end, left, count);
}
