/* What goes with the boxes: the heap to scale, the marks' meanings, free lists and totals. */
#include "harness/output/heap/draw.h"

#include "harness/output/page.h"

#include <stdlib.h>
#include <string.h>

#define SLICES 76
#define MAX_LISTS 6
#define MAX_LINKS 12

void draw_overview(text_t *out, const scene_t *scene)
{
    uint64_t base = scene->replay->heap_base, size = scene->end - base;
    uint64_t slice = max_u64((size + SLICES - 1) / SLICES, 1);
    const span_t *payload = scene->moment.payloads, *last = payload + scene->moment.count;
    text_t signs = {0};
    text_add(out, "[");
    text_add(&signs, " ");
    for (uint64_t from = base; from < scene->end; from += slice) {
        uint64_t to = min_u64(from + slice, scene->end), live = 0;
        while (payload < last && payload->address + payload->size <= from)
            payload++;
        for (const span_t *span = payload; span < last && span->address < to; span++)
            live += min_u64(span->address + span->size, to) - max_u64(span->address, from);
        if (!ranges_overlap(&scene->held, (range_t){from - base, to - base}))
            text_add(out, " ");
        else if (live == 0)
            text_add(out, ".");
        else
            text_add(out, 2 * live < to - from ? "+" : "#");
        char sign = ' ';
        for (size_t i = scene->mark_count; i-- > 0;)
            if (ranges_meet(scene->marks[i].address, scene->marks[i].size, from, to - from))
                sign = scene->marks[i].sign;
        text_append(&signs, &sign, 1);
    }
    text_add(out, "]\n");
    draw_line(out, &signs);
    text_printf(out, "the whole heap, %s a column: # mostly payload, + some, . none%s\n",
                units_size(slice).text, scene->replay->job.holes ? ", blank not its own" : "");
}

/* The box that follows on a free list, or NULL. */
static const box_t *next_free(const scene_t *scene, const box_t *box)
{
    if (box->kind != BOX_FREE || !box->block->next_free)
        return NULL;
    const box_t *next = &scene->boxes.items[scene_find(scene, (uintptr_t)box->block->next_free)];
    return next->kind == BOX_FREE ? next : NULL;
}

/* Adds a word, on a new line if this one is full. */
static void add_link(text_t *out, text_t *line, label_t word)
{
    if (line->length + strlen(word.text) > PAGE_WIDTH) {
        draw_line(out, line);
        text_add(line, "          ");
    }
    text_add(line, word.text);
}

static void draw_list(text_t *out, const scene_t *scene, const box_t *box)
{
    text_t line = {0};
    text_add(&line, "free list:");
    /* The bound is for a walker that reports a cycle. */
    size_t length = 0;
    for (; box && length < scene->boxes.count; box = next_free(scene, box), length++)
        if (length < MAX_LINKS)
            add_link(out, &line,
                     units_label("%s %s (%s)", length ? " ->" : "",
                                 draw_offset(scene, box->address).text,
                                 units_count(box->size).text));
    if (length > MAX_LINKS)
        add_link(out, &line, units_label(" -> %s more", units_count(length - MAX_LINKS).text));
    draw_line(out, &line);
}

/* A list starts at a listed block that no other leads to. */
static void draw_lists(text_t *out, const scene_t *scene)
{
    const box_t *boxes = scene->boxes.items;
    bool *follows = memory_new(scene->boxes.count, sizeof *follows);
    for (size_t i = 0; i < scene->boxes.count; i++) {
        const box_t *next = next_free(scene, &boxes[i]);
        if (next)
            follows[next - boxes] = true;
    }
    size_t lists = 0;
    for (size_t i = 0; i < scene->boxes.count; i++)
        if (boxes[i].kind == BOX_FREE && !follows[i] &&
            (boxes[i].block->listed || boxes[i].block->next_free) && lists++ < MAX_LISTS)
            draw_list(out, scene, &boxes[i]);
    if (lists > MAX_LISTS)
        text_printf(out, "and %zu more free list%s\n", lists - MAX_LISTS,
                    plural(lists - MAX_LISTS));
    free(follows);
}

static void draw_totals(text_t *out, const scene_t *scene)
{
    uint64_t size = scene->end - scene->replay->heap_base, live = 0, holes = 0, largest = 0;
    for (size_t i = 0; i < scene->moment.count; i++)
        live += scene->moment.payloads[i].size;
    for (size_t i = 0; i < scene->boxes.count; i++) {
        if (scene->boxes.items[i].kind == BOX_HOLE)
            size -= scene->boxes.items[i].size;
        if (scene->boxes.items[i].kind == BOX_FREE) {
            holes++;
            largest = max_u64(largest, scene->boxes.items[i].size);
        }
    }
    text_t line = {0};
    text_printf(&line, "heap %s; %s live in %s payload%s", units_bytes(size).text,
                units_count(live).text, units_count(scene->moment.count).text,
                plural(scene->moment.count));
    if (holes > 0) {
        text_add(&line, ";");
        add_link(out, &line,
                 units_label(" %s free, the largest %s", units_count(holes).text,
                             units_count(largest).text));
    }
    draw_line(out, &line);
}

void draw_notes(text_t *out, const scene_t *scene)
{
    for (const mark_t *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++) {
        text_printf(out, "%c %s: %s", mark->sign, mark->meaning.text,
                    draw_offset(scene, mark->address).text);
        if (mark->size > 1)
            text_printf(out, "..%s", draw_offset(scene, mark->address + mark->size).text);
        text_add(out, "\n");
    }
    draw_lists(out, scene);
    draw_totals(out, scene);
}
