/* The core of mdriver's heap, on which a course's glue builds the functions that its students call.
 * Only glue can link with these. docs/profiles.md walks through an example.
 *
 * Sizes have 64 bits, even where the submission is built with 32.
 */
#ifndef MDRIVER_GLUE_H
#define MDRIVER_GLUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Moves the break, and returns the old one; NULL if that is refused. With `heap = holes`, the
 * increment may be negative. */
void *mdriver_grow(int64_t increment);

void *mdriver_start(void);    /* of the heap; it is aligned to a page */
void *mdriver_break(void);    /* just past its end */
uint64_t mdriver_held(void);  /* the bytes of it that are the allocator's */
uint64_t mdriver_limit(void); /* the most that it may span */

/* Empties the heap. Once blocks are in it, that fails the allocator. */
void mdriver_empty(void);

/* These four need `heap = holes`. */

/* Moves the break over bytes that the allocator does not get. If they are `guarded`, even a read of
 * their whole pages crashes. False if the heap is full. */
bool mdriver_gap(uint64_t size, bool guarded);
/* Whole pages of zeros; NULL if the heap is full. */
void *mdriver_map(uint64_t size);
/* Gives whole pages back. Any that the allocator does not hold, or that have a live payload in
 * them, fail it. */
void mdriver_unmap(void *pages, uint64_t size);
bool mdriver_is_held(const void *bytes, uint64_t size);

/* How many requests have begun: 0 during init, and 1 during the first. */
uint64_t mdriver_requests(void);

/* Whether the trace names this setting for the allocator, as with `heap bestfit`. */
bool mdriver_setting_is(const char *name);

/* Fails the allocator for a call that the course does not allow. */
__attribute__((noreturn)) void mdriver_misuse(const char *reason);

#endif
