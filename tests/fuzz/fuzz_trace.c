/* A libFuzzer target for the trace reader. Whatever it accepts must survive being written and
 * read again; whatever it refuses must come with a cause. */
#include "harness/trace/stats.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static bool read_memory(trace_t *trace, const void *data, size_t size)
{
    FILE *file = fmemopen((void *)(uintptr_t)data, size, "rb");
    require(file != NULL);
    trace_resembles(file);
    rewind(file);
    text_t error = {0};
    bool read = trace_read(trace, file, "fuzz", &error);
    require(read || strncmp(text_string(&error), "fuzz:", 5) == 0);
    text_free(&error);
    fclose(file);
    return read;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    trace_t trace, again;
    if (size == 0 || !read_memory(&trace, data, size))
        return 0;
    stats_t stats = stats_compute(&trace, 16);
    require(stats.peak_aligned >= trace.peak_payload && stats.peak_blocks < trace.slot_count);

    char *text = NULL;
    size_t length = 0;
    FILE *file = open_memstream(&text, &length);
    trace_write(&trace, file);
    fclose(file);
    require(read_memory(&again, text, length));
    require(again.requests.count == trace.requests.count &&
            again.peak_payload == trace.peak_payload);
    free(text);
    trace_free(&again);
    trace_free(&trace);
    return 0;
}
