/* For a course with holes, glue and no realloc: each block has pages of its own, which free gives
 * back. It counts on their coming back as zeros. */
#include <stddef.h>

void *get_pages(size_t size);
void put_pages(void *pages, size_t size);

int mm_init(void)
{
    return 0;
}

void *mm_malloc(size_t size)
{
    size_t bytes = (size + 16 + 65535) / 65536 * 65536, *block = get_pages(bytes);
    if (!block || block[0] != 0)
        return NULL;
    block[0] = bytes;
    return block + 2;
}

void mm_free(void *payload)
{
    size_t *block = (size_t *)payload - 2;
    put_pages(block, block[0]);
}
