/* SNU's data segment, over mdriver's heap. */
#include "dataseg.h"
#include "mdriver_glue.h"

void mm_init(int policy);
void wrap_mm_init(void);

static ssize_t moves;

void wrap_mm_init(void)
{
    if (mdriver_setting_is("bestfit"))
        mm_init(2);
    else
        mm_init(mdriver_setting_is("nextfit") || mdriver_setting_is("explicit"));
}

void *ds_sbrk(intptr_t increment)
{
    void *old = mdriver_grow(increment);
    moves += increment != 0;
    return old ? old : (void *)-1;
}

ssize_t ds_getnsbrk(void)
{
    return moves;
}

void ds_heap_stat(void **start, void **brk, void **end)
{
    if (start)
        *start = mdriver_start();
    if (brk)
        *brk = mdriver_break();
    if (end)
        *end = (char *)mdriver_start() + mdriver_limit();
}

int ds_getpagesize(void)
{
    return 4096;
}

void ds_setloglevel(int level)
{
    (void)level;
}

void ds_setmprotect(int active)
{
    (void)active;
}
