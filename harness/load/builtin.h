/* The allocators that are linked in. */
#ifndef MDRIVER_BUILTIN_H
#define MDRIVER_BUILTIN_H

#include "allocators/allocator.h"

/* In order of rank, and then of name. */
size_t builtin_count(void);
const allocator_t *builtin_at(size_t index);

/* NULL if there is none of that name. Keys after a colon are ignored. */
const allocator_t *builtin_find(const char *name);

#endif
