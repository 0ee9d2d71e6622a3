/* Stony Brook's sfutil, over mdriver's heap. Only the size of a page comes from the term's header,
 * whose declarations vary, so they are renamed out of the way. */
#include "mdriver_glue.h"

#define sf_magic declared_magic
#define sf_memalign declared_memalign
#include "sfmm.h"
#undef sf_magic
#undef sf_memalign

#include <errno.h>

#define LEAST_MEMALIGN 64 /* no term refuses this one */

int sf_errno;

void *sf_mem_start(void)
{
    return mdriver_start();
}

void *sf_mem_end(void)
{
    return mdriver_break();
}

void *sf_mem_grow(void)
{
    void *old = mdriver_grow(PAGE_SZ);
    if (!old)
        sf_errno = ENOMEM;
    return old;
}

/* Some terms have every tag XORed with this. */
size_t sf_magic(void);
size_t sf_magic(void)
{
    return 0x5a5a5a5a5a5a5a50;
}

__attribute__((weak)) void *sf_memalign(size_t size, size_t alignment);
void *wrap_sf_memalign(size_t alignment, size_t size);
void *wrap_sf_memalign(size_t alignment, size_t size)
{
    return sf_memalign(size, alignment < LEAST_MEMALIGN ? LEAST_MEMALIGN : alignment);
}

/* The printers would need the term's layout, and the heap needs no setting up, so these do nothing.
 */
#define IDLE(name)                                                                                 \
    void idle_##name(void) __asm__("sf_" #name);                                                   \
    void idle_##name(void) {}

IDLE(mem_init)
IDLE(mem_fini)
IDLE(set_magic)
IDLE(show_block)
IDLE(show_blocks)
IDLE(show_free_list)
IDLE(show_free_lists)
IDLE(show_quick_list)
IDLE(show_quick_lists)
IDLE(show_heap)
