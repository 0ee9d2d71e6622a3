/* One round of timing: a warm-up, then samples. docs/measuring.md gives the method.
 *
 * A sample is a batch of passes between two readings of the clock.
 */
#include "harness/runner/passes.h"

#include "harness/runner/parallel.h"
#include "memlib.h"
#include "memlib_control.h"

#include <sys/resource.h>

#define SHORTEST_SAMPLE 100e-6
#define MIN_SAMPLES 3
#define MIN_SAMPLES_PATIENCE 4 /* times the plan's target */
#define MAX_WARMING_SECONDS 0.1
#define MAX_WARMING_PASSES 24
#define NEVER_BATCHED_REQUESTS 1000000
#define SECONDS_A_FAULT 3e-6 /* at most, even in a virtual machine */
#define FAULT_SHARE 0.005    /* of a sample, that page faults may take */

typedef struct {
    passes_t passes;
    const timing_plan_t *plan;
    double clock_cost;
    uint64_t count; /* passes in a sample */
    double last;    /* seconds for one pass, in the last sample */
    bool faulted;   /* page faults took a part of it that matters */
} bench_t;

/* A debugger needs a place to stop, which the timed loop has no time to offer. */
static void serve_for_debugger(const runner_t *runner, uint64_t *log)
{
    for (uint64_t i = 0; i < runner->job->request_count; i++) {
        runner->channel->request = i;
        runner_offer_stop(runner, i);
        log = passes_serve_one(runner, &runner->job->requests[i], log);
    }
}

static struct rusage usage_so_far(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    return usage;
}

static double seconds_since(clockid_t clock, int64_t start)
{
    return (double)(passes_now(clock) - start) * 1e-9;
}

static double measure_clock_cost(void)
{
    double least = 1;
    for (int i = 0; i < 32; i++) {
        double cost = seconds_since(CLOCK_MONOTONIC, passes_now(CLOCK_MONOTONIC));
        least = cost < least ? cost : least;
    }
    return least;
}

static void take_sample(bench_t *bench, server_t *server)
{
    const job_t *job = bench->passes.runner->job;
    uint64_t count = bench->count;
    if (job->probe.debugging)
        server = serve_for_debugger;
    if (job->parallel)
        server = parallel_serve;
    if (bench->plan->scrub)
        memlib_scrub(bench->plan->heap_size);
    struct rusage before = usage_so_far();
    int64_t cpu_start = passes_now(CLOCK_PROCESS_CPUTIME_ID), start = passes_now(CLOCK_MONOTONIC);
    passes_run(&bench->passes, count, server);
    double seconds = seconds_since(CLOCK_MONOTONIC, start);
    double cpu = seconds_since(CLOCK_PROCESS_CPUTIME_ID, cpu_start);
    struct rusage after = usage_so_far();
    bench->faulted =
        (double)(after.ru_minflt - before.ru_minflt) * SECONDS_A_FAULT > FAULT_SHARE * seconds;

    /* Time that another process had the core is not the allocator's. Time that it slept is. A
     * processor clock that has not moved is too coarse to tell. */
    if (cpu > 0 && cpu < seconds && after.ru_nvcsw == before.ru_nvcsw)
        seconds = cpu;
    if (seconds > 2 * bench->clock_cost)
        seconds -= bench->clock_cost;
    if (job->parallel)
        parallel_write_log(bench->passes.runner);
    passes_vet(&bench->passes, count);
    bench->last = (seconds > 1e-9 ? seconds : 1e-9) / (double)count;
}

static double batch_seconds(const bench_t *bench)
{
    return bench->last * (double)bench->count;
}

/* Finds how many passes make a sample long enough for the clock. False if it took no sample. */
static bool size_batch(bench_t *bench)
{
    const job_t *job = bench->passes.runner->job;
    const timing_plan_t *plan = bench->plan;
    uint64_t room = CHANNEL_BATCH_ROOM / max_u64(job->placement_count, 1);
    uint64_t most = min_u64(PASSES_MAX_BATCH, 1 + room);
    if (most == 1 || job->holes || job->parallel || plan->scrub || plan->target == 0 ||
        plan->latency || bench->last > 50 * SHORTEST_SAMPLE)
        return false;
    take_sample(bench, passes_serve);
    while (bench->count < most && batch_seconds(bench) < SHORTEST_SAMPLE) {
        bench->count = min_u64(2 * bench->count, most);
        take_sample(bench, passes_serve); /* faults in the longer log */
        take_sample(bench, passes_serve);
    }
    return true;
}

/* A memlib heap has its pages after one pass. A foreign one may go on finding new ones. False if it
 * took no sample. */
static bool settle(bench_t *bench)
{
    int64_t start = passes_now(CLOCK_PROCESS_CPUTIME_ID);
    int taken = 0;
    for (; bench->faulted && taken < MAX_WARMING_PASSES &&
           seconds_since(CLOCK_PROCESS_CPUTIME_ID, start) < MAX_WARMING_SECONDS;
         taken++)
        take_sample(bench, passes_serve);
    return taken > 0;
}

/* True if its last sample found everything warm, and so is as good as any that will follow. */
static bool warm_up(bench_t *bench)
{
    const timing_plan_t *plan = bench->plan;
    if (plan->slow) {
        memlib_scrub(plan->heap_size);
        return false;
    }
    take_sample(bench, plan->touch ? passes_serve_and_touch : passes_serve);
    /* Touching takes long, so it cannot show whether a pass is short enough for a batch. */
    if (plan->touch && bench->passes.runner->job->request_count < NEVER_BATCHED_REQUESTS)
        take_sample(bench, passes_serve);
    bool sized = size_batch(bench);
    bool settled = bench->passes.runner->job->foreign_heap && settle(bench);
    return (sized || settled) && !bench->faulted;
}

static bool wants_sample(const bench_t *bench, double elapsed, double last)
{
    const timing_plan_t *plan = bench->plan;
    const channel_t *channel = bench->passes.runner->channel;
    uint64_t samples = channel->sample_count;
    if (samples == 0 || channel->pass < plan->min_passes)
        return true;
    if (elapsed + last > plan->budget)
        return false;
    double enough = plan->target * (samples < MIN_SAMPLES ? MIN_SAMPLES_PATIENCE : 1);
    return channel->pass < plan->passes || (samples < CHANNEL_MAX_SAMPLES && elapsed < enough);
}

void timed_passes(runner_t *runner)
{
    channel_t *channel = runner->channel;
    static bench_t bench;
    passes_open(&bench.passes, runner);
    if (runner->job->parallel)
        parallel_open(runner);
    bench.plan = &runner->job->timing;
    bench.clock_cost = measure_clock_cost();
    bench.count = 1;
    bool has_sample = warm_up(&bench);
    if (bench.plan->latency) {
        latency_passes(&bench.passes);
        return;
    }
    /* Not by the wall clock, or a round that had to wait for its core would be cut short. */
    int64_t start = passes_now(CLOCK_PROCESS_CPUTIME_ID);
    for (double sampled = 0, elapsed = 0, last = 0; wants_sample(&bench, elapsed, last);) {
        if (!has_sample)
            take_sample(&bench, passes_serve);
        has_sample = false;
        if (channel->sample_count < CHANNEL_MAX_SAMPLES)
            channel->samples[channel->sample_count++] = bench.last;
        last = batch_seconds(&bench);
        sampled += last;
        elapsed = seconds_since(CLOCK_PROCESS_CPUTIME_ID, start);
        elapsed = elapsed > sampled ? elapsed : sampled;
    }
}
