#include "harness/output/chart/timeline.h"

#include <stdlib.h>

timeline_t timeline_of(const trace_t *trace, size_t most_columns)
{
    uint64_t count = trace->requests.count, live = 0, done = 0;
    uint64_t *sizes = memory_new(trace->slot_count, sizeof *sizes);
    timeline_t timeline = {.columns = min_u64(count, most_columns)};
    for (size_t column = 1; column <= timeline.columns; column++) {
        uint64_t high = 0, low = UINT64_MAX, high_at = done + 1, low_at = done + 1;
        for (uint64_t end = count * column / timeline.columns; done < end;) {
            /* Masks, because the kind of the next request is what no processor can predict. */
            const request_t *request = &trace->requests.items[done++];
            uint64_t *size = &sizes[request->slot];
            uint64_t lost = *size & -(uint64_t)request_releases(request);
            uint64_t gained = request->size & -(uint64_t)request_places(request);
            *size += gained - lost;
            live += gained - lost;
            high_at = live > high ? done : high_at;
            low_at = live < low ? done : low_at;
            high = max_u64(high, live);
            low = min_u64(low, live);
        }
        if (low_at < high_at)
            LIST_PUSH(timeline.stops, (stop_t){low_at, false});
        LIST_PUSH(timeline.stops, (stop_t){high_at, true});
        if (low_at > high_at)
            LIST_PUSH(timeline.stops, (stop_t){low_at, false});
    }
    free(sizes);
    return timeline;
}

typedef struct {
    const window_t *windows;
    size_t count;
    bool changes_only;
} choice_t;

static bool is_chosen(const life_t *life, const choice_t *choice)
{
    for (const window_t *w = choice->windows; w < choice->windows + choice->count; w++) {
        bool meets = life->death >= w->from && life->birth <= w->to;
        if (meets && !(choice->changes_only && life->birth < w->from && life->death > w->to))
            return true;
    }
    return false;
}

typedef struct {
    const trace_t *trace;
    life_t *slots; /* a birth of 0 is no block */
    uint64_t done, placed, payload;
    lives_t lives;
} walk_t;

/* Moves on to `until`, keeping the chosen blocks that end on the way. */
static void walk_on(walk_t *walk, uint64_t until, const choice_t *choice)
{
    while (walk->done < until) {
        const request_t *request = &walk->trace->requests.items[walk->done++];
        life_t *life = &walk->slots[request->slot];
        if (request_releases(request)) {
            life->death = (uint32_t)walk->done;
            if (life->birth > 0 && is_chosen(life, choice))
                LIST_PUSH(walk->lives, *life);
            walk->payload -= life->size;
            *life = (life_t){0};
        }
        if (request_places(request)) {
            *life = (life_t){(uint32_t)walk->done, 0, (uint32_t)walk->placed++, request->size};
            walk->payload += request->size;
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
    walk_t walk = {trace, .slots = memory_new(trace->slot_count, sizeof(life_t))};
    choice_t choice = {windows, count, changes_only};
    for (size_t i = 0; i < count; i++) {
        walk_on(&walk, windows[i].from, &choice);
        windows[i].payload = walk.payload;
        windows[i].placed = walk.placed;
        walk_on(&walk, windows[i].to, &choice);
    }
    for (life_t *life = walk.slots; life < walk.slots + trace->slot_count; life++) {
        life->death = (uint32_t)walk.done + 1;
        if (life->birth > 0 && is_chosen(life, &choice))
            LIST_PUSH(walk.lives, *life);
    }
    free(walk.slots);
    if (walk.lives.count > 0)
        qsort(walk.lives.items, walk.lives.count, sizeof(life_t), compare_births);
    return walk.lives;
}
