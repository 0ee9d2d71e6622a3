/* A keyed built-in as a csapp submission. -DDESIGN is its index, and -DKEYS the values of its keys.
 */
#include "allocators/variants.c"

#define tag_bytes inspected_tag_bytes
#include "allocators/shared/tagged_inspect.c"

void allocator_register_source(const allocator_t *allocator, const char *source) {}

int mm_init(void)
{
    return variants[DESIGN].init(&(allocator_config_t){MDRIVER_ALIGNMENT, {KEYS}}) ? 0 : -1;
}

void *mm_malloc(size_t size)
{
    return variant_malloc(size);
}

void mm_free(void *payload)
{
    variant_free(payload);
}

void *mm_realloc(void *payload, size_t size)
{
    return variant_realloc(payload, size);
}
