/* What a CS:APP allocator defines. */
#ifndef MDRIVER_MM_H
#define MDRIVER_MM_H

#include <stdio.h>

int mm_init(void); /* negative on failure */
void *mm_malloc(size_t size);
void mm_free(void *payload);
void *mm_realloc(void *payload, size_t size);

/* Optional, and never read. There is room for the third member that some handouts allow. */
typedef struct {
    char *teamname;
    char *name1, *id1;
    char *name2, *id2;
    char *name3, *id3;
} team_t;

#endif
