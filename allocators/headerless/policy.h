/* The numbers by which a headerless design trades space for time.
 *
 * Lengths are in units (map.h). A share is a part of the heap, given as a divisor: 64 means 1/64.
 */
#ifndef MDRIVER_HEADERLESS_POLICY_H
#define MDRIVER_HEADERLESS_POLICY_H

#include <stddef.h>

typedef struct {
    size_t class_count;   /* how many classes of long blocks have a list */
    size_t search_reach;  /* how many holes of a bin are compared */
    size_t batch_step;    /* each batch of a size may be this much longer than the last, */
    size_t longest_batch; /* up to this length, unless the heap is large */
    size_t growth_share;  /* the heap grows by at least this share, */
    size_t least_growth;  /* and by at least this length */
    size_t sweep_share;   /* the short lists may hold this share without a sweep, */
    size_t least_sweep;   /* and this length more */
    size_t sweep_toll;    /* each leftover of a sweep delays the next by this length */
} policy_t;

/* tight.c and swift.c each give this its value, so to the compiler every field is a constant. */
static const policy_t policy;

#endif
