#define OWN_FREE
#include "plain.h"

void mm_free(void *payload)
{
    memset(payload, 0, *size_of(payload) + 16); /* here */
    calls++;
}
