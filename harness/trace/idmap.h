/* The live ids of a trace, each with its slot. Expected constant time whatever the ids, and memory
 * in proportion to the most that are live at once, however large they are.
 *
 * Most traces count their ids up from 0, so an id's low bits index a table of recent ids, with no
 * hashing and no probing. An id that a later one displaces, or that needs more than 32 bits, is
 * kept in a hash table. No id is in both. */
#pragma once

#include "harness/trace/request.h"

#include <stddef.h>

/* In both kinds of entry, SLOT_NULL means that it is empty. */
typedef struct {
    uint32_t id, slot;
} idmap_recent_t;

typedef struct {
    uint64_t id;
    uint32_t slot;
} idmap_entry_t;

typedef struct {
    idmap_entry_t *entries;
    size_t count, capacity;
    uint64_t salt;
} idmap_hashed_t;

/* All zero is empty. */
typedef struct {
    size_t count;
    idmap_recent_t *recent;
    size_t recent_mask;
    uint64_t displaced_below; /* no 32-bit id from here up is in `hashed` */
    idmap_hashed_t hashed;
} idmap_t;

/* Each returns the slot that the id had before the call, or SLOT_NULL. */
uint32_t idmap_get(const idmap_t *map, uint64_t id);
uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot);
uint32_t idmap_remove(idmap_t *map, uint64_t id);

/* Writes the map's `count` entries, in no particular order. */
void idmap_list(const idmap_t *map, idmap_entry_t *entries);

void idmap_free(idmap_t *map);

/* The rest is inline because nearly every line of a trace comes here. */

static inline idmap_recent_t *idmap_recent(const idmap_t *map, uint64_t id)
{
    return map->recent ? &map->recent[id & map->recent_mask] : NULL;
}

/* Says that the id will be asked for soon. */
static inline void idmap_prefetch(const idmap_t *map, uint64_t id)
{
    __builtin_prefetch(idmap_recent(map, id));
}

/* One step for put and remove, with no branch on which: puts an id that is not live, or if `slot`
 * is SLOT_NULL removes one that is. It may decline any call, and then changes nothing. */
static inline bool idmap_flip(idmap_t *map, uint64_t id, uint32_t slot, uint32_t *before)
{
    if (!map->recent || id > UINT32_MAX || id < map->displaced_below)
        return false;
    idmap_recent_t *recent = &map->recent[id & map->recent_mask];
    bool puts = slot != SLOT_NULL, is_empty = recent->slot == SLOT_NULL;
    if ((puts ^ is_empty) | (!is_empty & (recent->id != id)))
        return false;
    *before = recent->slot;
    *recent = (idmap_recent_t){(uint32_t)id, slot};
    map->count += 2 * (size_t)puts - 1;
    return true;
}
