/* The simulated heap. */
#ifndef MDRIVER_UT_CSBRK_H
#define MDRIVER_UT_CSBRK_H

#include <stdint.h>
#include <stdlib.h>

#define PAGESIZE 4096

/* Grows the heap by at most 16 pages, and returns the new memory, or NULL. Between two requests the
 * driver may take a page for itself, so what one call returns need not touch what the last did. */
void *csbrk(intptr_t increment);

/* For a heap checker: each unbroken run of that memory, the latest first. */
typedef struct sbrk_block_struct {
    uint64_t sbrk_start, sbrk_end;
    struct sbrk_block_struct *next;
} sbrk_block;

/* 0 if these bytes lie within one run, and otherwise -1. */
int check_malloc_output(void *payload, size_t size);

#endif
