/* A short trace that is written as it goes, to see what an allocator does next. Replays are
 * deterministic, so after more requests are added, the earlier ones land where they did. */
#pragma once

#include "harness/evaluate/replay.h"
#include "harness/trace/builder.h"

typedef struct {
    statement_t statement;
    /* From the last run. */
    uint64_t offset; /* of the payload that it placed */
    uint64_t held;   /* the size of the heap after it */
} step_t;

typedef struct {
    const subject_t *subject;
    LIST_OF(step_t) steps;
    size_t done;  /* how many of them the last run got through */
    range_t peek; /* optional: offsets to read when the run ends */
    uint8_t peeked[FINDINGS_PEEKED];
} script_t;

/* Each returns the index of its step. A block goes by the index of the step that allocated it. */
size_t script_malloc(script_t *script, uint64_t size);
size_t script_free(script_t *script, size_t block);
size_t script_realloc(script_t *script, size_t block, uint64_t size);

/* Whether the allocator got through every step. If the system gets in the way it did not, which
 * leaves a finding untold. */
bool script_run(script_t *script);

/* Where a block's payload ends, as it was allocated. */
static inline uint64_t script_end(const script_t *script, size_t block)
{
    return script->steps.items[block].offset + script->steps.items[block].statement.size;
}

/* Runs it again, and says whether any word between two payloads could be a tag for a block of this
 * payload and size. */
bool script_sees_tag(script_t *script, size_t below, size_t above, uint64_t payload, uint64_t size);

/* As a trace file, for the caller to free. */
char *script_text(const script_t *script);

script_t script_copy(const script_t *script);
void script_close(script_t *script);
