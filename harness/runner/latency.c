/* The time of each request by itself. An interrupt would always be the maximum of one pass, so a
 * request's time is its least in several, and the clock's own cost is found in the same way. */
#include "harness/runner/passes.h"

#include "memlib_control.h"

#define REPEATS 5
#define EMPTY_INTERVALS 1024
#define UNTIMED UINT32_MAX

static uint32_t *nanoseconds; /* by request; UNTIMED if it makes no call */

static void keep_least(uint32_t *least, int64_t start)
{
    int64_t end = passes_now(CLOCK_MONOTONIC);
    *least = (uint32_t)min_u64(min_u64(*least, UNTIMED - 1), (uint64_t)(end - start));
}

static void serve_and_time(const runner_t *runner, uint64_t *log)
{
    for (uint64_t i = 0; i < runner->job->request_count; i++) {
        const request_t *request = &runner->job->requests[i];
        bool calls = request_places(request) || request_releases(request);
        runner->channel->request = i;
        int64_t start = passes_now(CLOCK_MONOTONIC);
        log = passes_serve_one(runner, request, log);
        if (calls)
            keep_least(&nanoseconds[i], start);
    }
}

static uint64_t clock_cost(uint64_t repeats)
{
    static uint32_t least[EMPTY_INTERVALS];
    memset(least, 0xff, sizeof least);
    for (uint64_t i = 0; i < repeats * EMPTY_INTERVALS; i++)
        keep_least(&least[i % EMPTY_INTERVALS], passes_now(CLOCK_MONOTONIC));
    uint64_t sum = 0;
    for (size_t i = 0; i < EMPTY_INTERVALS; i++)
        sum += least[i];
    return sum / EMPTY_INTERVALS;
}

static uint64_t count_up_to(uint64_t requests, uint32_t bound)
{
    uint64_t count = 0;
    for (uint64_t i = 0; i < requests; i++)
        count += nanoseconds[i] <= bound;
    return count;
}

/* By bisection, since qsort may call malloc. */
static uint32_t percentile(uint64_t requests, uint32_t high, uint64_t percent)
{
    uint64_t rank = (count_up_to(requests, high) * percent + 99) / 100;
    uint32_t low = 0;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (count_up_to(requests, middle) >= rank)
            high = middle;
        else
            low = middle + 1;
    }
    return high;
}

static void report(const runner_t *runner, uint64_t cost)
{
    uint64_t requests = runner->job->request_count, slowest = 0;
    uint32_t most = 0;
    for (uint64_t i = 0; i < requests; i++) {
        if (nanoseconds[i] == UNTIMED)
            continue;
        nanoseconds[i] -= (uint32_t)min_u64(nanoseconds[i], cost);
        slowest = nanoseconds[i] > most ? i : slowest;
        most = nanoseconds[i] > most ? nanoseconds[i] : most;
    }
    runner->channel->latency = (latencies_t){percentile(requests, most, 50),
                                             percentile(requests, most, 99), most, slowest};
}

void latency_passes(passes_t *passes)
{
    runner_t *runner = passes->runner;
    const job_t *job = runner->job;
    nanoseconds = runner_table(runner, job->request_count, sizeof *nanoseconds);
    memset(nanoseconds, 0xff, job->request_count * sizeof *nanoseconds);
    int64_t deadline = passes_now(CLOCK_MONOTONIC) + (int64_t)(job->timing.budget * 1e9);
    uint64_t repeats = 0;
    do {
        if (job->timing.scrub)
            memlib_scrub(job->timing.heap_size);
        passes_run(passes, 1, serve_and_time);
        passes_vet(passes, 1);
    } while (++repeats < REPEATS && (repeats < 2 || passes_now(CLOCK_MONOTONIC) < deadline));
    report(runner, clock_cost(repeats));
}
