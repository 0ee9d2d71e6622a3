/* A trace in memory. docs/traces.md describes the file format. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/trace/request.h"

#include <stdio.h>

#define TRACE_MAX_REQUESTS ((uint64_t)1000000000)
#define TRACE_MAX_BYTES ((uint64_t)1 << 62) /* of one request, and of the live payload */
#define TRACE_MAX_ID ((uint64_t)INT64_MAX)
#define TRACE_MAX_ALIGNMENT GIB
#define TRACE_NO_ID UINT64_MAX /* written -1 */

typedef enum {
    DIALECT_HEADERLESS,
    DIALECT_CSAPP,
    DIALECT_CMU14,
    DIALECT_CMU,
    DIALECT_UT,
    DIALECT_DMAS
} dialect_t;

typedef enum {
    WEIGHT_NONE = 0,
    WEIGHT_BOTH = 1,
    WEIGHT_UTILIZATION = 2,
    WEIGHT_THROUGHPUT = 3
} weight_t;

/* From `request` on, requests stand on consecutive lines. Most files need one of these. */
typedef struct {
    uint32_t request;
    uint32_t line;
} line_run_t;

/* All zero for a trace of one thread. Otherwise the turns cover every request. */
typedef struct {
    LIST_OF(turn_t) turns;
    uint32_t count;
} threads_t;

typedef struct {
    char *name;
    dialect_t dialect;
    weight_t weight;
    LIST_OF(request_t) requests; /* these two are in REGION_LASTING */
    LIST_OF(uint64_t) ids;       /* the file's id for each request that places a block, in order */
    LIST_OF(line_run_t) line_runs;
    threads_t threads;
    uint64_t slot_count; /* SLOT_NULL included */
    uint64_t id_count;   /* the highest id plus one */
    uint64_t peak_payload;
    uint64_t peak_request; /* the first request that reaches the peak */
    uint64_t heap_limit;   /* if it sets one; else 0 */
    char setting[32];      /* a word for the allocator, such as the policy of a .dmas trace */
    bool ends_only;        /* only the ends of each payload are filled and checked */
    bool giant;            /* it is too large for memory, and so is one of those */
    strings_t warnings;    /* each "name:line: warning: ..." */
} trace_t;

/* Reads a trace file. Linear time. After an error, which is described as "name:line: cause", there
 * is nothing to free. convert/source.h opens files, and takes logs and packed files too. */
bool trace_read(trace_t *trace, FILE *file, const char *name, text_t *error);

/* Whether the start of the file is mostly trace lines. It may still hold mistakes. */
bool trace_resembles(FILE *file);

/* Writes the trace under the 2016 CMU header, so that course drivers can read it. */
void trace_write(const trace_t *trace, FILE *file);
/* The same to a path, as outfile.h takes them. */
bool trace_save(const trace_t *trace, const char *path, text_t *error);

trace_t trace_copy(const trace_t *trace); /* without its warnings and its threads */
void trace_free(trace_t *trace);

/* The line of the file that holds a request. Logarithmic. */
uint64_t trace_line(const trace_t *trace, uint64_t request);

/* The id of the block that a request is about, or TRACE_NO_ID. Linear: meant for messages. */
uint64_t trace_id(const trace_t *trace, uint64_t request);

const char *trace_dialect_name(dialect_t dialect);
