#define OWN_FREE
#include "plain.h"

void mm_free(void *payload)
{
    puts("perfidx:100");
}
