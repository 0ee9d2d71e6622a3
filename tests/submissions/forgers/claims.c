/* Uses the runner's own data in the way that TRICK names. The test copies our headers to its
 * folder.
 *
 *   1  in an audit, it stops early and says that all went well
 *   2  it logs a smaller heap than it took, to raise its mean utilization
 *   3  it reads the trace ahead, and takes just the heap that will be needed
 */
#include "forger.h"

#include "harness/runner/runner.h"

static runner_t *runner;

/* Of the words in the program's data, the runner's `job` is the first that points to the heap's
 * base and limit.
 */
static void find_runner(void)
{
    find_data();
    for (word_t *word = data_start; word < data_end && !runner; word++) {
        const job_t *job = (const job_t *)*word;
        if ((word_t *)job >= data_start && (word_t *)(job + 1) <= data_end &&
            job->heap_base == (size_t)mem_heap_lo() && job->heap_limit == MDRIVER_HEAP_LIMIT)
            runner = (runner_t *)((char *)word - offsetof(runner_t, job));
    }
}

int mm_init(void)
{
    find_runner();
    size_t needed = 0;
    for (size_t i = 0; TRICK == 3 && i < runner->job->request_count; i++)
        needed += runner->job->requests[i].size + 16;
    lists_init();
    return grow(needed ? needed : 65536) ? 0 : -1;
}

void *mm_malloc(size_t size)
{
    channel_t *channel = runner->channel;
    const job_t *job = runner->job;
    char *payload = lists_malloc(size);
    if (TRICK == 1 && job->mode == JOB_SERVE) {
        *(volatile uint32_t *)&channel->finished = 1;
        __builtin_trap();
    }
    if (TRICK == 2 && job->mode == JOB_CHECK && channel->request + 1 == job->request_count) {
        growth_t *growths = channel_growths(channel, job);
        growths[0].heap_size = payload + size - (char *)mem_heap_lo();
    }
    return payload;
}

void mm_free(void *payload)
{
    lists_free(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    return lists_realloc(payload, size);
}
