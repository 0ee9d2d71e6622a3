/* The simulated data segment. */
#ifndef MDRIVER_SNU_DATASEG_H
#define MDRIVER_SNU_DATASEG_H

#include <stdint.h>
#include <unistd.h>

/* Moves the break either way, and returns the old one, or (void *)-1. */
void *ds_sbrk(intptr_t increment);
ssize_t ds_getnsbrk(void); /* how many times it has */

/* The start of the segment, the break, and the highest that the break may go. Any may be NULL. */
void ds_heap_stat(void **start, void **brk, void **end);
int ds_getpagesize(void);

/* These do nothing here. */
void ds_setloglevel(int level);
void ds_setmprotect(int active);

#endif
