/* The simulated heap, as an allocator sees it.
 *
 *   mem_heap_lo()            mem_heap_hi()  break                 limit
 *   | the heap: read and write           | | reads as zero, no writes |
 *
 * The heap starts empty and page-aligned, and only grows. Every call is constant time.
 */
#ifndef MDRIVER_MEMLIB_H
#define MDRIVER_MEMLIB_H

#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

/* What mem_sbrk returns when it fails. */
#define MEM_SBRK_FAILED ((void *)-1)

/* Grows the heap by `increment` bytes and returns the old break. 0 is allowed. A negative
 * increment, or one that passes the heap limit, gives (void *)-1 with errno ENOMEM. */
void *mem_sbrk(intptr_t increment);

/* The first byte of the heap, and the last: in an empty heap, the byte before the first. */
void *mem_heap_lo(void);
void *mem_heap_hi(void);

size_t mem_heapsize(void);
size_t mem_pagesize(void);

/* Each of these empties the heap. The harness does that before every pass, so an allocator has
 * no need of them, and none lowers the size that utilization is computed from. */
void mem_init(void);
void mem_deinit(void);
void mem_reset_brk(void);

/* memcpy and memset, under the names that some courses require. */
void *mem_memcpy(void *to, const void *from, size_t size);
void *mem_memset(void *to, int byte, size_t size);

/* Loads or stores the low `size` bytes of a word, at any alignment. `size` is at most 8. */
uint64_t mem_read(const void *address, size_t size);
void mem_write(void *address, uint64_t value, size_t size);

#endif
