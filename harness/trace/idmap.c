/* Open addressing with linear probing. The table is a power of two, at most half full. */
#include "harness/trace/idmap.h"

#include "harness/base/base.h"
#include "harness/base/memory.h"

#include <stdlib.h>

static size_t home(const idmap_t *map, uint64_t id)
{
    return mix64(id) & (map->capacity - 1);
}

/* Where the id is, or else where it would go. */
static size_t find(const idmap_t *map, uint64_t id)
{
    size_t at = home(map, id);
    while (map->entries[at].slot != SLOT_NULL && map->entries[at].id != id)
        at = (at + 1) & (map->capacity - 1);
    return at;
}

static void grow(idmap_t *map)
{
    idmap_t old = *map;
    map->capacity = max_u64(64, 2 * old.capacity);
    map->entries = memory_new(map->capacity, sizeof *map->entries);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].slot != SLOT_NULL)
            map->entries[find(map, old.entries[i].id)] = old.entries[i];
    free(old.entries);
}

uint32_t idmap_get(const idmap_t *map, uint64_t id)
{
    return map->count ? map->entries[find(map, id)].slot : SLOT_NULL;
}

uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot)
{
    if (2 * map->count >= map->capacity)
        grow(map);
    idmap_entry_t *entry = &map->entries[find(map, id)];
    uint32_t before = entry->slot;
    map->count += before == SLOT_NULL;
    *entry = (idmap_entry_t){id, slot};
    return before;
}

uint32_t idmap_remove(idmap_t *map, uint64_t id)
{
    if (map->count == 0)
        return SLOT_NULL;
    size_t mask = map->capacity - 1, hole = find(map, id);
    uint32_t before = map->entries[hole].slot;
    if (before == SLOT_NULL)
        return before;

    /* Move back each later entry whose probe passes through the hole: no tombstones pile up. */
    for (size_t at = (hole + 1) & mask; map->entries[at].slot != SLOT_NULL; at = (at + 1) & mask) {
        if (((at - home(map, map->entries[at].id)) & mask) >= ((at - hole) & mask)) {
            map->entries[hole] = map->entries[at];
            hole = at;
        }
    }
    map->entries[hole].slot = SLOT_NULL;
    map->count--;
    return before;
}

void idmap_free(idmap_t *map)
{
    free(map->entries);
    *map = (idmap_t){0};
}
