/* What an allocator for UT Austin defines. This file is yours to edit. */
#ifndef MDRIVER_UT_UMALLOC_H
#define MDRIVER_UT_UMALLOC_H

#include <stdbool.h>
#include <stdlib.h>

#define ALIGNMENT 16
#define ALIGN(size) (((size) + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT)

int uinit(void); /* -1 on failure */
void *umalloc(size_t size);
void ufree(void *payload);

#endif
