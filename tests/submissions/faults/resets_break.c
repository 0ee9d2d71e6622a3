#define OWN_FREE
#include "plain.h"

void mm_free(void *payload)
{
    mem_reset_brk(); /* here */
    calls++;
}
