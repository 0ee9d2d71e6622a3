/* libc's sbrk and brk, over mdriver's heap. */
#include "mdriver_glue.h"

void *sbrk(intptr_t increment);
int brk(void *end);

void *sbrk(intptr_t increment)
{
    void *old = mdriver_grow(increment);
    return old ? old : (void *)-1;
}

int brk(void *end)
{
    return mdriver_grow((intptr_t)end - (intptr_t)mdriver_break()) ? 0 : -1;
}
