/* Policies: the key=value pairs after an allocator's name. */
#pragma once

#include "allocators/allocator.h"
#include "harness/base/text.h"

/* Makes the configuration for `name`, which is the allocator's name and any :key=value after it.
 * An error lists what is possible. */
bool keys_configure(const allocator_t *allocator, const char *name, size_t alignment,
                    allocator_config_t *config, text_t *error);

/* Adds "footer=all|free|none" or "grow=BYTES". */
void keys_describe(text_t *out, const allocator_key_t *key);
