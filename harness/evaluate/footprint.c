/* Keeps the measuring of resident memory from changing a verdict, or exhausting the machine. */
#include "harness/evaluate/footprint.h"

#include "harness/evaluate/limits.h"
#include "harness/runner/pattern.h"

#include <unistd.h>

static bool is_wanted(const evaluation_t *evaluation)
{
    for (size_t s = 0; s < evaluation->subject_count; s++)
        if (subject_is_foreign(&evaluation->subjects[s]))
            return true;
    return evaluation->plan.stages & STAGE_BREAKDOWN;
}

/* The payloads that the pattern only samples. */
static double large_bytes(const trace_t *trace)
{
    double bytes = 0;
    for (size_t i = 0; trace->peak_payload > PATTERN_WHOLE_LIMIT && i < trace->requests.count;
         i++) {
        const request_t *request = &trace->requests.items[i];
        if (request_places(request) && request->size > PATTERN_WHOLE_LIMIT)
            bytes += (double)request->size;
    }
    return bytes;
}

void footprint_ask(const evaluation_t *evaluation, replay_t *replay)
{
    if (!is_wanted(evaluation) || replay->subject->rules.overrides.grading || replay->job.giant)
        return;
    uint64_t machine = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t at_once =
        min_u64(max_u64(evaluation->plan.jobs, 1), evaluation->row_count * evaluation->trace_count);
    replay->job.resident_limit = machine / 2 / at_once;

    double touching = large_bytes(replay->trace);
    double at_a_time = fmin(touching, (double)replay->job.resident_limit);
    limits_t *limits = &replay->child.limits;
    if (limits->total > 0)
        limits->total += touching / SLOWEST_BYTES_PER_SECOND;
    if (limits->stall > 0)
        limits->stall += at_a_time / SLOWEST_BYTES_PER_SECOND;
}

bool footprint_touches_more(const replay_t *replay)
{
    return replay->job.resident_limit > 0 && large_bytes(replay->trace) > 0;
}

double footprint_of(const replay_t *replay)
{
    const program_t *program = replay->subject->program;
    if (replay->job.resident_limit == 0 || replay->channel->resident == CHANNEL_NO_FIGURE)
        return UNMEASURED;
    return (double)replay->channel->resident + (program ? (double)program->global_bytes : 0);
}
