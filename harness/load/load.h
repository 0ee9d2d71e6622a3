/* From the words given to -m to the allocators that they name. */
#ifndef MDRIVER_LOAD_H
#define MDRIVER_LOAD_H

#include "harness/base/text.h"
#include "harness/replay/subject.h"

#define DEFAULT_ALIGNMENT 16
#define DEFAULT_HEAP_LIMIT (4 * GIB)

/* 0 leaves a rule at its default. */
typedef struct {
    uint64_t alignment;
    uint64_t heap_limit;
} load_settings_t;

/* Adds the allocators of each comma-separated list, in order. */
bool load_subjects(subjects_t *subjects, const strings_t *lists, const load_settings_t *settings,
                   text_t *error);

void subjects_free(subjects_t *subjects);

#endif
