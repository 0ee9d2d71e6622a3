/* The tagged heap under the policies that the user chooses, as in explicit-lifo:footer=free. */
#ifndef MDRIVER_KEYED_HEAP_H
#define MDRIVER_KEYED_HEAP_H

#include "allocators/shared/tagged_heap.h"

enum { KEY_TAG, KEY_FOOTER, KEY_COALESCE, KEY_REALLOC, KEY_SPLIT, KEY_GROW, HEAP_KEY_COUNT };

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The start of a design's list of keys. Choices are in the order of their enums. */
#define HEAP_KEYS                                                                                  \
    [KEY_TAG] = {"tag", "bytes in a header or footer", CHOICES("8", "16"), 0},                     \
    [KEY_FOOTER] = {"footer", "which blocks have a footer", CHOICES("all", "free", "none"), 0},    \
    [KEY_COALESCE] = {"coalesce", "how free neighbours merge",                                     \
                      CHOICES("both", "right", "deferred", "none"), 0},                            \
    [KEY_REALLOC] = {"realloc", "whether a block may stay put", CHOICES("inplace", "move"), 0},    \
    [KEY_SPLIT] = {"split", "least rest to split off; 0: even a header", NULL, 1},                 \
    [KEY_GROW] = {"grow", "least growth of the heap", NULL, 4096}

#define TEXTBOOK ((policy_t){.tag = 8, .footer = FOOTER_ALL, .coalesce = COALESCE_BOTH})

static policy_t chosen;
static bool is_textbook;

static inline policy_t keyed_policy(const allocator_config_t *config)
{
    return (policy_t){.tag = config->values[KEY_TAG] ? 16 : 8,
                      .footer = (uint8_t)config->values[KEY_FOOTER],
                      .coalesce = (uint8_t)config->values[KEY_COALESCE],
                      .always_move = config->values[KEY_REALLOC] != 0,
                      .slivers = config->values[KEY_SPLIT] == 0};
}

static inline const char *keyed_refuse(const allocator_config_t *config)
{
    policy_t policy = keyed_policy(config);
    if (policy.footer == FOOTER_NONE && policy.coalesce == COALESCE_BOTH)
        return "coalesce=both, the default, needs a footer to find the left neighbour\n"
               "  footer=none goes with coalesce=right|deferred|none\n"
               "  coalesce=both goes with footer=all|free";
    return NULL;
}

static inline bool keyed_init(const allocator_config_t *config, size_t link_bytes)
{
    chosen = keyed_policy(config);
    is_textbook = memcmp(&chosen, &TEXTBOOK, sizeof chosen) == 0;
    if (keyed_refuse(config) ||
        !heap_init(chosen, config->alignment, link_bytes, 0, config->values[KEY_GROW]))
        return false;
    heap.min_rest =
        chosen.slivers ? chosen.tag : size_max(config->values[KEY_SPLIT], heap.min_block);
    return true;
}

/* Each timed call is compiled twice: for the default policy as a constant, and for any other. The
 * second is kept out of line, or the first would pay for saving its registers. */

__attribute__((noinline)) static void *chosen_malloc(size_t size)
{
    return heap_malloc(chosen, size);
}

__attribute__((noinline)) static void chosen_free(void *payload)
{
    heap_free(chosen, payload);
}

__attribute__((noinline)) static void *chosen_realloc(void *payload, size_t size)
{
    return heap_realloc(chosen, payload, size);
}

__attribute__((noinline)) static void *chosen_memalign(size_t boundary, size_t size)
{
    return heap_memalign(chosen, boundary, size);
}

static inline void *keyed_malloc(size_t size)
{
    return is_textbook ? heap_malloc(TEXTBOOK, size) : chosen_malloc(size);
}

static inline void keyed_free(void *payload)
{
    if (is_textbook)
        heap_free(TEXTBOOK, payload);
    else
        chosen_free(payload);
}

static inline void *keyed_realloc(void *payload, size_t size)
{
    return is_textbook ? heap_realloc(TEXTBOOK, payload, size) : chosen_realloc(payload, size);
}

static inline void *keyed_memalign(size_t boundary, size_t size)
{
    return is_textbook ? heap_memalign(TEXTBOOK, boundary, size) : chosen_memalign(boundary, size);
}

static inline const char *keyed_check(void)
{
    return heap_check(chosen);
}

static inline void keyed_walk(allocator_visit_t *visit, void *context)
{
    heap_walk(chosen, visit, context);
}

/* The fields of allocator_t that every design on this heap fills in alike. */
#define KEYED_ENTRY_POINTS                                                                         \
    .malloc = keyed_malloc, .free = keyed_free, .realloc = keyed_realloc,                          \
    .memalign = keyed_memalign, .check = keyed_check, .walk = keyed_walk, .refuse = keyed_refuse

#endif
