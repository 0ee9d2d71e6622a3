#define OWN_FREE
#include "plain.h"

void mm_free(void *payload)
{
    *(volatile int *)(size_t)(unsigned)(size_t)payload = 0; /* here */
}
