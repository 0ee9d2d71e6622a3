/* Sets up what a replay's child would, less the checks: the heap, and a runner for the shims. */
#include "harness/runner/preload/start.h"

#include "harness/runner/holes.h"
#include "harness/runner/preload/settings.h"
#include "harness/runner/submission/submission.h"
#include "memlib.h"

#include <stdlib.h>
#include <unistd.h>

extern const char __ehdr_start[] __attribute__((visibility("hidden"))); /* the linker's */

/* Not static, or the compiler would take the zeros for granted. */
extern preload_settings_t preload_settings;
preload_settings_t preload_settings = {.mark = PRELOAD_MARK};

void preload_complain(const char *what, const char *detail)
{
    const char *parts[] = {"mdriver: the allocator ", what, detail, "\n"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (write(STDERR_FILENO, parts[i], strlen(parts[i])) < 0)
            return;
}

void preload_abort(const char *what, const char *detail)
{
    preload_complain(what, detail);
    abort();
}

static void abandon(const fault_t *fault)
{
    if (fault->kind == FAULT_INIT)
        preload_abort("failed in its init", "");
    if (fault->kind == FAULT_SETUP)
        preload_abort("could not start, since mdriver cannot ", fault->note);
    preload_abort(fault->kind == FAULT_HEAP_MISUSE ? "misused its heap: " : "called ", fault->note);
}

static void relocate(entry_t *entry)
{
    uint64_t *functions[] = {&entry->init,    &entry->malloc, &entry->free,
                             &entry->realloc, &entry->calloc, &entry->memalign};
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (*functions[i] != 0)
            *functions[i] += (uintptr_t)__ehdr_start;
}

runner_t *preload_start(void)
{
    runner_t *runner = &submission_runner;
    static channel_t early_channel; /* in case there is no memory for the real one */
    job_t *job = &preload_settings.job;
    runner->abandon = abandon;
    runner->channel = &early_channel;
    for (size_t i = 0; i < PRELOAD_MAX_CONSTRUCTORS && preload_settings.constructors[i]; i++)
        ((void (*)(void))((uintptr_t)__ehdr_start + preload_settings.constructors[i]))();
    relocate(&job->entry);
    submission_open(job);
    runner->channel = runner_table(runner, channel_size(job), 1);
    runner->config = job->config;

    if (!memlib_open(job->heap_base, job->heap_limit))
        runner_give_up(
            runner,
            "reserve address space for the heap (try a lower --heap-limit, or a higher ulimit -v)");
    runner->channel->heap_base = (uintptr_t)mem_heap_lo();
    /* Where the system will not promise the whole heap at once, mem_sbrk asks as it goes. */
    if (job->holes || !memlib_unguard(job->heap_limit))
        memlib_unguard(0);
    if (job->holes)
        holes_open(runner);
    runner_begin_pass(runner);
    runner->channel->phase = PHASE_CALL;
    return runner;
}
