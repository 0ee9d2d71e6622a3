/* musl-gcc on a glibc system links the system's unwinder, which asks glibc for a function's frame
 * tables. This answers in its place. */
#include <link.h>
#include <stdbool.h>

#ifndef __GLIBC__
/* The start of glibc's struct dl_find_object. */
typedef struct {
    unsigned long long flags;
    uintptr_t start, end, link_map, frame_tables;
} found_t;

typedef struct {
    uintptr_t address;
    found_t *found;
} search_t;

static int search_object(struct dl_phdr_info *object, size_t size, void *context)
{
    const search_t *search = context;
    bool holds_it = false;
    (void)size;
    *search->found = (found_t){0};
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        uintptr_t start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
        if (object->dlpi_phdr[i].p_type == PT_GNU_EH_FRAME)
            search->found->frame_tables = start;
        if (object->dlpi_phdr[i].p_type == PT_LOAD)
            holds_it = holds_it || search->address - start < object->dlpi_phdr[i].p_memsz;
    }
    return holds_it;
}

int _dl_find_object(void *address, found_t *found);
int _dl_find_object(void *address, found_t *found)
{
    return dl_iterate_phdr(search_object, &(search_t){(uintptr_t)address, found}) ? 0 : -1;
}
#endif
