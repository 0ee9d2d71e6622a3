#define OWN_FREE
#include "plain.h"

#include <assert.h>

void mm_free(void *payload)
{
    assert(*size_of(payload) == 1); /* here */
}
