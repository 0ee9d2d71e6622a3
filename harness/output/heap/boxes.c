/* Draws the blocks as the lectures do: a box each, divided into tags, payload and padding. */
#include "harness/output/heap/draw.h"

#include "harness/evaluate/explain/phrases.h"
#include "harness/output/page.h"

#include <inttypes.h>
#include <string.h>

enum { ROW_OFFSET, ROW_TOP, ROW_NAME, ROW_BYTES, ROW_BOTTOM, ROW_MARKS, ROWS };

typedef struct {
    label_t name, bytes;
    uint64_t address, size;
    bool roomy; /* a space on each side of its text */
} part_t;

/* One box, ready to be placed. */
typedef struct {
    label_t offset;
    char edge, wall;
    part_t parts[5];
    size_t count;
} figure_t;

typedef struct {
    text_t *out;
    const scene_t *scene;
    text_t rows[ROWS];
} canvas_t;

label_t draw_offset(const scene_t *scene, uint64_t address)
{
    uint64_t base = scene->replay->heap_base;
    return address < base ? units_label("-0x%" PRIx64, base - address)
                          : units_label("0x%" PRIx64, address - base);
}

void draw_line(text_t *out, text_t *line)
{
    size_t length = line->length;
    while (length > 0 && line->bytes[length - 1] == ' ')
        length--;
    if (length > 0)
        text_printf(out, "%.*s\n", (int)length, line->bytes);
    text_free(line);
}

static void add_part(figure_t *figure, label_t name, uint64_t from, uint64_t to, bool roomy)
{
    ASSERT(to <= from || figure->count < COUNT_OF(figure->parts));
    if (to > from)
        figure->parts[figure->count++] =
            (part_t){name, units_count(to - from), from, to - from, roomy};
}

static label_t box_name(const scene_t *scene, const box_t *box)
{
    static const char *const names[] = {
        [BOX_FREE] = "free",           [BOX_HELD] = "held",       [BOX_GAP] = "gap",
        [BOX_METADATA] = "meta",       [BOX_GROWTH] = "grown",    [BOX_BEFORE] = "before the heap",
        [BOX_PAST] = "past the break", [BOX_HOLE] = "not its own"};
    const subject_t *subject = scene->replay->subject;
    if (box->kind == BOX_LIVE)
        return phrase_id(scene->replay, box->payload->request);
    if (box->kind == BOX_HELD && subject->allocator && subject->allocator->collected)
        return units_label("no root");
    if (box->kind == BOX_METADATA && box->size < subject->rules.alignment)
        return units_label("align");
    return units_label("%s", names[box->kind]);
}

static void divide_block(figure_t *figure, const box_t *box, label_t name)
{
    const allocator_block_t *block = box->block;
    uint64_t from = (uintptr_t)block->payload, to = from + block->capacity;
    label_t tag = block->size < 10 * MIB ? units_label("%zu/%d", block->size, block->allocated)
                                         : units_label("tag");
    add_part(figure, tag, box->address, from, false);
    if (box->payload) {
        uint64_t end = box->payload->address + box->payload->size;
        add_part(figure, units_label("pad"), from, box->payload->address, false);
        add_part(figure, name, box->payload->address, end, true);
        add_part(figure, units_label("pad"), end, to, false);
    } else {
        add_part(figure, name, from, to, true);
    }
    add_part(figure, tag, to, box->address + box->size, false);
}

static figure_t box_figure(const scene_t *scene, const box_t *box)
{
    bool in_use = box->kind == BOX_LIVE || box->kind == BOX_HELD;
    figure_t figure = {
        .offset = draw_offset(scene, box->address), .edge = in_use ? '=' : '-', .wall = '|'};
    if (box->kind == BOX_BEFORE || box->kind == BOX_PAST || box->kind == BOX_HOLE) {
        figure.edge = '.';
        figure.wall = ':';
    }
    if (box->block)
        divide_block(&figure, box, box_name(scene, box));
    else
        add_part(&figure, box_name(scene, box), box->address, box->address + box->size,
                 box->kind == BOX_LIVE);
    return figure;
}

/* Stands for the boxes from `first` up to `end`. */
static figure_t elision_figure(const scene_t *scene, const box_t *first, const box_t *end)
{
    uint64_t live = 0;
    for (const box_t *box = first; box < end; box++)
        live += box->kind == BOX_LIVE;
    figure_t figure = {.offset = draw_offset(scene, first->address), .edge = '.', .wall = ':'};
    add_part(&figure, units_label("... %s live ...", units_count(live).text), first->address,
             end[-1].address + end[-1].size, true);
    return figure;
}

static size_t part_width(const part_t *part)
{
    return max_u64(strlen(part->name.text), strlen(part->bytes.text)) + (part->roomy ? 2 : 0);
}

static void add_run(text_t *row, char sign, size_t count)
{
    for (; count > 0; count--)
        text_append(row, &sign, 1);
}

static void add_centred(text_t *row, const char *text, size_t width)
{
    size_t left = (width - strlen(text)) / 2;
    text_printf(row, "%*s%-*s", (int)left, "", (int)(width - left), text);
}

static char sign_under(const scene_t *scene, const part_t *part)
{
    for (const mark_t *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++)
        if (ranges_meet(mark->address, mark->size, part->address, part->size))
            return mark->sign;
    return ' ';
}

static void flush(canvas_t *canvas)
{
    for (size_t row = 0; row < ROWS; row++)
        draw_line(canvas->out, &canvas->rows[row]);
}

static void add_wall(text_t *rows, char wall)
{
    add_run(&rows[ROW_TOP], '+', 1);
    add_run(&rows[ROW_NAME], wall, 1);
    add_run(&rows[ROW_BYTES], wall, 1);
    add_run(&rows[ROW_BOTTOM], '+', 1);
    add_run(&rows[ROW_MARKS], ' ', 1);
}

static void place(canvas_t *canvas, figure_t figure)
{
    text_t *rows = canvas->rows;
    size_t width = 1, column = rows[ROW_TOP].length + (rows[ROW_TOP].length > 0);
    for (size_t i = 0; i < figure.count; i++)
        width += part_width(&figure.parts[i]) + 1;
    width = max_u64(width, strlen(figure.offset.text));
    if (column + width > PAGE_WIDTH) {
        flush(canvas);
        column = 0;
    }
    for (size_t row = 0; row < ROWS; row++)
        add_run(&rows[row], ' ', column - rows[row].length);

    text_add(&rows[ROW_OFFSET], figure.offset.text);
    for (const part_t *part = figure.parts; part < figure.parts + figure.count; part++) {
        add_wall(rows, figure.wall);
        add_run(&rows[ROW_TOP], figure.edge, part_width(part));
        add_centred(&rows[ROW_NAME], part->name.text, part_width(part));
        add_centred(&rows[ROW_BYTES], part->bytes.text, part_width(part));
        add_run(&rows[ROW_BOTTOM], figure.edge, part_width(part));
        add_run(&rows[ROW_MARKS], sign_under(canvas->scene, part), part_width(part));
    }
    add_wall(rows, figure.wall);
    add_run(&rows[ROW_TOP], ' ', column + width - rows[ROW_TOP].length);
}

static bool is_within(size_t a, size_t b, size_t radius)
{
    return a <= b + radius && b <= a + radius;
}

/* With nothing marked, the start of the heap is shown. */
static bool is_shown(const scene_t *scene, size_t box, size_t radius)
{
    if (scene->boxes.count <= 3 * radius + 3)
        return true;
    for (const mark_t *mark = scene->marks; mark < scene->marks + scene->mark_count; mark++)
        if (is_within(box, scene_find(scene, mark->address), radius) ||
            is_within(box, scene_find(scene, mark->address + mark->size - 1), 1))
            return true;
    return scene->mark_count == 0 && box <= 2 * radius;
}

bool draw_boxes(text_t *out, const scene_t *scene, size_t radius)
{
    canvas_t canvas = {.out = out, .scene = scene};
    const box_t *boxes = scene->boxes.items;
    bool whole = true;
    for (size_t i = 0, end; i < scene->boxes.count; i = end) {
        end = i;
        while (end < scene->boxes.count && !is_shown(scene, end, radius))
            end++;
        end = max_u64(end, i + 1);
        whole = whole && end == i + 1;
        place(&canvas, end == i + 1 ? box_figure(scene, &boxes[i])
                                    : elision_figure(scene, &boxes[i], &boxes[end]));
    }
    flush(&canvas);
    return whole;
}
