#include "harness/base/huge_array.h"
#include "tests/unit/test.h"

#include <string.h>

/* They start in malloc's heap, pass through a shared region, fill it, and end on pages of their
 * own. */
TEST(huge_arrays_keep_their_items_as_they_grow_side_by_side)
{
    LIST_OF(uint64_t) lists[2] = {{0}};
    const size_t count = 2 * HUGE_ARRAY_OWN_PAGES / sizeof(uint64_t);
    for (size_t i = 0; i < 2 * count; i++)
        HUGE_ARRAY_PUSH(REGION_BRIEF, lists[i % 2], i);
    for (size_t i = 0; i < 2 * count; i++)
        CHECK(lists[i % 2].items[i / 2] == i);
    huge_array_release(lists[0].items);
    huge_array_release(lists[1].items);
}

TEST(a_region_is_used_again_only_when_all_its_arrays_are_released)
{
    enum { SIZE = 100000 };
    char *first = memset(huge_array_new(REGION_BRIEF, SIZE, 1), 1, SIZE);
    char *second = huge_array_new(REGION_BRIEF, SIZE, 1);
    huge_array_release(first);
    char *third = huge_array_new(REGION_BRIEF, SIZE, 1);
    CHECK(second >= first + SIZE && third >= second + SIZE);
    huge_array_release(second);
    huge_array_release(third);
    char *again = huge_array_new(REGION_BRIEF, SIZE, 1);
    CHECK(again == first && again[0] == 0 && again[SIZE - 1] == 0);
    huge_array_release(again);
}

TEST(a_region_declines_an_impossible_hint)
{
    LIST_OF(uint64_t) list = {0};
    HUGE_ARRAY_PUSH(REGION_LASTING, list, 7);
    HUGE_ARRAY_EXPECT(REGION_LASTING, list, SIZE_MAX / 4);
    CHECK(list.capacity < 100 && list.items[0] == 7);
    huge_array_release(list.items);
}
