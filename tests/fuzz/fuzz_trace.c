/* A libFuzzer target for the trace reader. Whatever it accepts must survive being written and
 * read again; whatever it refuses must come with a cause; and the short cut for plain lines must
 * agree with the general reader. */
#include "harness/trace/stats.h"
#include "tests/unit/trace_difference.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition)
{
    if (!condition)
        abort();
}

static bool read_memory(trace_t *trace, const void *data, size_t size, text_t *error)
{
    FILE *file = fmemopen((void *)(uintptr_t)data, size, "rb");
    require(file != NULL);
    trace_resembles(file);
    rewind(file);
    bool read = trace_read(trace, file, "fuzz", error);
    require(read || strncmp(text_string(error), "fuzz:", 5) == 0);
    fclose(file);
    return read;
}

/* The short cut takes no line with a tab, and to the general reader a tab is a space. */
static void compare_with_tabs(const trace_t *trace, const text_t *error, const uint8_t *data,
                              size_t size)
{
    uint8_t *tabbed = memory_new(size, 1);
    for (size_t i = 0; i < size; i++)
        tabbed[i] = data[i] == ' ' ? '\t' : data[i];
    trace_t twin;
    text_t twin_error = {0};
    read_memory(&twin, tabbed, size, &twin_error);
    require(strcmp(text_string(error), text_string(&twin_error)) == 0);
    require(!trace_difference(trace, &twin));
    trace_free(&twin);
    text_free(&twin_error);
    free(tabbed);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    trace_t trace, again;
    text_t error = {0};
    bool read = read_memory(&trace, data, size, &error);
    bool may_be_wide = data[0] >= 0xfe || memchr(data, 0, min_u64(size, 2));
    if (!may_be_wide)
        compare_with_tabs(&trace, &error, data, size);
    text_free(&error);
    if (!read)
        return 0;
    stats_t stats = stats_compute(&trace, 16);
    require(stats.peak_aligned >= trace.peak_payload && stats.peak_blocks < trace.slot_count);

    char *text = NULL;
    size_t length = 0;
    FILE *file = open_memstream(&text, &length);
    trace_write(&trace, file);
    fclose(file);
    require(read_memory(&again, text, length, &error));
    require(again.requests.count == trace.requests.count &&
            again.peak_payload == trace.peak_payload);
    free(text);
    trace_free(&again);
    trace_free(&trace);
    return 0;
}
