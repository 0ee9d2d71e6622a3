#include "harness/base/huge_array.h"
#include "tests/unit/test.h"

#include <string.h>

/* They start in malloc's heap, pass through a pool, fill it, and end on pages of their own. */
TEST(pooled_arrays_keep_their_items_as_they_grow_side_by_side)
{
    LIST_OF(uint64_t) lists[2] = {{0}};
    const size_t count = 2 * POOL_OWN_PAGES / sizeof(uint64_t);
    for (size_t i = 0; i < 2 * count; i++)
        POOL_PUSH(POOL_BRIEF, lists[i % 2], i);
    for (size_t i = 0; i < 2 * count; i++)
        CHECK(lists[i % 2].items[i / 2] == i);
    pool_release(lists[0].items);
    pool_release(lists[1].items);
}

TEST(a_pool_is_used_again_only_when_all_its_arrays_are_released)
{
    enum { SIZE = 100000 };
    char *first = memset(pool_new(POOL_BRIEF, SIZE, 1), 1, SIZE);
    char *second = pool_new(POOL_BRIEF, SIZE, 1);
    pool_release(first);
    char *third = pool_new(POOL_BRIEF, SIZE, 1);
    CHECK(second >= first + SIZE && third >= second + SIZE);
    pool_release(second);
    pool_release(third);
    char *again = pool_new(POOL_BRIEF, SIZE, 1);
    CHECK(again == first && again[0] == 0 && again[SIZE - 1] == 0);
    pool_release(again);
}

TEST(a_pool_declines_an_impossible_hint)
{
    LIST_OF(uint64_t) list = {0};
    POOL_PUSH(POOL_LASTING, list, 7);
    POOL_EXPECT(POOL_LASTING, list, SIZE_MAX / 4);
    CHECK(list.capacity < 100 && list.items[0] == 7);
    pool_release(list.items);
}
