/* The live ids of a trace, each with its slot. Expected constant time, and memory in proportion
 * to the live ids, however large they are. */
#ifndef MDRIVER_IDMAP_H
#define MDRIVER_IDMAP_H

#include "harness/trace/request.h"

#include <stddef.h>

typedef struct {
    uint64_t id;
    uint32_t slot; /* SLOT_NULL: the entry is empty */
} idmap_entry_t;

/* All zero is empty. */
typedef struct {
    idmap_entry_t *entries;
    size_t count, capacity;
} idmap_t;

/* Each returns the slot that the id had before the call, or SLOT_NULL. */
uint32_t idmap_get(const idmap_t *map, uint64_t id);
uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot);
uint32_t idmap_remove(idmap_t *map, uint64_t id);

void idmap_free(idmap_t *map);

#endif
