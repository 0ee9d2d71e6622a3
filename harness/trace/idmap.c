/* Maps the ids of a trace to slots, with a table of recent ids in front of a hash table.
 * The hash table probes linearly. Its size is a power of two, and it is at most half full. */
#include "harness/trace/idmap.h"

#include "harness/base/base.h"
#include "harness/base/huge_array.h"

#define FIRST_CAPACITY 64

static size_t home(const idmap_hashed_t *table, uint64_t id)
{
    return mix64(id ^ table->salt) & (table->capacity - 1);
}

/* Where the id is, or else where it would go. */
static size_t find(const idmap_hashed_t *table, uint64_t id)
{
    ASSERT(is_power_of_two(table->capacity) && table->count < table->capacity); /* it must end */
    size_t at = home(table, id);
    while (table->entries[at].slot != SLOT_NULL && table->entries[at].id != id)
        at = (at + 1) & (table->capacity - 1);
    return at;
}

static void grow_hashed(idmap_hashed_t *table)
{
    idmap_hashed_t old = *table;
    table->capacity = max_u64(FIRST_CAPACITY, 2 * old.capacity);
    table->entries = huge_array_new(REGION_BRIEF, table->capacity, sizeof *table->entries);
    /* mix64 can be inverted, so without a salt a file could give all its ids one home. No result
     * depends on the salt: nothing walks the table in order. */
    if (old.capacity == 0)
        table->salt = mix64((uint64_t)(clock_seconds(CLOCK_MONOTONIC) * 1e9 + 1e9)) ^
                      (uintptr_t)table->entries;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].slot != SLOT_NULL)
            table->entries[find(table, old.entries[i].id)] = old.entries[i];
    huge_array_release(old.entries);
}

static uint32_t put_hashed(idmap_hashed_t *table, uint64_t id, uint32_t slot)
{
    if (2 * table->count >= table->capacity)
        grow_hashed(table);
    idmap_entry_t *entry = &table->entries[find(table, id)];
    uint32_t before = entry->slot;
    table->count += before == SLOT_NULL;
    *entry = (idmap_entry_t){id, slot};
    return before;
}

static uint32_t remove_hashed(idmap_t *map, uint64_t id)
{
    idmap_hashed_t *table = &map->hashed;
    if (table->count == 0 || (id >= map->displaced_below && id <= UINT32_MAX))
        return SLOT_NULL;
    idmap_entry_t *entries = table->entries;
    size_t mask = table->capacity - 1, hole = find(table, id);
    uint32_t before = entries[hole].slot;
    if (before == SLOT_NULL)
        return before;

    /* Move back each later entry whose probe passes through the hole: no tombstones pile up. */
    for (size_t at = (hole + 1) & mask; entries[at].slot != SLOT_NULL; at = (at + 1) & mask) {
        if (((at - home(table, entries[at].id)) & mask) >= ((at - hole) & mask)) {
            entries[hole] = entries[at];
            hole = at;
        }
    }
    entries[hole].slot = SLOT_NULL;
    table->count--;
    map->count--;
    return before;
}

uint32_t idmap_remove(idmap_t *map, uint64_t id)
{
    idmap_recent_t *recent = idmap_recent(map, id);
    if (!recent || recent->id != id || recent->slot == SLOT_NULL)
        return remove_hashed(map, id);
    uint32_t before = recent->slot;
    recent->slot = SLOT_NULL;
    map->count--;
    return before;
}

/* A clash doubles a table with fewer entries than this. Spare entries keep long-lived ids out of
 * the hash table, but in a large table their memory matters more. */
static size_t recent_wanted(const idmap_t *map)
{
    return min_u64(8 * map->count, 2 * map->count + ((size_t)1 << 18));
}

/* Ids that did not clash before cannot clash in a table twice the size. */
static void grow_recent(idmap_t *map)
{
    idmap_recent_t *old = map->recent;
    size_t old_capacity = old ? map->recent_mask + 1 : 0;
    size_t capacity = max_u64(FIRST_CAPACITY, 2 * old_capacity);
    map->recent = huge_array_new(REGION_BRIEF, capacity, sizeof *map->recent);
    map->recent_mask = capacity - 1;
    for (size_t i = 0; i < old_capacity; i++)
        map->recent[i | (old[i].id & old_capacity)] = old[i];
    huge_array_release(old);
}

uint32_t idmap_put(idmap_t *map, uint64_t id, uint32_t slot)
{
    if (id > UINT32_MAX) {
        uint32_t before = put_hashed(&map->hashed, id, slot);
        map->count += before == SLOT_NULL;
        return before;
    }
    uint32_t before = idmap_remove(map, id);
    if (!map->recent ||
        (idmap_recent(map, id)->slot != SLOT_NULL && map->recent_mask < recent_wanted(map)))
        grow_recent(map);
    idmap_recent_t *recent = &map->recent[id & map->recent_mask];
    if (recent->slot != SLOT_NULL) {
        put_hashed(&map->hashed, recent->id, recent->slot);
        map->displaced_below = max_u64(map->displaced_below, (uint64_t)recent->id + 1);
    }
    *recent = (idmap_recent_t){(uint32_t)id, slot};
    map->count++;
    return before;
}

uint32_t idmap_get(const idmap_t *map, uint64_t id)
{
    const idmap_recent_t *recent = idmap_recent(map, id);
    if (recent && recent->id == id && recent->slot != SLOT_NULL)
        return recent->slot;
    return map->hashed.count ? map->hashed.entries[find(&map->hashed, id)].slot : SLOT_NULL;
}

void idmap_list(const idmap_t *map, idmap_entry_t *entries)
{
    for (size_t i = 0; map->recent && i <= map->recent_mask; i++)
        if (map->recent[i].slot != SLOT_NULL)
            *entries++ = (idmap_entry_t){map->recent[i].id, map->recent[i].slot};
    for (size_t i = 0; i < map->hashed.capacity; i++)
        if (map->hashed.entries[i].slot != SLOT_NULL)
            *entries++ = map->hashed.entries[i];
}

void idmap_free(idmap_t *map)
{
    huge_array_release(map->recent);
    huge_array_release(map->hashed.entries);
    *map = (idmap_t){0};
}
