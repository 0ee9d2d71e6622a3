#include "harness/base/rng.h"
#include "harness/trace/idmap.h"
#include "tests/unit/test.h"

#include <inttypes.h>

#define KEYS 3000

/* Key k stands for the id first + k * stride. With `window`, the keys in use drift upwards, and
 * some are left behind, as in a trace. */
static void check_against_array(uint64_t first, uint64_t stride, uint64_t window)
{
    test_case("ids from %" PRIu64 " by %" PRIu64 ", %" PRIu64 " at once", first, stride, window);
    enum { STEPS = 30000 };
    idmap_t map = {0};
    uint32_t model[KEYS] = {0};
    rng_t rng = {first ^ stride};
    for (uint32_t step = 1; step < STEPS; step++) {
        uint64_t key = rng_percent(&rng, 2)
                           ? rng_below(&rng, KEYS)
                           : (KEYS - window) * step / STEPS + rng_below(&rng, window);
        uint64_t id = first + key * stride;
        CHECK_EQUAL(idmap_get(&map, id), model[key]);
        bool put = rng_percent(&rng, 40);
        uint32_t before;
        if (step % 2 == 0 && idmap_flip(&map, id, put ? step : SLOT_NULL, &before))
            CHECK(put == (before == SLOT_NULL));
        else
            before = put ? idmap_put(&map, id, step) : idmap_remove(&map, id);
        CHECK_EQUAL(before, model[key]);
        model[key] = put ? step : SLOT_NULL;
    }
    for (uint64_t key = 0; key < KEYS; key++)
        CHECK_EQUAL(idmap_remove(&map, first + key * stride), model[key]);
    CHECK_EQUAL(map.count, 0);
    idmap_free(&map);
}

TEST(the_id_map_agrees_with_an_array)
{
    static const uint64_t firsts[] = {0, UINT32_MAX - KEYS / 2, INT64_MAX - KEYS};
    static const uint64_t strides[] = {1, 3, 64, MIB, 2 * GIB, 4 * GIB, 4 * GIB + 1};
    static const uint64_t windows[] = {4, 100, KEYS};
    for (size_t i = 0; i < COUNT_OF(firsts); i++)
        for (size_t j = 0; j < COUNT_OF(strides); j++)
            for (size_t k = 0; k < COUNT_OF(windows); k++)
                check_against_array(firsts[i], strides[j], windows[k]);
}

TEST(the_id_map_grows_with_the_live_ids_alone)
{
    enum { LIVE = 100 };
    for (uint64_t stride = 1; stride <= 4 * GIB; stride *= 16) {
        idmap_t map = {0};
        for (uint64_t i = 0; i < 20000; i++) {
            CHECK_EQUAL(idmap_put(&map, i * stride, 1), SLOT_NULL);
            CHECK(i < LIVE || idmap_remove(&map, (i - LIVE) * stride) == 1);
        }
        CHECK(map.recent_mask < 16 * LIVE && map.hashed.capacity < 4 * LIVE);
        idmap_free(&map);
    }
}
