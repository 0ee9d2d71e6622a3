/* An allocator under test, with the rules that it is held to. harness/load makes these. */
#ifndef MDRIVER_SUBJECT_H
#define MDRIVER_SUBJECT_H

#include "allocators/allocator.h"
#include "harness/base/memory.h"

#include <stdint.h>

typedef struct {
    char *name;                   /* as -m takes it */
    const allocator_t *allocator; /* NULL for one that is not linked in, such as a submission */
    allocator_config_t config;
    uint64_t alignment;
    uint64_t heap_limit;
} subject_t;

typedef LIST_OF(subject_t) subjects_t;

#endif
