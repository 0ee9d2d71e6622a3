/* Runs a build that counts how often each straight run of instructions is executed, and adds the
 * counts up by the source lines that the runs came from. */
#include "harness/evaluate/advice/profile.h"

#include "harness/evaluate/stages.h"
#include "harness/subject/build/build.h"

#include <stdlib.h>

#define LEAST_SHARE 0.005
#define LEAST_CALLS 5 /* for their mean to stand for a size of heap */

typedef struct {
    double runs[TALLY_RUNS], total;
    double most_by_kind; /* the instructions behind the profile's call costs */
} counts_t;

static call_cost_t mean_of(const call_costs_t *costs)
{
    return (call_cost_t){(double)costs->instructions / (double)costs->calls,
                         (double)costs->live_blocks / (double)costs->calls};
}

static void take_call_costs(profile_t *profile, counts_t *counts, const replay_t *replay)
{
    for (size_t kind = 0; kind < CALL_KINDS; kind++) {
        const call_costs_t *classes = replay->channel->findings.call_costs[kind], *early = NULL,
                           *dearest = NULL, *fullest = NULL;
        double total = 0;
        for (const call_costs_t *costs = classes; costs < classes + CALL_CLASSES; costs++) {
            total += (double)costs->instructions;
            if (costs->calls < LEAST_CALLS)
                continue;
            fullest = costs;
            if (!early)
                early = costs;
            else if (!dearest || mean_of(costs).instructions > mean_of(dearest).instructions)
                dearest = costs;
        }
        if (!dearest || total <= counts->most_by_kind)
            continue;
        counts->most_by_kind = total;
        profile->trace = replay->trace;
        profile->of_free = kind == CALL_FREE;
        profile->early = mean_of(early);
        bool rises =
            mean_of(dearest).instructions >= PROFILE_MARKED_RISE * profile->early.instructions;
        profile->dearest = mean_of(rises ? dearest : fullest);
    }
}

static bool count_trace(profile_t *profile, counts_t *counts, const subject_t *counting,
                        const result_t *result, text_t *error)
{
    replay_t replay;
    count_prepare(&replay, counting, result->trace);
    replay.job.probe.by_call = true;
    bool ran = replay_run(&replay, error);
    if (ran && !isnan(count_from(&replay, result, &profile->obstacle))) {
        counts->total += (double)replay.tally->count;
        for (size_t i = 0; i < TALLY_RUNS; i++)
            counts->runs[i] += (double)replay.tally->runs[i];
        take_call_costs(profile, counts, &replay);
    }
    replay_free(&replay);
    return ran;
}

static void add_line(profile_t *profile, hot_function_t line)
{
    for (hot_function_t *hot = profile->functions.items;
         hot < profile->functions.items + profile->functions.count; hot++) {
        if (strcmp(hot->function, line.function) != 0)
            continue;
        hot->share += line.share;
        if (line.share > hot->line_share) {
            hot->line = line.line;
            hot->line_share = line.share;
            char *former = hot->file;
            hot->file = line.file;
            line.file = former;
        }
        free(line.function);
        free(line.file);
        return;
    }
    LIST_PUSH(profile->functions, line);
}

static int by_place(const void *a, const void *b)
{
    const line_piece_t *x = a, *y = b;
    return compare_u64(&(uint64_t){(uint64_t)x->file << 32 | x->line},
                       &(uint64_t){(uint64_t)y->file << 32 | y->line});
}

static int largest_first(const void *a, const void *b)
{
    const hot_function_t *x = a, *y = b;
    return x->share != y->share ? (x->share < y->share) - (x->share > y->share)
                                : strcmp(x->function, y->function);
}

/* Whatever no line of the submission accounts for was charged by a library function. */
static void add_lines(profile_t *profile, line_map_t *map, const counts_t *counts)
{
    line_piece_t *piece = map->pieces.items, *end = piece + map->pieces.count;
    source_t source = {0};
    text_t ignored = {0};
    double rest = 1;
    qsort(piece, map->pieces.count, sizeof *piece, by_place);
    for (const char *read = NULL; piece < end;) {
        const line_piece_t *first = piece;
        double share = 0;
        for (; piece < end && by_place(first, piece) == 0; piece++)
            share += piece->run < TALLY_RUNS
                         ? counts->runs[piece->run] * piece->instructions / counts->total
                         : 0;
        if (share == 0)
            continue;
        const char *file = map->files.items[first->file];
        if (file != read) {
            source_free(&source);
            source_read(&source, read = file, &ignored);
        }
        char *function = source_function_at(&source, first->line);
        add_line(profile,
                 (hot_function_t){function ? function
                                           : memory_copy_string(map->symbols.items[first->symbol]),
                                  memory_copy_string(file), first->line, share, share});
        rest -= share;
    }
    add_line(profile, (hot_function_t){memory_copy_string("memcpy"), NULL, 0, rest, rest});
    source_free(&source);
    text_free(&ignored);
}

static void drop_last(profile_t *profile)
{
    hot_function_t *last = &profile->functions.items[--profile->functions.count];
    free(last->function);
    free(last->file);
}

bool profile_take(profile_t *profile, const evaluation_t *evaluation, size_t row, text_t *error)
{
    *profile = (profile_t){0};
    line_map_t map = {0};
    subject_t counting = evaluation->subjects[row];
    counting.rules.call_checker = counting.rules.overrides.thorough = false;
    counting.program = build_counting(&evaluation->subjects[row], &map, &profile->obstacle, error);
    counts_t *counts = memory_new(1, sizeof *counts);
    for (size_t t = 0; t < evaluation->trace_count && profile->obstacle.length + error->length == 0;
         t++)
        if (evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT) && !evaluation->traces[t].giant)
            count_trace(profile, counts, &counting, evaluation_result(evaluation, row, t), error);
    if (profile->obstacle.length == 0 && counts->total > 0 && map.files.count > 0 &&
        map.symbols.count > 0) {
        add_lines(profile, &map, counts);
        qsort(profile->functions.items, profile->functions.count, sizeof(hot_function_t),
              largest_first);
    }
    while (profile->functions.count > 0 &&
           profile->functions.items[profile->functions.count - 1].share < LEAST_SHARE)
        drop_last(profile);
    free(counts);
    program_free(counting.program);
    line_map_free(&map);
    return error->length == 0;
}

void profile_free(profile_t *profile)
{
    while (profile->functions.count > 0)
        drop_last(profile);
    free(profile->functions.items);
    text_free(&profile->obstacle);
}
