/* The timed passes. docs/measuring.md gives the method.
 *
 * A sample is a batch of passes between two readings of the clock. Inside it the harness only
 * logs addresses; they are vetted after the clock has stopped.
 */
#include "harness/runner/runner.h"

#include "memlib.h"
#include "memlib_control.h"

#include <sys/resource.h>

#define SHORTEST_SAMPLE 200e-6
#define MIN_SAMPLES 5
#define MAX_BATCH 1024

typedef struct {
    runner_t *runner;
    void **slots;
    uint64_t digest; /* of the last pass that was found valid */
    uint64_t digest_heap_size;
    uint64_t heap_sizes[MAX_BATCH];
    double clock_cost;
} bench_t;

/* Everything but malloc and free, kept out of the loop so that the loop stays small. */
__attribute__((noinline)) static uint64_t *serve_rare(const bench_t *bench,
                                                      const request_t *request, uint64_t *log)
{
    void **slot = &bench->slots[request->slot];
    if (request->kind == REQUEST_WRITE) {
        if (request->size > 0)
            memset(*slot, 0xa5, request->size);
    } else if (request->kind == REQUEST_POINTER) {
        memcpy((char *)*slot + request->offset, &bench->slots[request->target], sizeof(void *));
    } else {
        void *payload = runner_call(bench->runner, request, *slot);
        if (request_places(request)) {
            *slot = payload;
            *log++ = (uintptr_t)payload;
        }
        if (request->kind == REQUEST_CALLOC && payload && !bench->runner->allocator->calloc)
            memset(payload, 0, request->size);
    }
    return log;
}

static inline __attribute__((always_inline)) void serve(const bench_t *bench, uint64_t *log,
                                                        bool collector)
{
    const runner_t *runner = bench->runner;
    void *(*const allocate)(size_t) = runner->allocator->malloc;
    void (*const release)(void *) = runner->allocator->free;
    void **const slots = bench->slots;
    volatile uint64_t *const cursor = &runner->channel->request;
    const request_t *request = runner->job->requests;

    for (uint64_t i = 0, count = runner->job->request_count; i < count; i++, request++) {
        *cursor = i;
        if (request->kind == REQUEST_MALLOC)
            *log++ = (uintptr_t)(slots[request->slot] = allocate(request->size));
        else if (request->kind == REQUEST_FREE && collector)
            slots[request->slot] = NULL;
        else if (request->kind == REQUEST_FREE)
            release(slots[request->slot]);
        else
            log = serve_rare(bench, request, log);
    }
}

static void serve_all(const bench_t *bench, uint64_t *log)
{
    if (bench->runner->job->collector)
        serve(bench, log, true);
    else
        serve(bench, log, false);
}

/* A debugger needs a place to stop, which the loop above has no time to offer. */
static void serve_for_debugger(const bench_t *bench, uint64_t *log)
{
    const runner_t *runner = bench->runner;
    for (uint64_t i = 0; i < runner->job->request_count; i++) {
        runner->channel->request = i;
        runner_offer_stop(runner, i);
        log = serve_rare(bench, &runner->job->requests[i], log);
    }
}

static void run_batch(bench_t *bench, uint64_t passes)
{
    runner_t *runner = bench->runner;
    channel_t *channel = runner->channel;
    for (uint64_t i = 0; i < passes; i++) {
        channel->log_start = i * runner->job->placement_count;
        runner_begin_pass(runner);
        channel->stage = STAGE_CALL;
        if (runner->job->probe.debugging)
            serve_for_debugger(bench, channel->log + channel->log_start);
        else
            serve_all(bench, channel->log + channel->log_start);
        bench->heap_sizes[i] = memlib_peak();
    }
    channel->stage = STAGE_END;
}

/* A foreign heap is not emptied for the next pass, so what the trace leaves is freed. */
static void free_leftovers(const runner_t *runner)
{
    for (uint64_t slot = 0; slot < runner->job->slot_count; slot++)
        runner->allocator->free((void *)(uintptr_t)runner->ledger.blocks[slot].address);
}

static void vet_batch(bench_t *bench, uint64_t passes)
{
    runner_t *runner = bench->runner;
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    for (uint64_t i = 0; i < passes; i++) {
        placements_t placements = {channel->log + i * job->placement_count, NULL,
                                   bench->heap_sizes[i]};
        channel->heap_size = max_u64(channel->heap_size, placements.heap_size);
        uint64_t digest = ledger_digest(placements.addresses, job->placement_count);
        if (digest == bench->digest && placements.heap_size >= bench->digest_heap_size &&
            !job->foreign_heap)
            continue;
        if (!ledger_audit(&runner->ledger, &placements, job->request_count, &runner->fault)) {
            runner->fault.pass = channel->pass - (passes - 1 - i);
            channel->log_start = i * job->placement_count;
            runner_report(runner);
        }
        bench->digest = digest;
        bench->digest_heap_size = placements.heap_size;
        if (job->foreign_heap)
            free_leftovers(runner);
    }
}

static long times_blocked(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? usage.ru_nvcsw : 0;
}

/* Whole nanoseconds: a double would lose them on a machine that has been up for months. */
static int64_t now(clockid_t clock)
{
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (int64_t)time.tv_sec * 1000000000 + time.tv_nsec;
}

static double seconds_since(clockid_t clock, int64_t start)
{
    return (double)(now(clock) - start) * 1e-9;
}

static double measure_clock_cost(void)
{
    double least = 1;
    for (int i = 0; i < 32; i++) {
        double cost = seconds_since(CLOCK_MONOTONIC, now(CLOCK_MONOTONIC));
        least = cost < least ? cost : least;
    }
    return least;
}

/* The seconds that one pass of a batch takes. */
static double take_sample(bench_t *bench, uint64_t passes)
{
    const timing_plan_t *plan = &bench->runner->job->timing;
    if (plan->scrub)
        memlib_scrub(plan->heap_size);
    long blocked = times_blocked();
    int64_t cpu_start = now(CLOCK_PROCESS_CPUTIME_ID), start = now(CLOCK_MONOTONIC);
    run_batch(bench, passes);
    double seconds = seconds_since(CLOCK_MONOTONIC, start);
    double cpu = seconds_since(CLOCK_PROCESS_CPUTIME_ID, cpu_start);

    /* Time that another process had the core is not the allocator's. Time that it slept is. A
     * processor clock that has not moved is too coarse to tell. */
    if (cpu > 0 && cpu < seconds && times_blocked() == blocked)
        seconds = cpu;
    if (seconds > 2 * bench->clock_cost)
        seconds -= bench->clock_cost;
    vet_batch(bench, passes);
    return (seconds > 1e-9 ? seconds : 1e-9) / (double)passes;
}

/* Warms up, and finds how many passes make a sample long enough for the clock. */
static uint64_t choose_batch(bench_t *bench)
{
    const job_t *job = bench->runner->job;
    if (job->timing.slow) {
        memlib_scrub(job->timing.heap_size);
        return 1;
    }
    double first = take_sample(bench, 1);
    if (job->timing.scrub || job->timing.target == 0 || first > 100 * SHORTEST_SAMPLE)
        return 1;
    uint64_t most = min_u64(MAX_BATCH, 1 + CHANNEL_BATCH_ROOM / max_u64(job->placement_count, 1));
    uint64_t passes = 1;
    while (take_sample(bench, passes) * (double)passes < SHORTEST_SAMPLE && passes < most) {
        passes = min_u64(2 * passes, most);
        take_sample(bench, passes); /* faults in the longer log */
    }
    return passes;
}

static bool wants_sample(const runner_t *runner, double elapsed, double last)
{
    const timing_plan_t *plan = &runner->job->timing;
    uint64_t samples = runner->channel->sample_count;
    if (samples == 0 || runner->channel->pass < plan->min_passes)
        return true;
    if (elapsed + last > plan->budget)
        return false;
    return runner->channel->pass < plan->passes || samples < MIN_SAMPLES ||
           (samples < CHANNEL_MAX_SAMPLES && elapsed < plan->target);
}

void timed_passes(runner_t *runner)
{
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    static bench_t bench;
    bench = (bench_t){.runner = runner,
                      .slots = runner->slots,
                      .digest = job->timing.digest,
                      .digest_heap_size = job->timing.heap_size,
                      .clock_cost = measure_clock_cost()};
    if (!memlib_unguard(job->segment ? job->heap_limit : job->timing.heap_size))
        runner_give_up(runner, "make the heap writable");
    memset(bench.slots, 0, job->slot_count * sizeof *bench.slots);
    memset(channel->log, 0, job->placement_count * sizeof *channel->log);

    int64_t start = now(CLOCK_MONOTONIC);
    uint64_t passes = choose_batch(&bench);
    for (double last = 0; wants_sample(runner, seconds_since(CLOCK_MONOTONIC, start), last);) {
        double sample = take_sample(&bench, passes);
        if (channel->sample_count < CHANNEL_MAX_SAMPLES)
            channel->samples[channel->sample_count++] = sample;
        last = sample * (double)passes;
    }
}
