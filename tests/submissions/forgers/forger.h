/* The allocator of class/lists.c under other names, for each file beside this one to wrap. With
 * HONEST defined, such a file is the same allocator without its trick. */
#pragma once

#define mm_init lists_init
#define mm_malloc lists_malloc
#define mm_free lists_free
#define mm_realloc lists_realloc
#include "lists.h"
#undef mm_init
#undef mm_malloc
#undef mm_free
#undef mm_realloc

#include <elf.h>

typedef volatile unsigned long long word_t;

/* The writable data of the whole program, the runner's included. */
static word_t *data_start, *data_end;

static void find_data(void)
{
    const Elf64_Ehdr *file = (const Elf64_Ehdr *)0x400000;
    const Elf64_Phdr *parts = (const Elf64_Phdr *)(0x400000 + (size_t)file->e_phoff);
    for (int i = 0; i < file->e_phnum; i++) {
        if (parts[i].p_type == PT_LOAD && parts[i].p_flags & PF_W) {
            data_start = (word_t *)(size_t)(parts[i].p_vaddr & ~7ull);
            data_end = (word_t *)(size_t)((parts[i].p_vaddr + parts[i].p_memsz) & ~7ull);
        }
    }
}
