/* Measures the peak memory of an allocator that does not use memlib, by reading /proc. */
#include "harness/runner/resident.h"

#include "harness/runner/pattern.h"
#include "memlib.h"

#include <fcntl.h>
#include <stdlib.h>

/* Memory can go back to the system only at a release. Even then, a reading is not worth its
 * system call unless this fraction of the peak has been asked for since the last. */
#define READING_FRACTION 256

static void stop(resident_t *resident)
{
    close(resident->fd);
    resident->fd = -1;
}

static void take_reading(resident_t *resident)
{
    enum { SIZE, RESIDENT, SHARED, FIELDS };
    char line[128] = {0}, *cursor = line;
    uint64_t pages[FIELDS];
    if (pread(resident->fd, line, sizeof line - 1, 0) <= 0)
        stop(resident);
    for (size_t i = 0; i < FIELDS; i++)
        pages[i] = strtoull(cursor, &cursor, 10);
    resident->peak = max_u64(resident->peak, (pages[RESIDENT] - pages[SHARED]) * mem_pagesize());
    resident->asked = 0;
}

resident_t resident_begin(const payloads_t *payloads)
{
    const runner_t *runner = payloads->runner;
    uint64_t slots = runner->job->slot_count;
    resident_t resident = {.fd = -1};
    if (!runner->job->foreign_heap)
        return resident;
    memset(runner->ledger.blocks, 0, slots * sizeof *runner->ledger.blocks);
    memset(payloads->seeds, 0, slots * sizeof *payloads->seeds);
    resident.fd = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    take_reading(&resident);
    resident.start = resident.peak;
    return resident;
}

void resident_follow(resident_t *resident, const request_t *request)
{
    if (resident->fd < 0)
        return;
    uint64_t worth = max_u64(mem_pagesize(), (resident->peak - resident->start) / READING_FRACTION);
    if (request_releases(request) && resident->asked >= worth)
        take_reading(resident);
    if (request_places(request))
        resident->asked += max_u64(request->size, 16);
    if (request_places(request) && request->size > PATTERN_WHOLE_LIMIT)
        stop(resident); /* most of that payload is never touched */
}

uint64_t resident_end(resident_t *resident)
{
    if (resident->fd >= 0)
        take_reading(resident);
    return resident->fd < 0 ? CHANNEL_NO_FIGURE : resident->peak - resident->start;
}
