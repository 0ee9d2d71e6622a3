/* How much of this process's resident memory is a preloaded library's, and not mdriver's own. */
#pragma once

#include <stdint.h>

typedef struct {
    uint64_t written;   /* anonymous pages: its data, and all that it has mapped for itself */
    uint64_t read_only; /* pages of its file, and of the libraries that it brought in */
} library_memory_t;

/* `written` holds only until the harness has mapped tables of its own. Zeros without /proc. */
library_memory_t mappings_of_library(void);
