/* Watches an allocator's loads and stores during one call. The pages in question are protected, so
 * that an access faults. It is then let through for a single step, and looked at. */
#include "harness/runner/runner.h"

#include "harness/runner/platform.h"
#include "memlib.h"
#include "memlib_control.h"

#include <sys/mman.h>

#define MOST_STEPS 60000 /* about a second's worth */
#define MOST_GLOBAL_BYTES 4096
#define WRITES_KEPT 64

static struct {
    uintptr_t start, end; /* the protected pages; none if these are equal */
    int protection;
    uintptr_t opened[4]; /* for the step in hand, which may touch several */
    size_t opened_count;
    uint64_t pc;

    uint8_t *bytes; /* for stores: those that are watched, and what they held before the step */
    uint32_t before;
    uintptr_t written[WRITES_KEPT]; /* for reads: where the call itself has stored */
    size_t written_count;
} watch;

static uintptr_t page_of(uintptr_t address)
{
    return address & ~(mem_pagesize() - 1);
}

static void protect(uintptr_t start, uintptr_t end, int protection)
{
    watch.start = page_of(start);
    watch.end = page_of(end - 1) + mem_pagesize();
    watch.protection = protection;
    mprotect((void *)watch.start, watch.end - watch.start, protection);
}

void watch_stores(runner_t *runner)
{
    const probe_t *probe = &runner->job->probe;
    uintptr_t address = probe->track_address ? probe->track_address : probe->watch_address;
    /* If mem_sbrk were left to make the page writable, that would undo the watch. */
    if (PLATFORM_CAN_STEP && memlib_make_writable(address - (uintptr_t)mem_heap_lo() + 1)) {
        watch.bytes = (uint8_t *)address;
        protect(address, address + (probe->track_address ? sizeof watch.before : 1), PROT_READ);
    }
}

static read_t read_at(uintptr_t address, size_t size)
{
    read_t read = {address, 0};
    memcpy(&read.value, (void *)address, size);
    return read;
}

/* The runner's own data shares their pages, so loads from globals cannot be trapped. */
static void log_globals(const runner_t *runner)
{
    const probe_t *probe = &runner->job->probe;
    findings_t *findings = &runner->channel->findings;
    size_t width = runner->job->entry.bits / 8;
    for (const span_t *global = probe->globals; global < probe->globals + probe->global_count;
         global++) {
        for (size_t at = 0; at + width <= min_u64(global->size, MOST_GLOBAL_BYTES); at += width) {
            read_t read = read_at(global->address + at, width);
            if (read.value - (uintptr_t)mem_heap_lo() <= mem_heapsize() &&
                findings->global_count < FINDINGS_READS)
                findings->globals[findings->global_count++] = read;
        }
    }
}

void watch_reads(runner_t *runner)
{
    log_globals(runner);
    if (PLATFORM_CAN_STEP)
        protect((uintptr_t)mem_heap_lo(), (uintptr_t)mem_heap_lo() + mem_heapsize() + MEMLIB_MARGIN,
                PROT_NONE);
}

void watch_end(void)
{
    if (watch.start < watch.end)
        mprotect((void *)watch.start, watch.end - watch.start, PROT_READ | PROT_WRITE);
    watch.end = watch.start;
}

static void log_access(runner_t *runner, uintptr_t address, bool is_write)
{
    findings_t *findings = &runner->channel->findings;
    for (size_t i = 0; i < min_u64(watch.written_count, WRITES_KEPT); i++)
        if (watch.written[i] == address)
            return;
    if (is_write)
        watch.written[watch.written_count++ % WRITES_KEPT] = address;
    else
        findings->reads[findings->read_count++ % FINDINGS_READS] = read_at(
            address, min_u64(sizeof(uint64_t), page_of(address) + mem_pagesize() - address));
}

static void begin_step(runner_t *runner, uintptr_t address, const ucontext_t *context)
{
    const probe_t *probe = &runner->job->probe;
    mprotect((void *)page_of(address), mem_pagesize(), PROT_READ | PROT_WRITE);
    watch.opened[watch.opened_count++] = page_of(address);
    watch.pc = platform_pc(context);
    if (!probe->reading)
        memcpy(&watch.before, watch.bytes, probe->track_address ? sizeof watch.before : 1);
    else if (watch.opened_count == 1 && watch.pc >= probe->code_start && watch.pc < probe->code_end)
        log_access(runner, address, platform_fault_is_write(context));
}

static void note_store(runner_t *runner, const ucontext_t *context)
{
    const probe_t *probe = &runner->job->probe;
    fault_t *fault = &runner->fault;
    uint64_t *frames = NULL;
    if (probe->track_address) {
        if (memcmp(&watch.before, watch.bytes, sizeof watch.before) != 0)
            frames = runner->channel->findings.frames;
    } else {
        uint8_t now = *watch.bytes, before = (uint8_t)watch.before, good = probe->watch_value;
        /* Once the heap has grown over a stray write, later stores to the byte are innocent. */
        bool settled = memlib_stray_write(0).address == (uintptr_t)watch.bytes;
        if (!settled && now != before && now != good && (before == good || !fault->frames[0])) {
            frames = fault->frames;
            fault->stored = now;
        }
    }
    if (frames) {
        runner_backtrace(runner, frames, platform_pc(context));
        frames[0] = watch.pc;
    }
}

static void end_step(runner_t *runner, const ucontext_t *context)
{
    runner->channel->steps++;
    if (!runner->job->probe.reading)
        note_store(runner, context);
    else if (runner->channel->steps == MOST_STEPS)
        runner_fail(runner, FAULT_TIMEOUT);
    while (watch.opened_count > 0)
        mprotect((void *)watch.opened[--watch.opened_count], mem_pagesize(), watch.protection);
}

bool watch_serve(runner_t *runner, int number, const siginfo_t *info, void *context)
{
    uintptr_t address = (uintptr_t)info->si_addr;
    if (number == SIGSEGV && address >= watch.start && address < watch.end &&
        watch.opened_count < COUNT_OF(watch.opened))
        begin_step(runner, address, context);
    else if (number == SIGTRAP && watch.opened_count > 0)
        end_step(runner, context);
    else
        return false;
    platform_step(context, watch.opened_count > 0);
    return true;
}
