/* Divides the heap at one moment into boxes (blocks, gaps, metadata) for `mdriver show` to draw. */
#include "harness/output/heap/scene.h"

#include <stdlib.h>
#include <string.h>

#define NEAR MIB

/* Adds a box that takes the scene on to `end`, if that is any further. */
static void extend(scene_t *scene, uint64_t end, box_t box)
{
    if (end <= scene->end)
        return;
    box.address = scene->end;
    box.size = end - scene->end;
    LIST_PUSH(scene->boxes, box);
    scene->end = end;
}

/* Takes the scene on to `end` with boxes of this kind, and holes where it holds nothing. */
static void extend_around_holes(scene_t *scene, uint64_t end, box_kind_t kind)
{
    uint64_t base = scene->replay->heap_base;
    const ranges_t *held = &scene->held;
    for (size_t i = ranges_find(held, scene->end - base); i < held->count && scene->end < end;
         i++) {
        extend(scene, base + min_u64(held->items[i].start, end - base), (box_t){.kind = BOX_HOLE});
        extend(scene, base + min_u64(held->items[i].end, end - base), (box_t){.kind = kind});
    }
    extend(scene, end, (box_t){.kind = BOX_HOLE});
}

static void add_payloads(scene_t *scene, const span_t *payload, size_t count, uint64_t end)
{
    for (; count > 0; count--, payload++) {
        extend_around_holes(scene, payload->address, BOX_GAP);
        extend(scene, payload->address + payload->size,
               (box_t){.kind = BOX_LIVE, .payload = payload});
    }
    extend_around_holes(scene, end, BOX_GAP);
}

static void add_blocks(scene_t *scene, uint64_t heap_end)
{
    const span_t *payload = scene->moment.payloads, *last = payload + scene->moment.count;
    for (size_t i = 0; i < scene->moment.block_count; i++) {
        const allocator_block_t *block = &scene->moment.blocks[i];
        uint64_t end = (uintptr_t)block->start + block->size;
        size_t held = 0;
        while (payload + held < last && payload[held].address < end)
            held++;
        extend_around_holes(scene, (uintptr_t)block->start, BOX_METADATA);
        if (block->allocated && (block->undivided || held > 1))
            add_payloads(scene, payload, held, end);
        else if (held > 0)
            extend(scene, end, (box_t){.kind = BOX_LIVE, .block = block, .payload = payload});
        else
            extend(scene, end,
                   (box_t){.kind = block->allocated ? BOX_HELD : BOX_FREE, .block = block});
        payload += held;
    }
    extend_around_holes(scene, heap_end, BOX_METADATA);
}

scene_t scene_new(const replay_t *replay, uint64_t requests)
{
    scene_t scene = {.replay = replay,
                     .moment = breakdown_moment(replay, requests),
                     .end = replay->heap_base,
                     .held = replay_held_after(replay, requests)};
    /* The size comes from the child, which may have written anything. */
    uint64_t end = replay->heap_base + min_u64(scene.moment.heap_size, replay->job.heap_limit);
    if (scene.moment.blocks)
        add_blocks(&scene, end);
    else
        add_payloads(&scene, scene.moment.payloads, scene.moment.count, end);
    return scene;
}

void scene_free(scene_t *scene)
{
    moment_free(&scene->moment);
    free(scene->boxes.items);
    free(scene->held.items);
}

void scene_grow(scene_t *scene, uint64_t heap_size)
{
    const replay_t *replay = scene->replay;
    /* Before the first placement there is no telling what init took and what the request did. */
    box_kind_t kind = scene->boxes.count > 0 ? BOX_GROWTH : BOX_GAP;
    free(scene->held.items);
    scene->held = replay_held_after(replay, replay->fault.request + 1);
    extend_around_holes(scene, replay->heap_base + min_u64(heap_size, replay->job.heap_limit),
                        kind);
}

/* Makes the boxes reach from `address` to `end`, beyond the heap if need be. */
static void cover(scene_t *scene, uint64_t address, uint64_t end)
{
    uint64_t base = scene->replay->heap_base;
    if (end > scene->end) {
        if (scene->boxes.count == 0 || scene->boxes.items[scene->boxes.count - 1].kind != BOX_PAST)
            LIST_PUSH(scene->boxes, (box_t){.kind = BOX_PAST, .address = scene->end});
        box_t *past = &scene->boxes.items[scene->boxes.count - 1];
        past->size = max_u64(past->size, end - scene->end);
    }
    if (address < base && (scene->boxes.count == 0 || address < scene->boxes.items[0].address)) {
        if (scene->boxes.count == 0 || scene->boxes.items[0].kind != BOX_BEFORE) {
            LIST_PUSH(scene->boxes, (box_t){0});
            memmove(scene->boxes.items + 1, scene->boxes.items,
                    (scene->boxes.count - 1) * sizeof(box_t));
        }
        scene->boxes.items[0] =
            (box_t){.kind = BOX_BEFORE, .address = address, .size = base - address};
    }
}

void scene_mark(scene_t *scene, char sign, uint64_t address, uint64_t size, label_t meaning)
{
    uint64_t base = scene->replay->heap_base;
    bool near = address - base + NEAR < scene->end - base + 2 * NEAR;
    if (size == 0 || size > TRACE_MAX_BYTES || !near || scene->mark_count == SCENE_MAX_MARKS)
        return;
    scene->marks[scene->mark_count++] = (mark_t){sign, address, size, meaning};
    cover(scene, address, address + size);
}

size_t scene_find(const scene_t *scene, uint64_t address)
{
    ASSERT(scene->boxes.count > 0);
    size_t low = 0, high = scene->boxes.count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        if (scene->boxes.items[middle].address <= address)
            low = middle;
        else
            high = middle;
    }
    return low;
}
