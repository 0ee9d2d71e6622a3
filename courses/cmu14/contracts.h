/* Assertions that are checked only with --cflags -DDEBUG. */
#ifndef MDRIVER_CONTRACTS_H
#define MDRIVER_CONTRACTS_H

#include <assert.h>

#ifdef DEBUG
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)0)
#endif
#define REQUIRES(condition) ASSERT(condition)
#define ENSURES(condition) ASSERT(condition)

#endif
