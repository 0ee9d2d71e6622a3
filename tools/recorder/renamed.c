/* Compile-time interposition: the functions that mdriver_record.h sends a file's calls to. */
#include <malloc.h>
#include <stdlib.h>

#define OURS(name) mdriver_##name
#define REAL(name) name
#include "tools/recorder/interpose.h"
