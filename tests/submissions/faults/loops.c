#define OWN_FREE
#include "plain.h"

void mm_free(void *payload)
{
    __asm__ volatile("" ::: "memory");
    for (;;) /* here */
        ;
}
