#define OWN_FREE
#include "plain.h"

char metadata[50 << 20];

void mm_free(void *payload)
{
    metadata[*size_of(payload)] = 1;
}
