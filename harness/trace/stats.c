#include "harness/trace/stats.h"

#include <math.h>
#include <stdlib.h>

static size_t bucket_of(uint64_t value)
{
    return value <= 1 ? value : floor_log2(value - 1) + 2;
}

uint64_t stats_bucket_high(size_t bucket)
{
    return bucket == 0 ? 0 : (uint64_t)1 << (bucket - 1);
}

uint64_t stats_bucket_low(size_t bucket)
{
    return bucket == 0 ? 0 : stats_bucket_high(bucket - 1) + 1;
}

static int compare_values(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static uint64_t percentile(const uint64_t *sorted, size_t count, size_t percent)
{
    return sorted[(count * percent + 99) / 100 - 1];
}

static distribution_t describe(uint64_t *values, size_t count)
{
    distribution_t described = {.count = count};
    if (count == 0)
        return described;
    qsort(values, count, sizeof *values, compare_values);
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        described.buckets[bucket_of(values[i])]++;
        sum += (double)values[i];
    }
    described.mean = sum / (double)count;
    described.min = values[0];
    described.median = percentile(values, count, 50);
    described.p90 = percentile(values, count, 90);
    described.p99 = percentile(values, count, 99);
    described.max = values[count - 1];
    return described;
}

stats_t stats_compute(const trace_t *trace, uint64_t alignment)
{
    stats_t stats = {.trace = trace, .alignment = alignment};
    struct {
        uint64_t born, aligned_size;
    } *blocks = memory_new(trace->slot_count, sizeof *blocks);
    uint64_t *sizes = memory_new(trace->ids.count, sizeof *sizes);
    uint64_t *lifetimes = memory_new(trace->ids.count, sizeof *lifetimes);
    size_t placed = 0, freed = 0;
    uint64_t live_blocks = 0, live_aligned = 0;

    for (size_t i = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        uint32_t slot = request->slot;
        stats.kinds[request->kind]++;
        if (request_releases(request) && slot != SLOT_NULL) {
            live_aligned -= blocks[slot].aligned_size;
            if (!request_places(request)) {
                lifetimes[freed++] = i - blocks[slot].born;
                live_blocks--;
            }
        }
        if (request_places(request)) {
            if (!request_releases(request)) {
                blocks[slot].born = i;
                stats.peak_blocks = max_u64(stats.peak_blocks, ++live_blocks);
            }
            sizes[placed++] = request->size;
            blocks[slot].aligned_size = align_up(request->size, alignment);
            live_aligned += blocks[slot].aligned_size;
            stats.peak_aligned = max_u64(stats.peak_aligned, live_aligned);
        }
    }
    stats.never_freed = live_blocks;
    stats.sizes = describe(sizes, placed);
    stats.lifetimes = describe(lifetimes, freed);
    free(lifetimes);
    free(sizes);
    free(blocks);
    return stats;
}

double stats_best_utilization(const stats_t *stats)
{
    if (stats->peak_aligned == 0)
        return (double)NAN;
    return (double)stats->trace->peak_payload / (double)stats->peak_aligned;
}
