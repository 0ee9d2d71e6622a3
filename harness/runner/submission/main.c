/* The program that a submission is linked into. It presents the submission's functions as an
 * allocator_t, and replays a job on them. Its usage is: runner JOB_FD CHANNEL_FD */
#include "harness/runner/submission/submission.h"

#include "harness/runner/pages.h"
#include "harness/runner/platform.h"
#include "memlib.h"

#include <stdio.h>
#include <unwind.h>

/* 32-bit code needs its stack below 4 GiB: here it is above any brk heap, and below memlib's. */
#define LOW_STACK ((uintptr_t)0x4e000000)
#define LOW_STACK_SIZE (8 * MIB)

runner_t submission_runner;
static job_t job;
static allocator_t allocator;

#define ENTRY(type, name) ((type)(uintptr_t)job.entry.name)

typedef struct {
    size_t counts[4];
} heap_info_t;

/* Functions of no parameter are unharmed by being passed some. */
static bool succeeds(uint64_t function, result_style_t style, void *first, size_t second)
{
    uintptr_t address = (uintptr_t)function;
    if (style == RESULT_FALSE_FAILS)
        return ((uint8_t(*)(void *, size_t))address)(first, second) != 0;
    if (style == RESULT_NEGATIVE_FAILS)
        return ((int (*)(void *, size_t))address)(first, second) >= 0;
    if (style == RESULT_ZERO_FAILS)
        return ((int (*)(void *, size_t))address)(first, second) != 0;
    if (style == RESULT_NONZERO_FAILS)
        return ((int (*)(void *, size_t))address)(first, second) == 0;
    if (style == RESULT_STRUCT)
        ((heap_info_t(*)(void *))address)(first);
    else
        ((void (*)(void *, size_t))address)(first, second);
    return true;
}

/* The first call saves the bytes, and later ones put them back. Only those that have changed are
 * written, since some may be read-only by now, or be a sanitizer's padding. */
static void restore(unsigned char **saved, uint64_t address, uint64_t size)
{
    enum { STRIDE = 64 };
    unsigned char *bytes = (unsigned char *)(uintptr_t)address;
    bool saving = !*saved;
    if (saving)
        *saved = runner_table(&submission_runner, size, 1);
    unsigned char *to = saving ? *saved : bytes;
    const unsigned char *from = saving ? bytes : *saved;
    for (uint64_t at = 0; at < size; at += STRIDE) {
        unsigned char differs = 0;
        for (uint64_t i = at; i < min_u64(at + STRIDE, size); i++)
            differs |= to[i] ^ from[i];
        for (uint64_t i = at; differs && i < min_u64(at + STRIDE, size); i++)
            ((volatile unsigned char *)to)[i] = from[i];
    }
}

/* Those that the course makes fresh, and those of an experiment: does the submission work if they
 * are as it first found them? */
static void restore_globals(void)
{
    static unsigned char *fresh[ENTRY_MAX_FRESH], *probed[PROBE_MAX_GLOBALS];
    for (size_t i = 0; i < ENTRY_MAX_FRESH && job.entry.fresh[i].end; i++)
        restore(&fresh[i], job.entry.fresh[i].start,
                job.entry.fresh[i].end - job.entry.fresh[i].start);
    for (size_t i = 0; i < job.probe.global_count; i++)
        restore(&probed[i], job.probe.globals[i].address, job.probe.globals[i].size);
}

/* Where a course takes its heap from glibc's malloc, the word before it is that chunk's size. Some
 * files read it and ignore it. Those that use it go as wrong here as they do there. */
static void lay_word_before_heap(void)
{
    enum { IS_MAPPED = 2 };
    char *heap = mem_heap_lo(), *page = heap - mem_pagesize();
    uint64_t word = align_up(job.heap_limit + 1, mem_pagesize()) | IS_MAPPED;
    if (mprotect(page, mem_pagesize(), PROT_READ | PROT_WRITE) != 0)
        runner_give_up(&submission_runner, "open the page before the heap");
    memcpy(heap - job.entry.bits / 8, &word, job.entry.bits / 8);
    mprotect(page, mem_pagesize(), PROT_READ);
}

static bool call_init(const allocator_config_t *config)
{
    (void)config;
    static bool laid;
    if (job.entry.read_before_heap && !laid)
        lay_word_before_heap();
    laid = true;
    if (job.mode == JOB_TIME)
        restore_globals();
    return !job.entry.init ||
           succeeds(job.entry.init, job.entry.init_result, job.segment ? mem_heap_lo() : NULL,
                    job.segment ? job.heap_limit : 0);
}

static const char *call_checker(void)
{
    if (succeeds(job.entry.checker, job.entry.checker_result, NULL, 0))
        return NULL;
    return job.entry.checker_result == RESULT_ZERO_FAILS ? "it returned 0, which means failure"
                                                         : "it reported failure";
}

typedef struct {
    uint64_t *frames;
    uint64_t start; /* frames before this one are the runner's own */
    size_t count;
} unwinding_t;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *context, void *data)
{
    unwinding_t *unwinding = data;
    uint64_t pc = _Unwind_GetIP(context);
    if (unwinding->count > 0 && pc != 0)
        unwinding->frames[unwinding->count++] = pc - 1; /* in the call, not after it */
    else if (pc == unwinding->start)
        unwinding->count = 1;
    return unwinding->count < FAULT_FRAMES ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static void unwind(uint64_t *frames)
{
    _Unwind_Backtrace(add_frame, &(unwinding_t){frames, frames[0], 0});
}

__attribute__((noinline)) void submission_fail(fault_kind_t kind, const char *symbol)
{
    snprintf(submission_runner.fault.note, sizeof submission_runner.fault.note, "%s", symbol);
    submission_runner.unwind_from = (uintptr_t)__builtin_return_address(0);
    runner_fail(&submission_runner, kind);
}

/* A program that is made of a built-in's source has each of that file's allocators. */
static const allocator_t *registered[16];
static size_t registered_count;

SHIM(void shim_allocator_register_source(const allocator_t *builtin, const char *source))
{
    (void)source;
    if (registered_count < COUNT_OF(registered))
        registered[registered_count++] = builtin;
}

static void run(void)
{
    runner_main(&submission_runner);
}

static void run_on_low_stack(void)
{
    char *stack = mmap((void *)LOW_STACK, LOW_STACK_SIZE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if ((uintptr_t)stack != LOW_STACK)
        runner_give_up(&submission_runner, "place a stack below 4 GiB");
    platform_switch_stack(run, stack + LOW_STACK_SIZE);
}

static void present_allocator(void)
{
    allocator = (allocator_t){
        .init = call_init,
        .malloc = ENTRY(void *(*)(size_t), malloc),
        .free = ENTRY(void (*)(void *), free),
        .realloc = ENTRY(void *(*)(void *, size_t), realloc),
        .calloc = ENTRY(void *(*)(size_t, size_t), calloc),
        .memalign = ENTRY(void *(*)(size_t, size_t), memalign),
        .check = job.entry.checker ? call_checker : NULL,
    };
    if (!allocator.realloc && !*job.entry.builtin) {
        realloc_by_moving_open();
        allocator.realloc = realloc_by_moving;
    }
    for (size_t i = 0; *job.entry.builtin && i < registered_count; i++)
        if (strcmp(registered[i]->name, job.entry.builtin) == 0)
            submission_runner.allocator = registered[i];
}

void submission_open(const job_t *given)
{
    job = *given;
    submission_runner.job = &job;
    submission_runner.allocator = &allocator;
    present_allocator();
}

int main(int count, char **argv)
{
    if (count != 3)
        return EXIT_BAD_INPUT;
    submission_runner = (runner_t){.allocator = &allocator, .unwind = unwind, .tally = tally_read};
    runner_inherit(&submission_runner, &job, argv[1], argv[2]);
    present_allocator();
    if (job.entry.bits == 32)
        run_on_low_stack();
    else
        run();
}
