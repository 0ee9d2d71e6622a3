/* Asks the kernel which pages are resident: those of memlib's heap, or for a foreign heap, those by
 * which the process has grown and those of the library itself. */
#include "harness/runner/resident.h"

#include "harness/runner/mappings.h"
#include "harness/runner/pattern.h"
#include "memlib.h"
#include "memlib_control.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Memory can go back to the system only at a release. Even then, a reading is not worth its
 * system call unless this fraction of the peak has been asked for since the last. */
#define READING_FRACTION 256

static uint64_t anonymous_bytes(resident_t *resident)
{
    enum { SIZE, RESIDENT, SHARED, FIELDS };
    char line[128] = {0}, *cursor = line;
    uint64_t pages[FIELDS];
    if (pread(resident->statm, line, sizeof line - 1, 0) <= 0)
        resident->measuring = false;
    for (size_t i = 0; i < FIELDS; i++)
        pages[i] = strtoull(cursor, &cursor, 10);
    return (pages[RESIDENT] - pages[SHARED]) * mem_pagesize();
}

static uint64_t heap_bytes(resident_t *resident)
{
    unsigned char states[4096];
    uint64_t page = mem_pagesize(), pages = (memlib_peak() + page - 1) / page, found = 0;
    for (uint64_t first = 0; first < pages && resident->measuring; first += sizeof states) {
        uint64_t count = min_u64(pages - first, sizeof states);
        resident->measuring =
            mincore((char *)mem_heap_lo() + first * page, count * page, states) == 0;
        for (uint64_t i = 0; i < count && resident->measuring; i++)
            found += states[i] & 1;
    }
    return found * page;
}

static void take_reading(resident_t *resident)
{
    uint64_t bytes =
        resident->runner->job->foreign_heap ? anonymous_bytes(resident) : heap_bytes(resident);
    resident->peak = max_u64(resident->peak, bytes - min_u64(bytes, resident->before));
    resident->asked = 0;
}

uint64_t resident_at_startup(void)
{
    return mappings_of_library().written;
}

resident_t resident_begin(const payloads_t *payloads)
{
    const runner_t *runner = payloads->runner;
    const job_t *job = runner->job;
    resident_t resident = {.runner = runner, .measuring = job->resident_limit > 0};
    if (resident.measuring && !job->foreign_heap)
        memlib_leave_untouched();
    if (!resident.measuring || !job->foreign_heap)
        return resident;
    memset(runner->ledger.blocks, 0, job->slot_count * sizeof *runner->ledger.blocks);
    memset(payloads->seeds, 0, job->slot_count * sizeof *payloads->seeds);
    resident.statm = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    resident.before = anonymous_bytes(&resident);
    return resident;
}

void resident_before_release(resident_t *resident)
{
    const job_t *job = resident->runner->job;
    if (resident->measuring && (job->foreign_heap || job->holes) &&
        resident->asked >= max_u64(mem_pagesize(), resident->peak / READING_FRACTION))
        take_reading(resident);
}

/* The pattern reaches only some of a large payload's pages. */
static void touch(resident_t *resident, uint64_t address, uint64_t size)
{
    take_reading(resident);
    if (resident->peak + size > resident->runner->job->resident_limit)
        resident->measuring = false;
    for (uint64_t at = 0; resident->measuring && at < size; at += mem_pagesize()) {
        volatile uint8_t *byte = (volatile uint8_t *)(uintptr_t)(address + at);
        uint8_t value = *byte;
        *byte = value;
    }
}

void resident_after_placement(resident_t *resident, uint64_t address, uint64_t size)
{
    if (!resident->measuring)
        return;
    if (!pattern_is_whole(size))
        touch(resident, address, size);
    resident->asked += max_u64(size, 16);
}

uint64_t resident_end(resident_t *resident)
{
    if (resident->measuring)
        take_reading(resident);
    if (!resident->measuring)
        return CHANNEL_NO_FIGURE;
    if (!resident->runner->job->foreign_heap)
        return resident->peak;
    return resident->peak + resident->runner->startup_bytes + mappings_of_library().read_only;
}
