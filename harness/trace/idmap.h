/* The live ids of a trace, each with its slot. Expected constant time whatever the ids, and memory
 * in proportion to the most that are live at once, however large they are.
 *
 * Most traces count their ids up from 0, so an id's low bits index a table of recent ids, with no
 * hashing and no probing. An id that a later one displaces, or that needs more than 32 bits, is
 * kept in a hash table. No id is in both. */
#ifndef MDRIVER_IDMAP_H
#define MDRIVER_IDMAP_H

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
static inline uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot);
static inline uint32_t idmap_remove(idmap_t *map, uint64_t id);

/* Says that the id will be asked for soon. */
static inline void idmap_prefetch(const idmap_t *map, uint64_t id);

void idmap_free(idmap_t *map);

/* The rest is private. The usual cases are inline because a trace's every line comes here. */

uint32_t idmap_put_slowly(idmap_t *map, uint64_t id, uint32_t slot);
uint32_t idmap_remove_hashed(idmap_t *map, uint64_t id);

static inline idmap_recent_t *idmap_recent(const idmap_t *map, uint64_t id)
{
    return map->recent ? &map->recent[id & map->recent_mask] : NULL;
}

static inline void idmap_prefetch(const idmap_t *map, uint64_t id)
{
    __builtin_prefetch(idmap_recent(map, id));
}

static inline uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot)
{
    idmap_recent_t *recent = idmap_recent(map, id);
    if (!recent || recent->slot != SLOT_NULL || id < map->displaced_below || id > UINT32_MAX)
        return idmap_put_slowly(map, id, slot);
    *recent = (idmap_recent_t){(uint32_t)id, slot};
    map->count++;
    return SLOT_NULL;
}

static inline uint32_t idmap_remove(idmap_t *map, uint64_t id)
{
    idmap_recent_t *recent = idmap_recent(map, id);
    if (!recent || recent->id != id || recent->slot == SLOT_NULL)
        return idmap_remove_hashed(map, id);
    uint32_t before = recent->slot;
    recent->slot = SLOT_NULL;
    map->count--;
    return before;
}

#endif
