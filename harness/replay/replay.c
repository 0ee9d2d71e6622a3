#include "harness/replay/replay.h"

#include "harness/runner/runner.h"
#include "memlib_control.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/wait.h>

#define SECONDS_PER_MILLION_REQUESTS 60.0
#define STALL_SECONDS 3.0
#define SLOWEST_BYTES_PER_SECOND 100e6 /* for touching new memory */

static void run_job(void *context)
{
    const replay_t *replay = context;
    runner_main(replay->subject->allocator, &replay->job, replay->channel);
}

static uint64_t position(void *context)
{
    const channel_t *channel = ((const replay_t *)context)->channel;
    return channel->pass << 32 ^ channel->request;
}

/* Without a timeout, the limit is generous, but a single request that stalls is soon a hang. */
static limits_t limits_for(const trace_t *trace, const replay_settings_t *settings)
{
    if (settings->timeout > 0)
        return (limits_t){.total = settings->timeout};
    double touching = (double)min_u64(trace->peak_payload, 16 * GIB) / SLOWEST_BYTES_PER_SECOND;
    double millions = (double)max_u64(trace->requests.count, 1000000) / 1e6;
    if (settings->thorough) /* takes time in the square of the trace's length */
        return (limits_t){.stall = 10 * STALL_SECONDS + touching};
    return (limits_t){SECONDS_PER_MILLION_REQUESTS * millions + touching, STALL_SECONDS + touching};
}

void replay_prepare(replay_t *replay, const subject_t *subject, const trace_t *trace,
                    const replay_settings_t *settings)
{
    *replay = (replay_t){.subject = subject, .trace = trace, .settings = settings};
    replay->job = (job_t){
        .mode = JOB_CHECK,
        .requests = trace->requests.items,
        .request_count = trace->requests.count,
        .placement_count = trace->ids.count,
        .slot_count = trace->slot_count,
        .alignment = subject->alignment,
        .heap_base = MEMLIB_DEFAULT_BASE,
        .heap_limit = subject->heap_limit,
        .foreign_heap = subject->allocator->foreign_heap,
        .native_memalign = subject->allocator->memalign != NULL,
        .config = subject->config,
        .call_checker = settings->thorough,
        .verify_all = settings->thorough,
    };
    replay->child = (child_t){.body = run_job,
                              .position = position,
                              .context = replay,
                              .limits = limits_for(trace, settings)};
}

bool replay_start(replay_t *replay, text_t *error)
{
    size_t size = channel_size(&replay->job);
    void *shared =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (shared == MAP_FAILED)
        return FAIL(error, "cannot allocate memory for the placements: %s", strerror(errno));
    replay->channel = shared;
    bool started = child_start(&replay->child, error);
    madvise(shared, size, MADV_DONTFORK); /* no other child may reach it */
    return started;
}

/* The child's own account, or failing that, how it ended and where it had got to. */
static fault_t reported_fault(const replay_t *replay)
{
    const channel_t *channel = replay->channel;
    const child_t *child = &replay->child;
    fault_t fault = {.stage = channel->stage, .pass = channel->pass, .request = channel->request};
    if (channel->finished) {
        fault = channel->fault;
        fault.note[sizeof fault.note - 1] = '\0';
        if (fault.kind == FAULT_TIMEOUT && child->overrun == OVERRUN_NONE)
            fault.kind = FAULT_SIGNAL; /* the signal was not ours */
    } else if (child->overrun != OVERRUN_NONE) {
        fault.kind = FAULT_TIMEOUT;
    } else if (WIFSIGNALED(child->status)) {
        fault.kind = FAULT_SIGNAL;
        fault.number = WTERMSIG(child->status);
    } else {
        fault.kind = FAULT_EXIT;
        fault.number = WEXITSTATUS(child->status);
    }
    return fault;
}

static bool is_possible(const replay_t *replay, const fault_t *fault)
{
    const job_t *job = &replay->job;
    const channel_t *channel = replay->channel;
    return fault->kind < FAULT_KINDS && fault->stage < STAGE_KINDS &&
           fault->request < job->request_count && fault->block.request < job->request_count &&
           fault->other.request < job->request_count && channel->heap_size <= job->heap_limit &&
           channel->log_start <= (job->mode == JOB_TIME ? CHANNEL_BATCH_ROOM : 0) &&
           channel->sample_count <= CHANNEL_MAX_SAMPLES && channel->heap_base % job->alignment == 0;
}

/* How many requests have their placements in the log. */
static uint64_t requests_logged(const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    if (fault->kind == FAULT_NONE || fault->stage == STAGE_END)
        return replay->job.request_count;
    return fault->stage < STAGE_CALL ? 0 : fault->request + (fault->stage > STAGE_CALL);
}

/* A misplaced block in the log comes before whatever else went wrong, and may be its cause. */
static void audit(replay_t *replay)
{
    fault_t *fault = &replay->fault, found = {.pass = replay->channel->pass};
    uint64_t logged = requests_logged(replay);
    if (!ledger_audit(&replay->ledger, &replay->placements, logged, &found)) {
        if (fault->kind != found.kind || fault->request != found.request)
            *fault = found;
    } else if (fault->kind != FAULT_NONE && logged == fault->request + 1 &&
               fault->stage != STAGE_END) {
        ledger_audit(&replay->ledger, &replay->placements, fault->request, &found);
    }
}

bool replay_finish(replay_t *replay, text_t *error)
{
    const job_t *job = &replay->job;
    channel_t *channel = replay->channel;
    replay->fault = reported_fault(replay);
    if (!is_possible(replay, &replay->fault)) {
        replay->fault = (fault_t){.kind = FAULT_CHANNEL};
        memset(channel, 0, sizeof *channel);
    }
    if (replay->fault.kind == FAULT_SETUP)
        return FAIL(error, "cannot %s: %s", replay->fault.note, strerror(replay->fault.number));

    replay->heap_base = channel->heap_base;
    replay->heap_size = channel->heap_size;
    replay->placements = (placements_t){
        .addresses = channel->log + channel->log_start,
        .heap_sizes = job->mode == JOB_CHECK ? channel_heap_sizes(channel, job) : NULL,
        .heap_size = channel->finished ? channel->heap_size : job->heap_limit,
    };
    if (!ledger_open(&replay->ledger, job, replay->heap_base, replay->placements.heap_size))
        return FAIL(error, "cannot allocate memory for a map of the heap: %s", strerror(errno));
    audit(replay);
    bool unfinished = replay->fault.kind != FAULT_NONE && replay->fault.stage != STAGE_END;
    replay->requests_done = unfinished ? replay->fault.request : job->request_count;
    if (channel->block_count > 0 && channel->block_count <= channel_block_room(job)) {
        replay->blocks = channel_blocks(channel, job);
        replay->block_count = channel->block_count;
    }
    return true;
}

bool replay_run(replay_t *replay, text_t *error)
{
    if (!replay_start(replay, error))
        return false;
    child_wait_any((child_t *[]){&replay->child}, 1);
    return replay_finish(replay, error);
}

void replay_free(replay_t *replay)
{
    if (replay->child.pid > 0)
        child_stop(&replay->child);
    capture_free(&replay->child.output);
    ledger_close(&replay->ledger);
    if (replay->channel)
        munmap(replay->channel, channel_size(&replay->job));
    *replay = (replay_t){0};
}
