/* What a pool allocator defines. */
#ifndef MDRIVER_POOL_MDRIVER_POOL_H
#define MDRIVER_POOL_MDRIVER_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* Called before each pass, with the whole pool. False on failure. */
bool pool_init(void *start, size_t size);
void *pool_malloc(size_t size);
void pool_free(void *payload);

/* Optional. mdriver makes each of the first three out of the ones above, if it is missing. */
void *pool_realloc(void *payload, size_t size);
void *pool_calloc(size_t count, size_t size);
void *pool_memalign(size_t alignment, size_t size);
bool pool_check(void); /* under -D, after each request; false if the pool is inconsistent */

#endif
