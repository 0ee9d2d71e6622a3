/* The count stage: the instructions that an allocator executes for each request, which do not vary
 * as time does. It runs a build that counts, on the traces that the ordinary build has passed, and
 * gives no verdict of its own. docs/cost.md gives the method. */
#include "harness/evaluate/stages.h"
#include "harness/subject/build/build.h"

/* Counting makes an allocator several times slower, which must not make it fail. */
#define SLOWDOWN 8
/* As counted.c would charge for the memset that the harness does in calloc's place. */
#define BYTES_PER_INSTRUCTION 16

static uint64_t unmetered_zeroing(const replay_t *replay)
{
    bool has_calloc = subject_has_calloc(replay->subject);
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

/* An allocator that notices that it is being counted must not gain by placing blocks badly. */
static const char *find_obstacle(const replay_t *replay, double plain_heap_size)
{
    if (replay->fault.kind == FAULT_UNCOUNTED)
        return "it calls a library function that has no fixed charge";
    if (replay->fault.kind != FAULT_NONE || (double)replay->held > plain_heap_size)
        return "it behaves differently when it is counted";
    uint64_t count = replay->tally->count;
    if (count < calls_made(&replay->job) || count < replay->channel->tally_seen)
        return "it overwrote the count";
    return NULL;
}

void count_prepare(replay_t *replay, const subject_t *counting, const trace_t *trace)
{
    replay_prepare(replay, counting, trace);
    replay->child.limits.total *= SLOWDOWN;
    replay->child.limits.stall *= SLOWDOWN;
}

double count_from(const replay_t *replay, const result_t *result, text_t *obstacle)
{
    const char *found = find_obstacle(replay, result->heap_size);
    if (found) {
        text_add(obstacle, found);
        return UNMEASURED;
    }
    return ((double)replay->tally->count + (double)unmetered_zeroing(replay)) /
           (double)replay->job.request_count;
}

static bool count_one(const subject_t *counting, result_t *result, text_t *obstacle, text_t *error)
{
    replay_t replay;
    count_prepare(&replay, counting, result->trace);
    bool ran = replay_run(&replay, error);
    if (ran)
        result->cost_per_op = count_from(&replay, result, obstacle);
    replay_free(&replay);
    return ran;
}

bool stage_count(const run_t *run, size_t row, subject_t *counting)
{
    const evaluation_t *evaluation = run->evaluation;
    summary_t *summary = &evaluation->summaries[row];
    size_t first = row * evaluation->trace_count, end = first + evaluation->trace_count;
    *counting = *summary->subject;
    counting->rules.call_checker = counting->rules.overrides.thorough = false;
    counting->program = NULL;
    bool going = !subject_is_foreign(counting);
    for (size_t i = first; going && i < end; i++) {
        if (!run_wants(run, i, STAGE_COUNT))
            continue;
        run_announce(run, "counting", i, i);
        if (!counting->program)
            counting->program =
                build_counting(summary->subject, NULL, &summary->no_cost, run->error);
        going = counting->program &&
                count_one(counting, &evaluation->results[i], &summary->no_cost, run->error) &&
                summary->no_cost.length == 0;
    }
    return run->error->length == 0;
}
