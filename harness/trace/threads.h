/* Which thread made each request. A file says so in comments after its last request, as in
 *
 *     # threads: 0*41 1*80000 0*2
 *
 * where 1*80000 gives thread 1 the next 80,000 requests. Readers that know nothing of threads pass
 * over comments, or stop at the count in the header. */
#pragma once

#include "harness/trace/builder.h"

/* Adds a turn for the thread that a file or a log calls `name`. */
void threads_add_turn(builder_t *builder, uint64_t name, uint32_t count);

/* Takes the turns in a comment, given from its #. Any other comment is left alone. */
void threads_read_comment(builder_t *builder, const char *comment);

/* Once all the turns are in: drops those of a single thread; and, with a warning, any that do not
 * add up to `requests`. */
void threads_settle(builder_t *builder, uint64_t requests);

void threads_write(const threads_t *threads, FILE *file);
void threads_free(threads_t *threads);
