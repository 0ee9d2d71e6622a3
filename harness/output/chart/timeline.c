/* Chooses the moments of a trace at which charts sample it, and finds its blocks' lifetimes. */
#include "harness/output/chart/timeline.h"

#include "harness/trace/cursor.h"

#include <stdlib.h>

timeline_t timeline_of(const trace_t *trace, size_t most_columns)
{
    uint64_t count = trace->requests.count;
    timeline_t timeline = {.columns = min_u64(count, most_columns)};
    trace_cursor_t cursor = cursor_open(trace);
    for (size_t column = 1; column <= timeline.columns; column++) {
        uint64_t high = 0, low = UINT64_MAX, high_at = cursor.done + 1, low_at = cursor.done + 1;
        for (uint64_t end = count * column / timeline.columns; cursor_step(&cursor, end);) {
            high_at = cursor.payload > high ? cursor.done : high_at;
            low_at = cursor.payload < low ? cursor.done : low_at;
            high = max_u64(high, cursor.payload);
            low = min_u64(low, cursor.payload);
        }
        if (low_at < high_at)
            LIST_PUSH(timeline.stops, (stop_t){low_at, false});
        LIST_PUSH(timeline.stops, (stop_t){high_at, true});
        if (low_at > high_at)
            LIST_PUSH(timeline.stops, (stop_t){low_at, false});
    }
    cursor_close(&cursor);
    return timeline;
}

typedef struct {
    const window_t *windows;
    size_t count;
    bool changes_only;
    lives_t lives;
} choice_t;

/* Keeps the block if one of the windows wants it. */
static void consider(choice_t *choice, const trace_block_t *block, uint64_t death)
{
    if (block->birth == 0)
        return;
    for (const window_t *w = choice->windows; w < choice->windows + choice->count; w++) {
        bool meets = death >= w->from && block->birth <= w->to;
        if (meets && !(choice->changes_only && block->birth < w->from && death > w->to)) {
            LIST_PUSH(choice->lives,
                      (life_t){block->birth, (uint32_t)death, block->placement, block->size});
            return;
        }
    }
}

static int compare_births(const void *a, const void *b)
{
    uint32_t x = ((const life_t *)a)->birth, y = ((const life_t *)b)->birth;
    return (x > y) - (x < y);
}

lives_t timeline_lives(const trace_t *trace, window_t *windows, size_t count, bool changes_only)
{
    choice_t choice = {windows, count, changes_only, {0}};
    trace_cursor_t cursor = cursor_open(trace);
    for (size_t i = 0; i < count; i++) {
        while (cursor_step(&cursor, windows[i].from))
            consider(&choice, &cursor.ended, cursor.done);
        windows[i].payload = cursor.payload;
        windows[i].placed = cursor.placed;
        while (cursor_step(&cursor, windows[i].to))
            consider(&choice, &cursor.ended, cursor.done);
    }
    for (size_t slot = 0; slot < trace->slot_count; slot++)
        consider(&choice, &cursor.slots[slot], cursor.done + 1);
    cursor_close(&cursor);
    if (choice.lives.count > 0)
        qsort(choice.lives.items, choice.lives.count, sizeof(life_t), compare_births);
    return choice.lives;
}
