#include "harness/evaluate/count.h"

#include "harness/evaluate/rounds.h"
#include "harness/subject/build/build.h"

/* Counting makes an allocator several times slower, which must not make it fail. */
#define SLOWDOWN 8
/* As counted.c would charge for the memset that the harness does in calloc's place. */
#define BYTES_PER_INSTRUCTION 16

static uint64_t unmetered_zeroing(const replay_t *replay)
{
    const subject_t *subject = replay->subject;
    bool has_calloc = subject->allocator ? subject->allocator->calloc != NULL
                                         : subject->program->entry.calloc != 0;
    uint64_t cost = 0;
    for (uint64_t i = 0; !has_calloc && i < replay->job.request_count; i++)
        if (replay->job.requests[i].kind == REQUEST_CALLOC)
            cost += replay->job.requests[i].size / BYTES_PER_INSTRUCTION;
    return cost;
}

/* Each executes at least a return. */
static uint64_t calls_made(const job_t *job)
{
    uint64_t calls = 0;
    for (uint64_t i = 0; i < job->request_count; i++)
        calls += request_places(&job->requests[i]) ||
                 (request_releases(&job->requests[i]) && !job->collector);
    return calls;
}

static double cost_per_op(const replay_t *replay)
{
    return ((double)replay->channel->cost + (double)unmetered_zeroing(replay)) /
           (double)replay->job.request_count;
}

/* An allocator that notices that it is being counted must not gain by placing blocks badly. */
static const char *find_obstacle(const replay_t *replay, double plain_heap_size)
{
    if (replay->fault.kind == FAULT_UNCOUNTED)
        return "it calls a library function that has no fixed charge";
    if (replay->fault.kind != FAULT_NONE || (double)replay->heap_size > plain_heap_size)
        return "it behaves differently when it is counted";
    if (replay->channel->cost < calls_made(&replay->job))
        return "it overwrote the count";
    return NULL;
}

static bool count_one(const subject_t *counting, result_t *result,
                      const replay_settings_t *settings, text_t *obstacle, text_t *error)
{
    replay_settings_t plain = {.timeout = settings->timeout, .stall = settings->stall};
    replay_t replay;
    replay_prepare(&replay, counting, result->trace, &plain);
    replay.child.limits.total *= SLOWDOWN;
    replay.child.limits.stall *= SLOWDOWN;
    bool ran = replay_run(&replay, error);
    const char *found = ran ? find_obstacle(&replay, result->heap_size) : NULL;
    if (found)
        text_add(obstacle, found);
    else if (ran)
        result->cost_per_op = cost_per_op(&replay);
    replay_free(&replay);
    return ran;
}

bool cost_measure(evaluation_t *evaluation, size_t subject, const load_settings_t *load,
                  const replay_settings_t *settings, progress_t *progress, text_t *obstacle,
                  text_t *error)
{
    result_t *results = evaluation_result(evaluation, subject, 0);
    subject_t counting = evaluation->subjects[subject];
    counting.checker_always = false;
    counting.program = build_counting(&evaluation->subjects[subject], load, obstacle, error);
    for (size_t t = 0; counting.program && obstacle->length == 0 && t < evaluation->trace_count;
         t++) {
        if (progress)
            progress("counting", &results[t], t, evaluation->trace_count);
        if (results[t].status == STATUS_OK &&
            !count_one(&counting, &results[t], settings, obstacle, error))
            break;
    }
    for (size_t t = 0; obstacle->length > 0 && t < evaluation->trace_count; t++)
        results[t].cost_per_op = UNMEASURED;
    program_free(counting.program);
    evaluation_summarize(evaluation);
    return error->length == 0;
}

/* The counting build makes the checked pass, within the usual limits, and the plain one the
 * repeats. */
static bool passes_counted(const subject_t *counting, result_t *result,
                           const replay_settings_t *settings, text_t *error)
{
    replay_t replay;
    replay_prepare(&replay, counting, result->trace, settings);
    bool passed = replay_run(&replay, error) && !find_obstacle(&replay, (double)replay.heap_size);
    if (passed) {
        timing_t timing = timing_new(&replay);
        round_t round;
        const replay_t *plain = timing_round(&timing, &round, result, false, settings, error);
        passed = plain && plain->fault.kind == FAULT_NONE && plain->heap_size == replay.heap_size &&
                 replay.heap_size > 0;
        round_free(&round);
        timing_free(&timing);
    }
    if (passed) {
        result->heap_size = (double)replay.heap_size;
        result->utilization = (double)result->trace->peak_payload / result->heap_size;
        result->cost_per_op = cost_per_op(&replay);
    }
    replay_free(&replay);
    return passed;
}

bool cost_evaluate_quickly(evaluation_t *evaluation, const load_settings_t *load,
                           const replay_settings_t *settings, text_t *error)
{
    text_t obstacle = {0};
    subject_t counting = *evaluation->subjects;
    counting.program = build_counting(evaluation->subjects, load, &obstacle, error);
    bool passed = counting.program != NULL;
    for (size_t t = 0; passed && t < evaluation->trace_count; t++)
        passed = passes_counted(&counting, &evaluation->results[t], settings, error);
    program_free(counting.program);
    text_free(&obstacle);
    return passed;
}
