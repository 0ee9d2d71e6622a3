/* A heap with holes, as a layer over memlib. memlib's heap only grows, and is the span of addresses
 * in use. The allocator holds only parts of that span, and each change to those is logged in the
 * channel for the audit.
 *
 *   | held | gap | held | given back | held ... break | given back by shrinking |
 *
 * Whole pages of a hole cannot be touched. The rest of it must stay zero.
 */
#pragma once

#include "harness/runner/runner.h"
#include "memlib_control.h"

void holes_open(runner_t *runner);

/* Forgets every range, and gives the pages back to the system. */
void holes_empty(void);

/* Moves the break either way, and returns the old one. NULL if that is refused. */
void *holes_grow(int64_t increment);
/* Moves the break over bytes that the allocator does not get. Unless they are `guarded`, a read of
 * them does no harm. */
bool holes_skip(uint64_t size, bool guarded);
/* Whole pages of zeros, from the lowest place where they fit. NULL if that is refused. */
void *holes_map(uint64_t size);
/* Gives back whole pages, which must be held. */
void holes_unmap(uint64_t address, uint64_t size);

bool holes_are_held(uint64_t address, uint64_t size);
uint64_t holes_break(void); /* as an offset */
uint64_t holes_held(void);  /* in bytes */

/* The first write to a hole, other than to a margin that may be written. Linear in the holes. */
memlib_stray_t holes_stray_write(void);
/* The bytes of margins that the last call of that found written, in whole words. */
uint64_t holes_margin_bytes(void);
