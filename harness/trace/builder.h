/* Builds a trace one request at a time. What a request means, and whether it is legal, is decided
 * here alone, for files and generators alike. */
#pragma once

#include "harness/trace/idmap.h"
#include "harness/trace/trace.h"

/* A request as it is written. */
typedef struct {
    char letter; /* a, c, m, r, f, w or p */
    uint64_t id; /* for f, this may be TRACE_NO_ID */
    uint64_t size;
    uint64_t alignment; /* m */
    uint64_t offset;    /* p */
    uint64_t target;    /* p: an id, or TRACE_NO_ID */
} statement_t;

typedef enum {
    WARNING_FREE_OF_DEAD_ID,
    WARNING_LIVE_ID_REUSED,
    WARNING_SIZE_MISSING,
    WARNING_HEADER_IDS,
    WARNING_HEADER_REQUESTS,
    WARNING_HEADER_PEAK,
    WARNING_POLICY,
    WARNING_THREADS,
} warning_t;

typedef struct {
    trace_t trace;
    uint64_t line;       /* of the statement at hand; the caller keeps this up */
    uint64_t run_offset; /* a request's line less its index, in the last of the line runs */
    uint64_t live_payload;
    unsigned warned; /* a bit for each warning_t */
    idmap_t slots;
    idmap_t threads;               /* from a thread's name to its number plus 1 */
    LIST_OF(uint64_t) sizes;       /* by slot */
    LIST_OF(uint32_t) spare_slots; /* a stack that grows down: its top is at `live_blocks` */
    size_t live_blocks;
} builder_t;

void builder_start(builder_t *builder, const char *name);

/* False if the statement is illegal, with the cause after "name:line: ". */
bool builder_add(builder_t *builder, const statement_t *statement, text_t *error);

/* The same, but faster, for statements on the lines that follow `line`, which it advances. The
 * last request added must be on `line`, and the size of an `f` must be 0. */
bool builder_add_lines(builder_t *builder, const statement_t *statements, size_t count,
                       text_t *error);

/* Releases the builder, and hands over its trace. */
trace_t builder_finish(builder_t *builder);

/* Records a warning about `line`, unless there is one of this kind already. */
void builder_warn(builder_t *builder, warning_t kind, uint64_t line, const char *format, ...)
    PRINTF_LIKE(4);

/* Like FAIL, with "name:line: " first. */
#define BUILDER_FAIL(builder, error, ...)                                                          \
    FAIL_AT(error, (builder)->trace.name, (builder)->line, __VA_ARGS__)
