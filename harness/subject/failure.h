/* Why an allocator failed, as data. Each output picks the parts that it wants, so none has to look
 * inside a message. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/runner/fault.h"

typedef enum {
    STATUS_OK,
    STATUS_INVALID,
    STATUS_CRASH,
    STATUS_TIMEOUT,
    STATUS_OUT_OF_MEMORY,
    STATUS_FORBIDDEN,
    STATUS_BUILD_ERROR,
} status_t;

/* These are bits, so that several can be chosen. */
typedef enum {
    DETAIL_FACT = 1,      /* blocks, bytes and causes, which reveal the trace */
    DETAIL_SOURCE = 2,    /* a place in the allocator's code */
    DETAIL_NEXT_STEP = 4, /* a command that looks closer */
    DETAIL_ALL = 7,
} detail_role_t;

typedef struct {
    detail_role_t role;
    text_t text;
} failure_detail_t;

/* All zero is no failure. No text is escaped. */
typedef struct {
    fault_kind_t kind;
    uint64_t line; /* of the trace file; 0 if no request is to blame */
    uint64_t request;
    uint64_t timed_pass; /* 0 for the checked pass */
    text_t headline;
    LIST_OF(failure_detail_t) details; /* a line each */
    bool heap_was_shrunk; /* to fit under ulimit -v, and the usual heap might have sufficed */
} failure_t;

void failure_add(failure_t *failure, detail_role_t role, const char *format, ...) PRINTF_LIKE(3);
/* The last line, for adding to: the last detail, or else the headline. */
text_t *failure_last_line(failure_t *failure);
void failure_add_details(failure_t *failure, const failure_t *other);
failure_t failure_copy(const failure_t *failure);
void failure_free(failure_t *failure);

/* Adds an indented line for each detail that has one of the roles. */
void failure_write_details(const failure_t *failure, unsigned roles, text_t *out);
/* The headline, and then those details. Nothing in it can pass for a course's line of scores. */
void failure_write(const failure_t *failure, unsigned roles, text_t *out);

/* These names are in the JSON and CSV, and never change. FAULT_NONE has none. */
const char *failure_kind_name(fault_kind_t kind);
const char *status_name(status_t status);
status_t failure_status(fault_kind_t kind);
