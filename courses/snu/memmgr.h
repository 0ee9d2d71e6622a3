/* What an allocator for SNU defines. */
#ifndef MDRIVER_SNU_MEMMGR_H
#define MDRIVER_SNU_MEMMGR_H

#include <stddef.h>

/* mm_init is given one of these, by the `heap` line of a .dmas trace. Without one it gets the
 * first. */
typedef enum { ap_FirstFit, ap_NextFit, ap_BestFit } AllocationPolicy;
typedef AllocationPolicy FreelistPolicy;
#define fp_Implicit ap_FirstFit
#define fp_Explicit ap_NextFit

void mm_init(AllocationPolicy policy);
void *mm_malloc(size_t size);
void *mm_calloc(size_t count, size_t size);
void *mm_realloc(void *payload, size_t size);
void mm_free(void *payload);
void mm_setloglevel(int level);
void mm_check(void);

#endif
