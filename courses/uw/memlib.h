/* The simulated heap. */
#ifndef MDRIVER_UW_MEMLIB_H
#define MDRIVER_UW_MEMLIB_H

#include "memlib_core.h"

/* Grows the heap and returns the old break, or (void *)-1. The heap cannot shrink. */
void *mem_sbrk(size_t increment);

#endif
