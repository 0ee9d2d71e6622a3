/* Where the child process starts: it gets its job, sets up the heap and the signal handlers, and
 * runs the kind of pass that the job asks for. */
#include "harness/runner/runner.h"

#include "harness/runner/holes.h"
#include "harness/runner/pattern.h"
#include "harness/runner/split.h"
#include "memlib.h"
#include "memlib_control.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static void *map_file(int fd, int protection)
{
    /* Not fstat, which a compiler's own sysroot lacks if its glibc is older than 2.33. */
    off_t size = lseek(fd, 0, SEEK_END);
    int sharing = protection & PROT_WRITE ? MAP_SHARED : MAP_PRIVATE;
    void *mapped = size < 0 ? MAP_FAILED : mmap(NULL, (size_t)size, protection, sharing, fd, 0);
    if (mapped == MAP_FAILED) {
        perror("mdriver's runner cannot map its job");
        _exit(EXIT_BAD_INPUT);
    }
    close(fd);
    return mapped;
}

void runner_inherit(runner_t *runner, job_t *job, const char *job_fd, const char *channel_fd)
{
    const job_t *given = map_file((int)strtol(job_fd, NULL, 10), PROT_READ);
    *job = *given;
    job->requests = job->request_count > 0 ? map_file(job->requests_fd, PROT_READ) : NULL;
    job->turns = (const turn_t *)(given + 1);
    runner->job = job;
    runner->channel = map_file((int)strtol(channel_fd, NULL, 10), PROT_READ | PROT_WRITE);
    memset(runner->channel, 0, sizeof *runner->channel); /* a debugger may run this many times */
}

void runner_main(runner_t *runner)
{
    const job_t *job = runner->job;
    channel_t *channel = runner->channel;
    /* A process that the allocator starts cannot report in its place. */
    madvise(channel, channel_size(job), MADV_DONTFORK);
    trap_install(runner);

    uint64_t limit = job->foreign_heap ? 0 : job->heap_limit;
    if (!memlib_open(job->heap_base, limit))
        runner_give_up(
            runner,
            "reserve address space for the heap (try a lower --heap-limit, or a higher ulimit -v)");
    if (job->split.piece_count > 0 && !memlib_share(job->split.pieces, job->split.piece_size))
        runner_give_up(runner, "share the heap");
    if (job->sbrk_calls_system)
        memlib_call_system();
    if (job->margin)
        memlib_allow_margin();
    if (job->holes)
        holes_open(runner);
    if (job->giant)
        madvise(mem_heap_lo(), limit, MADV_NOHUGEPAGE);
    if (job->ends_only)
        pattern_keep_to_ends();
    channel->heap_base = (uintptr_t)mem_heap_lo();
    if (!ledger_open(&runner->ledger, job, channel->heap_base, limit))
        runner_give_up(
            runner, "reserve a map of the heap (try a lower --heap-limit, or a higher ulimit -v)");
    runner->slots = runner_table(runner, job->slot_count, sizeof *runner->slots);
    runner->config = job->config;
    if (job->collector) {
        runner->config.roots = runner->slots;
        runner->config.root_count = job->slot_count;
    }

    if (job->mode == JOB_CHECK)
        checked_pass(runner);
    else if (job->mode == JOB_SERVE)
        split_serve(runner);
    else
        timed_passes(runner);
    runner->fault = (fault_t){.kind = FAULT_NONE};
    runner_report(runner);
}
