#define OWN_MALLOC
#include "plain.h"

static char *spare; /* mm_init forgets this */
static size_t spare_size, served;

void *mm_malloc(size_t size)
{
    if (spare_size < size + 8)
        spare = plain_malloc(spare_size = size + 4096);
    size = (size + 7) / 8 * 8;
    spare_size -= size;
    printf("%zu\n", ++served);
    return (spare += size) - size;
}
