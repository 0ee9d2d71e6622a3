/* Which blocks a collector must keep after they lose their roots, and until when. It follows from
 * the trace alone, and is worked out in linear time before the replay.
 *
 * A pointer counts while it lies whole at an 8-aligned offset. realloc keeps the pointers in a
 * block, and makes those to it stale, whether or not it moves.
 */
#pragma once

#include "harness/runner/job.h"

#define REACHABILITY_NEVER UINT32_MAX

/* Before a request, either its own block moves to one of the slots that follow the trace's, or the
 * block in such a slot becomes garbage. */
typedef struct {
    uint32_t request;
    uint32_t slot;
    uint32_t block;   /* the request that placed it */
    uint32_t pointer; /* of a move: a `p` request whose pointer keeps it all along; otherwise 0 */
} reachability_event_t;

typedef struct {
    const reachability_event_t *events; /* by request; the last is at REACHABILITY_NEVER */
    uint64_t slot_count;                /* the trace's and ours */
    void *pages;
    size_t bytes;
} reachability_t;

/* There are no events unless the job is a collector's. False, with errno, if memory is short. */
bool reachability_open(reachability_t *reachability, const job_t *job);
void reachability_close(reachability_t *reachability);

/* The move of a block that has no root but can be reached during `request`, or NULL. Linear: meant
 * for messages. */
const reachability_event_t *reachability_find(const reachability_t *reachability, uint64_t block,
                                              uint64_t request);
