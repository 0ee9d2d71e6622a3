/* An allocator under test, with the rules that it is held to. load.h makes these. */
#pragma once

#include "harness/base/memory.h"
#include "harness/runner/job.h"
#include "harness/subject/block_rule.h"
#include "harness/subject/failure.h"
#include "harness/subject/rules.h"

/* The symbols of a submission carry this in its program, so that none collides with ours. */
#define SUBMISSION_PREFIX "submission."
#define GLUE_PREFIX "glue." /* likewise for its course's glue */

typedef struct {
    char *name;
    uint64_t address, size;
} symbol_t;

typedef LIST_OF(symbol_t) symbols_t;

/* A submission, linked with the runner. */
typedef struct program {
    int fd; /* the executable, a file in memory */
    entry_t entry;
    symbols_t functions,
        globals; /* the submission's own; the globals are the writable ones, largest first */
    uint64_t global_bytes;
    uint64_t fingerprint;     /* of its code and data */
    const char *outside_call; /* a function that it names and the sandbox would stop, or NULL */
    char *compiler;
    bool lenient, their_headers; /* what it took to build */
    strings_t assembly; /* of each object, if the build left any that a counting build can use */

    /* Made when a failure first needs them. */
    struct program *unoptimized;
    strings_t suspects;
    bool tried_unoptimized, tried_suspects;
} program_t;

typedef struct {
    char *name;    /* as -m takes it */
    char *source;  /* a submission's main file */
    char *library; /* a peer's, unless it is the system's malloc */
    rules_t rules;
    rules_t
        grading; /* what `mdriver grade` would hold it to; it has no rubric if that is unknown */

    /* One that is linked in has the first. The build stage gives a submission the second, or the
     * reason why it is not to be run, or both. */
    const allocator_t *allocator;
    program_t *program;
    failure_t build_failure;
    bool other_width; /* it cannot work at the course's width of pointers, so it has the other */

    block_rule_t block_rule; /* a submission's, once a breakdown has needed it */
    allocator_config_t config;
    strings_t notes; /* what the user should know of how it was loaded and built */
} subject_t;

typedef LIST_OF(subject_t) subjects_t;

static inline bool subject_can_run(const subject_t *subject)
{
    return subject->build_failure.kind == FAULT_NONE;
}

static inline bool subject_has_calloc(const subject_t *subject)
{
    return subject->allocator ? subject->allocator->calloc != NULL
                              : subject->program->entry.calloc != 0;
}

static inline bool subject_has_realloc(const subject_t *subject)
{
    return subject->allocator || subject->program->entry.realloc != 0;
}

static inline const char *subject_init_name(const subject_t *subject)
{
    return subject->source && subject->rules.course->init ? subject->rules.course->init : "init";
}

/* A built-in has a plain heap under any course. */
static inline heap_style_t subject_heap(const subject_t *subject)
{
    return subject->source ? subject->rules.course->heap : HEAP_SBRK;
}

/* What the allocator calls to get memory. */
static inline const char *subject_grow_name(const subject_t *subject)
{
    return subject->source && subject->rules.course->grow ? subject->rules.course->grow
                                                          : "mem_sbrk";
}

/* The name of the submission's function that serves this kind of request. */
static inline const char *subject_function_for(const subject_t *subject, request_kind_t kind)
{
    const course_t *course = subject->rules.course;
    if (kind == REQUEST_CALLOC && subject_has_calloc(subject))
        return course->calloc;
    if (kind == REQUEST_MEMALIGN && subject->program->entry.memalign)
        return course->memalign;
    if (kind == REQUEST_FREE || (kind == REQUEST_REALLOC_ZERO && !subject_has_realloc(subject)))
        return course->free;
    return kind <= REQUEST_MEMALIGN || !subject_has_realloc(subject) ? course->malloc
                                                                     : course->realloc;
}

/* Whether its memory comes from the system, so that it has no utilization. */
static inline bool subject_is_foreign(const subject_t *subject)
{
    return subject->allocator && subject->allocator->foreign_heap;
}
