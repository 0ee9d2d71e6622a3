/* Checks and walks a heap of tagged blocks, in any of the layouts that the built-ins use. */
#include "allocators/shared/tagged_inspect.h"

#include "allocators/shared/free_list.h"
#include "memlib.h"

static size_t tag_bytes(layout_t layout)
{
    return layout.wide_tags ? 2 * sizeof(tag_t) : sizeof(tag_t);
}

static bool has_footer(layout_t layout, const block_t *block)
{
    return layout.footers == FOOTER_ALL || (layout.footers == FOOTER_FREE && block_is_free(block));
}

static char *first_byte(layout_t layout, block_t *block)
{
    return (char *)block_payload(block) - tag_bytes(layout);
}

static const char *check_block(heap_t heap, layout_t layout, block_t *block)
{
    size_t size = block_size(block);
    size_t least = block_is_free(block) && layout.slivers ? tag_bytes(layout) : heap.min_block;
    if (size < least || size % heap.alignment != 0)
        return "a header holds an impossible size";
    if (size > block_distance(block, heap.end))
        return "a block runs past the break";
    tag_t footer = block_at(block, size - tag_bytes(layout))->header;
    if (has_footer(layout, block) && (footer ^ block->header) & ~TAG_LEFT_FREE)
        return "a footer differs from its header";
    return NULL;
}

const char *tagged_check(heap_t heap, layout_t layout, size_t *free_blocks)
{
    if (first_byte(layout, heap.end) != (char *)mem_heap_hi() + 1)
        return "the last block does not end at the break";
    bool left_free = false;
    for (block_t *block = heap.first;; block = block_right(block)) {
        tag_t header = block == heap.end ? heap.end_tag : block->header;
        if (layout.footers == FOOTER_FREE && left_free != ((header & TAG_LEFT_FREE) != 0))
            return "a header is wrong about whether its left neighbour is free";
        if (block == heap.end)
            return NULL;
        const char *complaint = check_block(heap, layout, block);
        if (complaint)
            return complaint;
        if (left_free && block_is_free(block) && !layout.unmerged)
            return "two free blocks are neighbours";
        if (free_blocks && block_is_free(block) && block_size(block) >= heap.min_block)
            ++*free_blocks;
        left_free = block_is_free(block);
    }
}

const char *tagged_check_list(heap_t heap, layout_t layout, block_t *head, bool by_address)
{
    size_t free_blocks = 0, listed = 0;
    const char *complaint = tagged_check(heap, layout, &free_blocks);
    if (!complaint)
        complaint = list_check(heap, head, &listed);
    if (complaint)
        return complaint;
    for (block_t *block = head; by_address && block; block = links(block)->next)
        if (links(block)->prev && links(block)->prev >= block)
            return "the free list is out of address order";
    return listed == free_blocks ? NULL : "the free list does not hold every free block";
}

bool tagged_is_boundary(heap_t heap, const block_t *place)
{
    block_t *block = heap.first;
    while (block != place && block != heap.end)
        block = block_right(block);
    return block == place;
}

allocator_block_t tagged_describe(heap_t heap, layout_t layout, block_t *block)
{
    size_t size = block_size(block);
    size_t tags = tag_bytes(layout) * (has_footer(layout, block) ? 2 : 1);
    bool listed = layout.listed && block_is_free(block) && size >= heap.min_block;
    block_t *next = listed ? links(block)->next : NULL;
    return (allocator_block_t){.start = first_byte(layout, block),
                               .size = size,
                               .payload = block_payload(block),
                               .capacity = size - size_min(size, tags),
                               .allocated = !block_is_free(block),
                               .next_free = next ? first_byte(layout, next) : NULL,
                               .listed = listed};
}

void tagged_walk(heap_t heap, layout_t layout, allocator_visit_t *visit, void *context)
{
    for (block_t *block = heap.first; block != heap.end; block = block_right(block)) {
        allocator_block_t seen = tagged_describe(heap, layout, block);
        visit(&seen, context);
    }
}
