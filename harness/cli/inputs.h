/* The traces and allocators that the command line names. Warnings go to standard error. */
#ifndef MDRIVER_INPUTS_H
#define MDRIVER_INPUTS_H

#include "harness/cli/options.h"

typedef struct {
    subjects_t subjects;
    traces_t traces;
    bool shipped; /* the traces are the shipped suite */
} inputs_t;

/* The traces of -f, -t and the arguments, or else the shipped suite. */
bool inputs_load_traces(inputs_t *inputs, const strings_t *arguments, text_t *error);

/* The allocators too, built, and the traces fitted to their courses. Every trace must fit in every
 * allocator's heap. */
bool inputs_load(inputs_t *inputs, const strings_t *arguments, text_t *error);

/* The steps of inputs_load, for a command that has traces or allocators of its own. */
bool inputs_find_course(text_t *error);
bool inputs_name_allocators(inputs_t *inputs, text_t *error);
bool inputs_fit_traces(inputs_t *inputs, text_t *error);
bool inputs_build(inputs_t *inputs, text_t *error);

void inputs_free(inputs_t *inputs);

#endif
