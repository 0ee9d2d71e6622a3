/* The traces and allocators that the command line names. Warnings go to standard error. */
#pragma once

#include "harness/cli/options.h"

typedef struct {
    subjects_t subjects;
    traces_t traces;
    size_t variants; /* so many of the last traces */
    bool shipped;    /* the traces are the shipped suite */
} inputs_t;

/* The allocators of -m, built, and their traces. */
bool inputs_load(inputs_t *inputs, const strings_t *arguments, text_t *error);

/* The steps of inputs_load, for a command that has traces or allocators of its own. The traces are
 * those of -f, -t and the arguments, or else the shipped suite, fitted to any allocators there are.
 */
bool inputs_name_allocators(inputs_t *inputs, text_t *error);
bool inputs_load_traces(inputs_t *inputs, const strings_t *arguments, text_t *error);
bool inputs_build(inputs_t *inputs, text_t *error);

/* Says what was taken from the course's handout, if it has one. */
void inputs_note_handout(const rules_t *rules);

/* For a command that gives a score: adds the variants that --rubric asks for. */
void inputs_add_variants(inputs_t *inputs);

/* A plan for the verdict on every allocator and trace, with these stages besides. */
plan_t inputs_plan(const inputs_t *inputs, unsigned stages);

void inputs_free(inputs_t *inputs);

/* source_load, with a line of progress. */
bool inputs_read_trace(trace_t *trace, const char *path, uint64_t pid, text_t *error);

/* Warns if marks are given to allocators that are handed a heap that was shrunk. */
void inputs_note_shrunk_heap(const rules_t *rules);
