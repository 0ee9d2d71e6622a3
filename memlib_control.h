/* The harness's side of the simulated heap. Allocators include memlib.h only. */
#ifndef MDRIVER_MEMLIB_CONTROL_H
#define MDRIVER_MEMLIB_CONTROL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Where the heap starts. Some submissions have this address written into them. */
#define MEMLIB_DEFAULT_BASE ((uintptr_t)0x800000000)
#define MEMLIB_DEFAULT_LIMIT ((uint64_t)4 << 30)
#define MEMLIB_MAX_LIMIT ((uint64_t)1 << 44)
/* The heap starts at a multiple of this, so aligned requests land alike in every run. */
#define MEMLIB_BASE_ALIGNMENT ((uint64_t)1 << 30)

/* So many bytes past the break can always be written, so that a store there has the same effect
 * wherever in its page the break lies. */
#define MEMLIB_MARGIN 32
#define MEMLIB_CANARY 0xff

/* Reserves address space for an empty heap of at most `limit` bytes, and commits none of it.
 * If `base` is taken (sanitizers take the default) the heap goes elsewhere. False, with errno,
 * when the system refuses.
 *
 * The heap starts out guarded: a write to a page past the margin faults, and any other write past
 * the break is found by memlib_stray_write. */
bool memlib_open(uintptr_t base, size_t limit);
void memlib_close(void);

/* Puts files, which another process may map too, in place of a heap that has just been opened.
 * Together they must hold memlib_mapped_size bytes. */
bool memlib_share(const int *pieces, size_t piece_size);
size_t memlib_mapped_size(size_t limit);
/* Moves the break up to where that other process has moved its own. */
bool memlib_follow(size_t size, size_t peak);

/* Asks for the pages of any writable memory in one call, which is quicker than a fault for each.
 * Before Linux 5.14 it does nothing. */
void memlib_populate(void *start, size_t size);

/* Zeroes the writable bytes between two offsets, and gives their whole pages back to the system. */
void memlib_discard(size_t from, size_t to);

/* From now on a write to the margin is no stray write. It adds to memlib_extent instead. */
void memlib_allow_margin(void);

/* From now on a page of the heap takes memory only once it is used, so that this can be measured.
 */
void memlib_leave_untouched(void);

/* From now on each mem_sbrk of a timed pass takes the time of a system call, as in some courses. */
void memlib_call_system(void);

/* Between these two, the writable bytes past the break hold MEMLIB_CANARY, so that a store of zeros
 * shows too. The heap must be empty to begin with. */
void memlib_lay_canary(void);
void memlib_lift_canary(void);

/* Lets the first `size` bytes and their margin be written, wherever the break is. */
bool memlib_make_writable(size_t size);

/* Drops the guard for timing: until the heap outgrows `size`, mem_sbrk makes no system call. */
bool memlib_unguard(size_t size);

/* Empties the heap and forgets its largest size. An unguarded heap keeps its contents. */
void memlib_restart(void);

/* Zeroes every page that has been writable, and faults in the first `resident` bytes. */
void memlib_scrub(size_t resident);

/* The largest size since memlib_open or memlib_restart. */
size_t memlib_peak(void);

/* Notes an increment as refused, as a mem_sbrk that fails does. */
void memlib_refuse(intptr_t increment);

/* The increment of the last mem_sbrk that failed since the previous call, or 0. */
intptr_t memlib_take_refusal(void);

typedef struct {
    uintptr_t address; /* 0: there was none */
    size_t heap_size;  /* where the break was */
} memlib_stray_t;

/* The first byte known to have been written past the break: one that mem_sbrk came across, or
 * one of the next `reach` bytes. Such bytes are told by not being zero, or the canary. */
memlib_stray_t memlib_stray_write(size_t reach);

/* How large the heap would have to be, in whole words, to hold the writes to the margin that have
 * been come across; 0 if there was none. */
size_t memlib_extent(void);

/* Whether `address` is in the read-only space past the break, where a fault means a write.
 * Safe in a signal handler. */
bool memlib_is_past_break(uintptr_t address);

#endif
