#define OWN_FREE
#include "plain.h"

struct node {
    struct node *next, *previous;
    long long size;
} * head;

static void unlink_head(void)
{
    head->size = 0; /* here */
}

void mm_free(void *payload)
{
    unlink_head();
}
