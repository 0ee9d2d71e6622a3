/* An allocator under test, with the rules that it is held to. harness/subject makes these. */
#ifndef MDRIVER_SUBJECT_H
#define MDRIVER_SUBJECT_H

#include "harness/base/memory.h"
#include "harness/runner/job.h"

typedef struct {
    char *name;
    uint64_t address, size;
} symbol_t;

typedef LIST_OF(symbol_t) symbols_t;

/* A submission, linked with the runner. */
typedef struct {
    int fd; /* the executable, a file in memory */
    entry_t entry;
    symbols_t functions,
        globals; /* the submission's own; the globals are the writable ones, largest first */
    uint64_t global_bytes;
    char *compiler;
    bool lenient, their_headers; /* what it took to build */
} program_t;

/* Why a submission is not run at all. */
typedef enum { BARRED_NOT, BARRED_BUILD, BARRED_GLOBALS } barred_t;

typedef struct {
    char *name; /* as -m takes it */

    /* One that is linked in has the first; a submission has the second, unless it is barred. */
    const allocator_t *allocator;
    program_t *program;
    barred_t barred;
    char *why_barred;

    allocator_config_t config;
    uint64_t alignment, heap_base, heap_limit, max_globals;
    bool segment;
    bool checker_always;

    const struct course *course; /* NULL if there is none */
    char *source;                /* a submission's main file */
    char *library;               /* a peer's, unless it is the system's malloc */
    const char *init_name;
    char *options;   /* what the command line needs, besides -m, to give the same subject again */
    strings_t notes; /* what the user should know of how it was loaded */
} subject_t;

typedef LIST_OF(subject_t) subjects_t;

/* Whether its memory comes from the system, so that it has no utilization. */
static inline bool subject_is_foreign(const subject_t *subject)
{
    return subject->allocator && subject->allocator->foreign_heap;
}

#endif
