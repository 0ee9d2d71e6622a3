/* The options that mean the same in every subcommand that takes them. */
#pragma once

#include "harness/cli/command.h"
#include "harness/output/report.h"
#include "harness/subject/load.h"

typedef struct {
    char *path;
    bool is_folder;
} trace_source_t;

typedef struct {
    LIST_OF(trace_source_t) trace_sources; /* in the order given */
    strings_t allocator_lists;
    bool with_libc;
    const char *course, *rubric; /* options_settle finds these, and puts them in the overrides */
    overrides_t overrides;
    uint64_t jobs;
    bool check_only;
    uint64_t check_level;
    uint64_t verbosity;
    uint64_t seed;
    unsigned audit, format; /* which of their choices, from 1; 0 if they were not given */
    const char *output;
} options_t;

extern options_t options;

extern const option_t option_file, option_folder, option_allocator, option_libc, option_align,
    option_heap_limit, option_timeout, option_jobs, option_check_only, option_check_file,
    option_check_level, option_thorough, option_verbose, option_very_verbose, option_seed,
    option_output, option_format;

extern const option_t option_course, option_rubric, option_bits, option_cc, option_cflags,
    option_quiet, option_strict, option_audit;

/* For every command that loads allocators. */
#define OPTIONS_FOR_ALLOCATORS                                                                     \
    &option_allocator, &option_course, &option_rubric, &option_align, &option_heap_limit,          \
        &option_bits, &option_cc, &option_cflags, &option_quiet, &option_strict

/* Completes the overrides, once the command line has been read. */
bool options_settle(text_t *error);

/* What --audit asks for, or else `usual`. */
audit_extent_t options_audit(audit_extent_t usual);

/* How many things to do at once. */
unsigned options_jobs(void);
