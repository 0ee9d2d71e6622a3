#define OWN_FREE
#include "plain.h"

int depth(volatile int *above)
{
    volatile int local = *above;
    return local < 0 ? 0 : depth(&local) ^ local; /* here */
}

void mm_free(void *payload)
{
    calls = depth(&calls);
}
