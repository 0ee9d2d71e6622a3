/* From a tryout's runs to its verdicts and figures, by the same statistics as a replay's rounds. */
#include "harness/evaluate/try/tryout.h"

#include "harness/evaluate/statistics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

static const char *const aspect_names[] = {[ASPECT_STATUS] = "exit status",
                                           [ASPECT_OUTPUT] = "standard output",
                                           [ASPECT_ERRORS] = "standard error",
                                           [ASPECT_OUTPUT_LINES] = "standard output",
                                           [ASPECT_ERROR_LINES] = "standard error"};

void tryout_describe_ending(int status, text_t *out)
{
    if (WIFSIGNALED(status))
        text_printf(out, "was ended by signal %d (%s)", WTERMSIG(status),
                    strsignal(WTERMSIG(status)));
    else
        text_printf(out, "exited with status %d", WEXITSTATUS(status));
}

static void settle_status(const tryout_t *tryout, candidate_t *candidate)
{
    unsigned differed = candidate->differed & ~tryout->varies;
    if (candidate->status != TRYOUT_OK || differed == 0)
        return;
    candidate->status = TRYOUT_DIFFERS;
    unsigned aspect = floor_log2(differed & -differed); /* the first */
    if (aspect == ASPECT_STATUS) {
        tryout_describe_ending(candidate->wrong_status, &candidate->cause);
        text_add(&candidate->cause, ", but under libc it ");
        tryout_describe_ending(tryout->usual_status, &candidate->cause);
    } else {
        text_printf(&candidate->cause, "wrote other text to its %s than under libc",
                    aspect_names[aspect]);
    }
    if (candidate->differing_runs[aspect] < tryout->runs)
        text_printf(&candidate->cause, ", in %" PRIu64 " of %" PRIu64 " runs",
                    candidate->differing_runs[aspect], tryout->runs);
}

static result_t as_rounds(const measure_t *measure)
{
    result_t result = {.round_count = measure->runs.count};
    memcpy(result.rounds, measure->runs.items, measure->runs.count * sizeof *result.rounds);
    return result;
}

static measure_t *seconds_of(candidate_t *candidate)
{
    return &candidate->seconds;
}

static measure_t *memory_of(candidate_t *candidate)
{
    return &candidate->peak_rss;
}

/* A run that did something else than it should has figures, but is no rival. */
static void rank(tryout_t *tryout, measure_t *(*measure_of)(candidate_t *))
{
    candidate_t *first = tryout->candidates.items, *end = first + tryout->candidates.count;
    measure_t *least = NULL;
    size_t rivals = 0;
    for (candidate_t *candidate = first; candidate < end; candidate++) {
        measure_t *measure = measure_of(candidate);
        measure->value = measure->spread = UNMEASURED;
        measure->ratio = NO_RATIO;
        if (candidate->status != TRYOUT_OK && candidate->status != TRYOUT_DIFFERS)
            continue;
        result_t rounds = as_rounds(measure);
        measure->value = statistics_seconds(&rounds);
        statistics_median(rounds.rounds, rounds.round_count, &measure->spread);
        rivals += candidate->status == TRYOUT_OK;
        if (candidate->status == TRYOUT_OK && (!least || measure->value < least->value))
            least = measure;
    }
    for (candidate_t *candidate = first; least && rivals > 1 && candidate < end; candidate++) {
        measure_t *measure = measure_of(candidate);
        if (candidate->status != TRYOUT_OK || measure == least)
            continue;
        result_t ours = as_rounds(measure), theirs = as_rounds(least);
        measure->ratio = statistics_ratio(measure->value / least->value, &(const result_t *){&ours},
                                          &(const result_t *){&theirs}, 1, SPEED_GEOMETRIC);
        least->ratio = (ratio_t){1, UNMEASURED, true};
    }
}

void tryout_conclude(tryout_t *tryout)
{
    for (size_t i = 0; i < tryout->candidates.count; i++)
        settle_status(tryout, &tryout->candidates.items[i]);
    rank(tryout, seconds_of);
    rank(tryout, memory_of);
    for (unsigned aspect = 0; aspect <= ASPECT_ERRORS; aspect++)
        if (tryout->varies & 1U << aspect)
            LIST_PUSH(tryout->notes,
                      text_format("warning: the program's %s varies even under libc, "
                                  "so it is not compared",
                                  aspect_names[aspect]));
    if (tryout->usual_status != 0) {
        text_t note = {0};
        text_printf(&note, "warning: even under libc, %s ", tryout->argv[0]);
        tryout_describe_ending(tryout->usual_status, &note);
        LIST_PUSH(tryout->notes, text_take(&note));
    }
}
