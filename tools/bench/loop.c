/* The timed loop's own cost, against a bare loop over the same requests. Both call an allocator
 * that does nothing, through pointers.
 * usage: loop TRACE...
 * The two take turns, and the figure is the median of the turns' ratios. */
#include "harness/evaluate/statistics.h"
#include "harness/runner/passes.h"
#include "harness/trace/convert/source.h"
#include "harness/trace/reduce.h"

#include <stdlib.h>

#define TARGET 1.1
enum { TURNS = 201, WARMING_PASSES = 3, REQUESTS_A_TURN = 200000 };

static char block;

static void *idle_malloc(size_t size)
{
    (void)size;
    return &block;
}

static void idle_free(void *payload)
{
    (void)payload;
}

static void *idle_realloc(void *payload, size_t size)
{
    (void)size;
    return payload;
}

/* It keeps no log, and does not say where it is. */
__attribute__((noinline, aligned(64))) static void serve_bare(const runner_t *runner, uint64_t *log)
{
    const allocator_t allocator = *runner->allocator;
    void **slots = runner->slots;
    const request_t *request = runner->job->requests, *end = request + runner->job->request_count;
    (void)log;
    for (; request < end; request++) {
        if (request->kind == REQUEST_MALLOC)
            slots[request->slot] = allocator.malloc(request->size);
        else if (request->kind == REQUEST_FREE)
            allocator.free(slots[request->slot]);
        else
            slots[request->slot] = allocator.realloc(slots[request->slot], request->size);
    }
}

static double nanoseconds_a_request(server_t *volatile serve, const runner_t *runner, uint64_t *log)
{
    uint64_t requests = runner->job->request_count, passes = 1 + REQUESTS_A_TURN / requests;
    for (int i = 0; i < WARMING_PASSES; i++)
        serve(runner, log);
    int64_t start = passes_now(CLOCK_MONOTONIC);
    for (uint64_t i = 0; i < passes; i++)
        serve(runner, log);
    return (double)(passes_now(CLOCK_MONOTONIC) - start) / (double)(passes * requests);
}

/* Adds the median times to the sums. */
static void measure(const trace_t *trace, double *bare_sum, double *timed_sum)
{
    static const allocator_t idle = {
        .malloc = idle_malloc, .free = idle_free, .realloc = idle_realloc};
    job_t job = {.requests = trace->requests.items, .request_count = trace->requests.count};
    runner_t runner = {.allocator = &idle,
                       .job = &job,
                       .channel =
                           memory_new(1, sizeof(channel_t) + trace->ids.count * sizeof(uint64_t)),
                       .slots = memory_new(trace->slot_count, sizeof(void *))};
    double bare[TURNS], ratios[TURNS], spread;
    for (int turn = 0; turn < TURNS; turn++) {
        bare[turn] = nanoseconds_a_request(serve_bare, &runner, runner.channel->log);
        ratios[turn] =
            nanoseconds_a_request(passes_serve, &runner, runner.channel->log) / bare[turn];
    }
    double time = statistics_median(bare, TURNS, &spread),
           ratio = statistics_median(ratios, TURNS, &spread);
    printf("  %-40s bare %.2f ns a request; ratio %.2f\n", trace->name, time, ratio);
    *bare_sum += time;
    *timed_sum += time * ratio;
    free(runner.channel);
    free((void *)runner.slots);
}

int main(int argc, char **argv)
{
    double bare = 0, timed = 0;
    puts("the timed loop against a bare one");
    for (int i = 1; i < argc; i++) {
        trace_t trace;
        text_t error = {0};
        if (!source_load(&trace, argv[i], 0, &error)) {
            fprintf(stderr, "loop: %s\n", text_string(&error));
            return EXIT_BAD_INPUT;
        }
        /* The stores of a program are work that the bare loop does not do. */
        trace_reduce(&trace, 0);
        measure(&trace, &bare, &timed);
        trace_free(&trace);
    }
    printf("in all, ratio %.2f; the target is at most %.1f\n", timed / bare, TARGET);
    return !(timed / bare <= TARGET);
}
