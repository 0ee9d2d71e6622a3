/* The runner as a program of its own, linked with one submission. This folder is built into an
 * object that mdriver carries, and is no part of mdriver itself.
 *
 * harness/subject/build/link.c points a submission's undefined symbol X at shim32_X (in a 32-bit
 * build) or shim_X, where there is one. So defining a shim is all that it takes to add one.
 */
#pragma once

#include "harness/runner/runner.h"

/* Declares a shim, and starts its definition. */
#define SHIM(declaration)                                                                          \
    declaration;                                                                                   \
    declaration

/* A whole shim, which returns the value of one expression. */
#define SHIM_RETURNS(declaration, value)                                                           \
    SHIM(declaration)                                                                              \
    {                                                                                              \
        return value;                                                                              \
    }

extern runner_t submission_runner;

/* For a library, in place of main: gives that runner a copy of the job, and its allocator. */
void submission_open(const job_t *given);

uint64_t tally_read(void);
void tally_charge(uint64_t amount);
/* Charges for the length of a text that has been formatted in memory, and returns it. */
int counted_formatting(int length);

void *counted_memcpy(void *to, const void *from, size_t size);
void *core_mdriver_grow(int64_t increment);
void submission_empty_heap(const char *symbol);

/* For a submission with no realloc of its own: open this once, and the second serves as one. */
void realloc_by_moving_open(void);
void *realloc_by_moving(void *old, size_t size);

/* Ends the replay with a fault in the call that the submission is making to `symbol`. */
_Noreturn void submission_fail(fault_kind_t kind, const char *symbol);
