/* The allocators that are linked in. */
#pragma once

#include "allocators/allocator.h"

/* In order of rank, and then of name. Variants are not among them. */
size_t builtin_count(void);
const allocator_t *builtin_at(size_t index);
/* NULL if there is none of that name. With keys after a colon, it is the form that takes keys. */
const allocator_t *builtin_find(const char *name);
/* The form of a design that takes keys: its variant, or else itself. */
const allocator_t *builtin_keyed(const allocator_t *design);
/* The path of the file that registered it. */
const char *builtin_source(const allocator_t *allocator);
