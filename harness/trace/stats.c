/* Computes a trace's statistics: its requests by kind, its peaks, and its sizes and lifetimes. */
#include "harness/trace/stats.h"

#include "harness/trace/cursor.h"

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

static uint64_t percentile(const uint64_t *sorted, size_t count, size_t percent)
{
    return sorted[(count * percent + 99) / 100 - 1];
}

static distribution_t describe(uint64_t *values, size_t count)
{
    distribution_t described = {.count = count};
    if (count == 0)
        return described;
    qsort(values, count, sizeof *values, compare_u64);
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

static uint64_t aligned_size(uint64_t size, const void *alignment)
{
    return align_up(size, *(const uint64_t *)alignment);
}

stats_t stats_compute(const trace_t *trace, uint64_t alignment)
{
    stats_t stats = {.trace = trace, .alignment = alignment};
    uint64_t *sizes = memory_new(trace->ids.count, sizeof *sizes);
    uint64_t *lifetimes = memory_new(trace->ids.count, sizeof *lifetimes);
    uint64_t freed = 0, live_blocks = 0;
    trace_cursor_t cursor = cursor_open(trace);
    while (cursor_step(&cursor, trace->requests.count)) {
        stats.kinds[cursor.request->kind]++;
        live_blocks -= cursor.ended.birth > 0;
        if (request_places(cursor.request)) {
            sizes[cursor.placed - 1] = cursor.request->size;
            stats.peak_blocks = max_u64(stats.peak_blocks, ++live_blocks);
        } else if (cursor.ended.birth > 0) {
            lifetimes[freed++] = cursor.done - cursor.ended.first_birth;
        }
    }
    stats.never_freed = live_blocks;
    stats.peak_aligned = trace_peak(trace, aligned_size, &alignment);
    stats.sizes = describe(sizes, cursor.placed);
    stats.lifetimes = describe(lifetimes, freed);
    cursor_close(&cursor);
    free(lifetimes);
    free(sizes);
    return stats;
}

double stats_best_utilization(const stats_t *stats)
{
    if (stats->peak_aligned == 0)
        return (double)NAN;
    return (double)stats->trace->peak_payload / (double)stats->peak_aligned;
}
