/* UT Austin's csbrk, over mdriver's heap. */
#include "csbrk.h"
#include "mdriver_glue.h"

#define MOST_AT_ONCE (16 * (intptr_t)PAGESIZE)
#define MOST_RUNS 65536

extern sbrk_block *sbrk_blocks;
extern size_t sbrk_bytes;
sbrk_block *sbrk_blocks;
size_t sbrk_bytes;

/* Thread-local, so that no time is spent on resetting it before each pass. */
static __thread sbrk_block runs[MOST_RUNS];
static size_t run_count;
static uint64_t gaps_passed;

static void add_run(uint64_t start, uint64_t end)
{
    if (sbrk_blocks && sbrk_blocks->sbrk_end == start) {
        sbrk_blocks->sbrk_end = end;
    } else if (run_count < MOST_RUNS) {
        runs[run_count] = (sbrk_block){start, end, sbrk_blocks};
        sbrk_blocks = &runs[run_count++];
    }
}

/* The lab's driver takes a page before requests 0, 5, 10 and so on. Those pages can be seen only
 * from here, so one stands for all that have fallen due. */
void *csbrk(intptr_t increment)
{
    if (increment > MOST_AT_ONCE)
        return NULL;
    uint64_t gaps_due = (mdriver_requests() + 4) / 5;
    if (gaps_passed < gaps_due && !mdriver_gap(PAGESIZE, true))
        return NULL;
    gaps_passed = gaps_due;
    char *old = mdriver_grow(increment);
    if (old && increment != 0)
        add_run((uintptr_t)old, (uintptr_t)mdriver_break());
    sbrk_bytes = mdriver_held();
    return old;
}

int check_malloc_output(void *payload, size_t size)
{
    return mdriver_is_held(payload, size) ? 0 : -1;
}
