/* The heap checker and the walker for every design whose blocks have tags. Neither is timed. */
#ifndef MDRIVER_TAGGED_INSPECT_H
#define MDRIVER_TAGGED_INSPECT_H

#include "allocators/allocator.h"
#include "allocators/shared/block.h"

/* Which blocks have a footer. Under FOOTER_FREE, each header keeps TAG_LEFT_FREE. */
typedef enum { FOOTER_ALL, FOOTER_FREE, FOOTER_NONE } footers_t;

/* What a design's blocks look like. */
typedef struct {
    footers_t footers;
    bool listed;    /* a free block is on a list of free_list.h */
    bool wide_tags; /* a tag is 8 unused bytes and then the word, to which a block_t points */
    bool unmerged;  /* free blocks may be neighbours */
    bool slivers;   /* a free block may be as small as a header; such a one is on no list */
} layout_t;

/* Like allocator_t.check, for the tags alone. Adds the free blocks, slivers apart, to
 * `free_blocks` unless that is NULL. Linear in the blocks. */
const char *tagged_check(heap_t heap, layout_t layout, size_t *free_blocks);

/* The same, and that the list at `head` holds exactly the free blocks. */
const char *tagged_check_list(heap_t heap, layout_t layout, block_t *head, bool by_address);

/* Whether a block starts at `place`, or the heap ends there. The tags must be sound. */
bool tagged_is_boundary(heap_t heap, const block_t *place);

/* As allocator_t.walk. */
void tagged_walk(heap_t heap, layout_t layout, allocator_visit_t *visit, void *context);

/* One block as tagged_walk reports it. */
allocator_block_t tagged_describe(heap_t heap, layout_t layout, block_t *block);

#endif
