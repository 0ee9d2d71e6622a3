/* Link-time interposition: with --wrap=malloc, the linker sends calls of malloc to __wrap_malloc,
 * and calls of __real_malloc to malloc. */
#include <stddef.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__real_memalign(size_t alignment, size_t size);

#define OURS(name) __wrap_##name
#define REAL(name) __real_##name
#include "tools/recorder/interpose.h"
