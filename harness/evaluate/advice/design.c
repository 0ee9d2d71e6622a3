/* Each experiment frees blocks between live ones, and then asks for one size again and again until
 * the heap grows. Whatever the fit, a hole that can serve that size has been used by then. */
#include "harness/evaluate/advice/blocks.h"
#include "harness/evaluate/advice/experiment.h"

#include <stdlib.h>

#define UNIT 1000
#define MOST_FILLERS 3000
#define MOST_MIN_BLOCK 64
#define MOST_REST (16 * KIB)

uint64_t experiment_block(const experiment_t *experiment, uint64_t payload)
{
    const block_rule_t *rule = &experiment->design->rule;
    return rule->known ? block_rule_size(rule, payload) : payload;
}

bool experiment_fill(const experiment_t *experiment, script_t *script, uint64_t size)
{
    size_t first = script->steps.count;
    uint64_t held = script->steps.items[first - 1].held, live = 0;
    for (const step_t *step = script->steps.items; step < script->steps.items + first; step++)
        live += step->statement.letter == 'f'
                    ? -script->steps.items[step->statement.id].statement.size
                    : step->statement.size;
    uint64_t count = (held - live) / experiment_block(experiment, size) + 1;
    if (count > MOST_FILLERS)
        return false;
    while (count-- > 0)
        script_malloc(script, size);
    bool passed = script_run(script);
    size_t kept = first;
    while (kept < script->done && script->steps.items[kept].held <= held)
        kept++;
    bool complete = passed || kept < script->done;
    script->steps.count = script->done = kept;
    return complete;
}

size_t experiment_landing(const script_t *script, size_t first, range_t range)
{
    for (size_t i = first; i < script->steps.count; i++) {
        const step_t *step = &script->steps.items[i];
        if (step->statement.letter != 'f' && step->offset >= range.start &&
            step->offset < range.end)
            return i;
    }
    return 0;
}

void experiment_keep(const experiment_t *experiment, topic_t topic, script_t *script)
{
    free(experiment->design->traces[topic]);
    experiment->design->traces[topic] = script_text(script);
    script_close(script);
}

/* Whether a payload of this size is put in the range before the heap grows. The script is left
 * ending with the request that told. */
static seen_t lands_in(const experiment_t *experiment, script_t *script, uint64_t size,
                       range_t range)
{
    size_t first = script->steps.count;
    if (!script_run(script) || !experiment_fill(experiment, script, size))
        return SEEN_UNKNOWN;
    size_t landing = experiment_landing(script, first, range);
    if (landing)
        script->steps.count = landing + 1;
    else
        script_malloc(script, size);
    return seen_if(landing > 0);
}

/* Blocks that lie side by side, from the lowest up, and the script that made them. */
typedef struct {
    script_t script;
    size_t blocks[4];
} row_t;

static bool is_next_to(const experiment_t *experiment, const step_t *below, const step_t *above)
{
    uint64_t distance = above->offset - below->offset;
    return above->offset > below->offset &&
           distance < experiment_block(experiment, below->statement.size) + experiment->unit / 2;
}

static bool find_row(const experiment_t *experiment, row_t *row, size_t length, size_t among)
{
    const step_t *steps = row->script.steps.items;
    for (size_t first = 0; first < among; first++) {
        size_t count = 1;
        row->blocks[0] = first;
        for (size_t i = 0; i < among && count < length; i++)
            if (is_next_to(experiment, &steps[row->blocks[count - 1]], &steps[i])) {
                row->blocks[count++] = i;
                i = SIZE_MAX; /* the next may have come earlier */
            }
        if (count == length)
            return true;
    }
    return false;
}

/* Their sizes differ a little, so that a tag shows whose it is. */
static bool make_row(const experiment_t *experiment, row_t *row, uint64_t size, size_t length)
{
    enum { MOST_BLOCKS = 12 };
    *row = (row_t){.script = {.subject = experiment->subject}};
    for (size_t i = 0;
         i < MOST_BLOCKS && i * size < rules_largest_heap(&experiment->subject->rules) / 2; i++)
        script_malloc(&row->script, size - i % 3 * 64);
    script_run(&row->script);
    for (size_t among = length; among <= row->script.done; among++)
        if (find_row(experiment, row, length, among)) {
            row->script.steps.count = among;
            return true;
        }
    script_close(&row->script);
    return false;
}

static uint64_t offset_of(const row_t *row, size_t index)
{
    return row->script.steps.items[row->blocks[index]].offset;
}

static uint64_t payload_of(const row_t *row, size_t index)
{
    return row->script.steps.items[row->blocks[index]].statement.size;
}

/* Takes part of a hole, and then asks for the rest. */
static seen_t splits_off(const experiment_t *experiment, const row_t *row, uint64_t rest,
                         script_t *script)
{
    const block_rule_t *rule = &experiment->design->rule;
    range_t hole = {offset_of(row, 1), offset_of(row, 2)};
    uint64_t overhead = rule->known ? rule->overhead : rest / 2;
    *script = script_copy(&row->script);
    script_free(script, row->blocks[1]);
    seen_t taken = lands_in(experiment, script, hole.end - hole.start - rest - overhead, hole);
    return taken == SEEN_YES ? lands_in(experiment, script, rest - overhead, hole) : SEEN_UNKNOWN;
}

static void on_splitting(const experiment_t *experiment)
{
    design_t *design = experiment->design;
    row_t row;
    script_t script;
    for (uint64_t rest = 1024; design->splits != SEEN_YES && rest <= MOST_REST; rest *= 16) {
        uint64_t size =
            2 * rest + experiment->unit; /* or else one that leaves nothing of a growth over */
        if (!make_row(experiment, &row, size, 3) &&
            !make_row(experiment, &row, size + design->growth, 3))
            break;
        seen_t splits = splits_off(experiment, &row, rest, &script);
        if (splits == SEEN_YES || design->splits == SEEN_UNKNOWN) {
            design->splits = splits;
            experiment_keep(experiment, TOPIC_SPLIT, &script);
        }
        script_close(&script);
        design->least_rest = design->rule.known ? block_rule_size(&design->rule, 1) : rest;
        while (splits == SEEN_YES && design->least_rest < rest &&
               splits_off(experiment, &row, design->least_rest, &script) == SEEN_NO) {
            design->least_rest *= 2;
            script_close(&script);
        }
        script_close(&script);
        script_close(&row.script);
    }
}

/* Frees the two middle blocks of a row, and asks for a size that only both together could serve. */
static seen_t merges(const experiment_t *experiment, const row_t *row, size_t first, size_t second,
                     script_t *script)
{
    *script = script_copy(&row->script);
    script_free(script, row->blocks[first]);
    script_free(script, row->blocks[second]);
    return lands_in(experiment, script, payload_of(row, 1) + payload_of(row, 2) * 3 / 4,
                    (range_t){offset_of(row, 1), offset_of(row, 3)});
}

/* Whether the lower of two freed neighbours still has its own size in its header. */
static bool merges_late(const row_t *row)
{
    script_t script = script_copy(&row->script);
    script_free(&script, row->blocks[2]);
    script_free(&script, row->blocks[1]);
    uint64_t alone = payload_of(row, 1), both = alone + payload_of(row, 2);
    bool late = script_sees_tag(&script, row->blocks[0], row->blocks[1], alone,
                                offset_of(row, 2) - offset_of(row, 1)) &&
                !script_sees_tag(&script, row->blocks[0], row->blocks[1], both,
                                 offset_of(row, 3) - offset_of(row, 1));
    script_close(&script);
    return late;
}

static void on_coalescing(const experiment_t *experiment, const row_t *row)
{
    design_t *design = experiment->design;
    script_t with_right, with_left;
    seen_t right = merges(experiment, row, 2, 1, &with_right),
           left = merges(experiment, row, 1, 2, &with_left);
    if (right == SEEN_YES && left == SEEN_YES)
        design->merge = merges_late(row) ? MERGE_DEFERRED : MERGE_BOTH;
    else if (right != SEEN_UNKNOWN && left != SEEN_UNKNOWN)
        design->merge = right == SEEN_YES  ? MERGE_RIGHT
                        : left == SEEN_YES ? MERGE_LEFT
                                           : MERGE_NONE;
    experiment_keep(experiment, TOPIC_COALESCE,
                    design->merge == MERGE_LEFT ? &with_right : &with_left);
    script_close(&with_right);
    script_close(&with_left);
}

static void on_reuse(const experiment_t *experiment, const row_t *row)
{
    script_t script = script_copy(&row->script);
    script_free(&script, row->blocks[1]);
    experiment->design->reuses = lands_in(experiment, &script, payload_of(row, 1),
                                          (range_t){offset_of(row, 1), offset_of(row, 2)});
    experiment_keep(experiment, TOPIC_FIT, &script);
}

static seen_t stays(script_t *script, size_t block, uint64_t size)
{
    size_t step = script_realloc(script, block, size);
    return script_run(script)
               ? seen_if(script->steps.items[step].offset == script->steps.items[block].offset)
               : SEEN_UNKNOWN;
}

static void on_realloc(const experiment_t *experiment, const row_t *row)
{
    design_t *design = experiment->design;
    script_t script = script_copy(&row->script), last = {.subject = experiment->subject};
    script_free(&script, row->blocks[2]);
    design->realloc_absorbs =
        stays(&script, row->blocks[1], payload_of(row, 1) + payload_of(row, 2) / 2);
    if (design->realloc_absorbs == SEEN_NO) { /* it may want room to spare as well */
        size_t block = script_malloc(&last, experiment->unit);
        size_t room = script_malloc(&last, 16 * experiment->unit);
        script_malloc(&last, 2 * experiment->unit);
        script_free(&last, room);
        if (stays(&last, block, 3 * experiment->unit / 2) == SEEN_YES) {
            design->realloc_absorbs = SEEN_YES;
            script_close(&script);
            script = script_copy(&last);
        }
        script_close(&last);
    }
    if (design->realloc_absorbs == SEEN_NO && !design->rule.known) /* there may have been no room */
        design->realloc_absorbs = SEEN_UNKNOWN;
    /* A block too large for the first free space lies at the end, and then outgrows what is left.
     */
    uint64_t large = 2 * (design->start + design->growth) + experiment->unit;
    design->realloc_extends = stays(&last, script_malloc(&last, large), 2 * large);
    bool shows_more = design->realloc_absorbs != SEEN_YES && design->realloc_extends == SEEN_YES;
    experiment_keep(experiment, TOPIC_REALLOC, shows_more ? &last : &script);
    script_close(&script);
    script_close(&last);
}

/* Small blocks, and larger ones if the heap does not grow for those. */
static void on_least_growth(const experiment_t *experiment)
{
    enum { BLOCKS = 700 };
    design_t *design = experiment->design;
    for (uint64_t size = 1; size <= 16 * KIB && design->growth == 0; size = 8 * size + 88) {
        script_t script = {.subject = experiment->subject};
        for (size_t i = 0; i < BLOCKS; i++)
            script_malloc(&script, size);
        script_run(&script);
        uint64_t growths[3], count = 0;
        for (size_t i = 1; i < script.done && count < COUNT_OF(growths); i++)
            if (script.steps.items[i].held > script.steps.items[i - 1].held)
                growths[count++] = script.steps.items[i].held - script.steps.items[i - 1].held;
        if (count >= 2) {
            design->growth_rises =
                count == 3 && growths[1] > growths[0] + size && growths[2] > growths[1] + size;
            design->growth = growths[design->growth_rises ? 0 : count - 1];
        }
        script_close(&script);
    }
}

/* The first block is too large for whatever init took, so the heap then holds both. Once that block
 * is freed, a still larger one shows whether the free end is counted. */
static void on_growth(const experiment_t *experiment)
{
    design_t *design = experiment->design;
    on_least_growth(experiment);
    script_t script = {.subject = experiment->subject};
    script_malloc(&script, 1);
    uint64_t first = script_run(&script) ? script.steps.items[0].held : 0;
    uint64_t large = align_up(first + design->growth + UNIT, 8);
    script_close(&script);
    script_free(&script, script_malloc(&script, large));
    script_malloc(&script, 2 * large);
    if (first > 0 && script_run(&script)) {
        const step_t *steps = script.steps.items;
        uint64_t taken = design->rule.lead + experiment_block(experiment, large) +
                         block_rule_header(&design->rule);
        design->asks_missing = seen_if(steps[2].held < steps[1].held + 2 * large);
        design->start = design->asks_missing == SEEN_YES
                            ? first - min_u64(first, design->rule.lead)
                            : steps[0].held - min_u64(steps[0].held, taken);
    }
    experiment_keep(experiment, TOPIC_GROWTH, &script);
}

static void keep_blocks_trace(const experiment_t *experiment)
{
    const block_rule_t *rule = &experiment->design->rule;
    uint64_t full = rule->known ? block_rule_size(rule, 100) - rule->overhead : 100;
    script_t script = {.subject = experiment->subject};
    const uint64_t sizes[] = {1, 1, full, full + 1, 1};
    for (size_t i = 0; i < COUNT_OF(sizes); i++)
        script_malloc(&script, sizes[i]);
    experiment_keep(experiment, TOPIC_BLOCKS, &script);
}

design_t design_observe(const subject_t *subject)
{
    design_t design = {.rule = subject->block_rule.known ? subject->block_rule
                                                         : blocks_find_rule(subject)};
    experiment_t experiment = {subject, &design, UNIT};
    bool is_segment = subject_heap(subject) == HEAP_SEGMENT;
    keep_blocks_trace(&experiment);
    if (!is_segment)
        on_growth(&experiment);
    /* Four of these fit in a growth, unless it is never split. Then each must be larger than one.
     */
    row_t row;
    bool has_row = false;
    const uint64_t units[] = {UNIT, design.growth / 5, design.growth + UNIT};
    for (size_t i = 0; i < COUNT_OF(units) && !has_row; i++) {
        experiment.unit = align_up(units[i], 8);
        has_row = units[i] >= UNIT / 2 && make_row(&experiment, &row, experiment.unit, 4);
    }
    if (!has_row)
        return design;
    on_reuse(&experiment, &row);
    if (subject_has_realloc(subject))
        on_realloc(&experiment, &row);
    if (design.reuses == SEEN_YES) {
        on_splitting(&experiment);
        on_coalescing(&experiment, &row);
        experiment_on_fit(&experiment);
    } else if (is_segment) { /* a next fit would not come round until the whole segment was used */
        design.reuses = SEEN_UNKNOWN;
    }
    script_close(&row.script);
    if (design.splits == SEEN_NO && design.rule.min_block == design.growth &&
        design.growth > MOST_MIN_BLOCK)
        design.rule.min_block = 0; /* that was a whole growth, which it did not split */
    return design;
}

void design_free(design_t *design)
{
    for (size_t i = 0; i < TOPICS; i++)
        free(design->traces[i]);
}
