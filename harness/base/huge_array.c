/* Finds room for large arrays on huge pages, so that filling them causes few page faults. */
#include "harness/base/huge_array.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE (2 * MIB)
#define CACHE_LINE 64
#define LEAST_SHARED (16 * KIB) /* malloc packs smaller arrays well enough */

typedef struct {
    size_t size, used, arrays;
    char *start;
} region_t;

static region_t regions[REGION_KINDS] = {
    [REGION_LASTING] = {.size = 64 * MIB}, [REGION_BRIEF] = {.size = 8 * MIB}};

/* The advice covers every page that the block touches: advice on a part of a mapping splits it, and
 * realloc must then copy what it could have remapped. An aligned block may still be copied once. */
static void *with_huge_pages(void *block)
{
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE), start = (uintptr_t)block & ~(page - 1);
    if (block)
        madvise((void *)start, (uintptr_t)block + malloc_usable_size(block) - start, MADV_HUGEPAGE);
    return block;
}

static void *own_pages(size_t size)
{
    return with_huge_pages(aligned_alloc(HUGE_PAGE, align_up(size, HUGE_PAGE)));
}

static region_t *region_of(const void *items)
{
    for (region_t *region = regions; region < regions + REGION_KINDS; region++)
        if (region->start && (uintptr_t)items - (uintptr_t)region->start < region->size)
            return region;
    return NULL;
}

static void *allocate(region_t *region, size_t size)
{
    if (size >= HUGE_ARRAY_OWN_PAGES)
        return own_pages(size);
    if (size < LEAST_SHARED || size > region->size - region->used)
        return malloc(size);
    if (!region->start && !(region->start = own_pages(region->size)))
        return malloc(size);
    void *items = region->start + region->used;
    region->used += align_up(size, CACHE_LINE);
    region->arrays++;
    return items;
}

void huge_array_release(void *items)
{
    region_t *region = region_of(items);
    if (!region)
        free(items);
    else if (--region->arrays == 0)
        region->used = 0;
}

void *huge_array_expect(region_kind_t kind, void *items, size_t *capacity, size_t count,
                        size_t item_size)
{
    if (count <= *capacity || count > PTRDIFF_MAX / item_size)
        return items;
    size_t old_size = *capacity * item_size, size = count * item_size;
    bool remaps = old_size >= HUGE_ARRAY_OWN_PAGES;
    void *larger = remaps ? with_huge_pages(realloc(items, size)) : allocate(&regions[kind], size);
    if (!larger)
        return items;
    if (items && !remaps) {
        memcpy(larger, items, old_size);
        huge_array_release(items);
    }
    *capacity = count;
    return larger;
}

void *huge_array_reserve(region_kind_t kind, void *items, size_t *capacity, size_t count,
                         size_t item_size)
{
    if (items && count <= *capacity)
        return items;
    size_t wanted = max_u64(max_u64(count, 8), *capacity + *capacity / 2);
    items = huge_array_expect(kind, items, capacity, wanted, item_size);
    if (!items || *capacity < wanted)
        memory_exhausted(wanted, item_size);
    return items;
}

void *huge_array_new(region_kind_t kind, size_t count, size_t item_size)
{
    size_t capacity = 0;
    void *items = huge_array_expect(kind, NULL, &capacity, count, item_size);
    if (!items)
        memory_exhausted(count, item_size);
    return memset(items, 0, count * item_size);
}
