/* Traces from strings, for the unit tests. */
#ifndef MDRIVER_TEST_TRACES_H
#define MDRIVER_TEST_TRACES_H

#include "harness/trace/trace.h"
#include "tests/unit/test.h"

#include <stdlib.h>
#include <string.h>

static inline bool read_bytes(trace_t *trace, const void *bytes, size_t length, text_t *error)
{
    FILE *file = tmpfile();
    CHECK(file && fwrite(bytes, 1, length, file) == length);
    rewind(file);
    bool read = trace_read(trace, file, "t", error);
    fclose(file);
    return read;
}

static inline trace_t trace_from(const char *text)
{
    trace_t trace;
    text_t error = {0};
    read_bytes(&trace, text, strlen(text), &error);
    CHECK_TEXT(text_string(&error), "");
    return trace;
}

/* Frees the trace. The text is the caller's. */
static inline char *trace_to_text(trace_t trace)
{
    char *text = NULL;
    size_t length;
    FILE *file = open_memstream(&text, &length);
    trace_write(&trace, file);
    fclose(file);
    trace_free(&trace);
    return text;
}

#endif
