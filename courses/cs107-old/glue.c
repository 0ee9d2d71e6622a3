/* CS107's paged segment, over mdriver's heap. */
#include "mdriver_glue.h"
#include "segment.h"

void *init_heap_segment(size_t pages)
{
    mdriver_empty();
    return extend_heap_segment(pages);
}

/* Some terms declare the count as an int, and ignore one that is negative. */
void *extend_heap_segment(size_t pages)
{
    if ((int64_t)pages <= 0)
        return mdriver_break();
    return pages <= INT32_MAX ? mdriver_grow((int64_t)pages * PAGE_SIZE) : NULL;
}

void *heap_segment_start(void)
{
    return mdriver_start();
}

size_t heap_segment_size(void)
{
    return mdriver_held();
}
