/* The keys of the implicit and explicit designs, and the policy that a choice of them makes. For
 * variants.c. */
#ifndef MDRIVER_POLICY_H
#define MDRIVER_POLICY_H

#include "allocators/allocator.h"
#include "allocators/shared/block.h"
#include "allocators/shared/free_list.h"
#include "allocators/shared/tagged_inspect.h"

enum {
    KEY_TAG,
    KEY_FOOTER,
    KEY_COALESCE,
    KEY_REALLOC,
    KEY_SPLIT,
    KEY_GROW,
    KEY_START,
    KEY_ASK,
    KEY_FIT,
    KEY_ROVER = KEY_FIT /* which only implicit-next has */
};

/* These, and footers_t, are in the order of their key's choices. */
typedef enum {
    COALESCE_BOTH,
    COALESCE_RIGHT,
    COALESCE_DEFERRED,
    COALESCE_NONE,
    COALESCE_LEFT
} coalesce_t;
typedef enum { REALLOC_IN_PLACE, REALLOC_MOVE, REALLOC_EXTEND } realloc_t;
typedef enum { ROVER_FIT, ROVER_GROWTH, ROVER_FREE } rover_t; /* each takes in those before it */
typedef enum { FIRST_FIT, NEXT_FIT, BEST_FIT } fit_t;

typedef enum { LIST_IMPLICIT, LIST_LIFO, LIST_BY_ADDRESS } list_t;

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

#define COMMON_KEYS                                                                                \
    [KEY_TAG] = {"tag", "bytes in a header or footer", CHOICES("8", "16"), 0},                     \
    [KEY_FOOTER] = {"footer", "which blocks have a footer", CHOICES("all", "free", "none"), 0},    \
    [KEY_COALESCE] = {"coalesce", "how free neighbours merge",                                     \
                      CHOICES("both", "right", "deferred", "none", "left"), 0},                    \
    [KEY_REALLOC] = {"realloc", "whether a block may stay put",                                    \
                     CHOICES("inplace", "move", "extend"), 0},                                     \
    [KEY_SPLIT] = {"split", "least rest to split off; 0: any", NULL, 1},                           \
    [KEY_GROW] = {"grow", "least growth of the heap", NULL, 4096},                                 \
    [KEY_START] = {"start", "size of the heap after init", NULL, 0},                               \
    [KEY_ASK] = {"ask", "growth when the last block is free", CHOICES("whole", "missing"), 0}

static const allocator_key_t implicit_keys[] = {COMMON_KEYS, {0}};

static const allocator_key_t next_keys[] = {
    COMMON_KEYS,
    [KEY_ROVER] = {"rover", "next fit also resumes after this", CHOICES("fit", "growth", "free"),
                   0},
    {0},
};

static const allocator_key_t explicit_keys[] = {
    COMMON_KEYS,
    [KEY_FIT] = {"fit", "which block on the list is taken", CHOICES("first", "next", "best"), 0},
    {0},
};

/* Small numbers and enums are kept in bytes, to stay within a built-in's 128 bytes of globals. */
typedef struct {
    size_t min_rest;   /* the least that is split off a block */
    size_t min_listed; /* the least free block on the list; an implicit design lists none */
    size_t min_growth;
    uint8_t tag; /* bytes in a header or footer */

    uint8_t list, fit, footers, coalesce, realloc, rover;
    bool asks_missing; /* the heap grows by only what a free last block lacks */

} policy_t;

static inline size_t tag_bytes(const allocator_config_t *config)
{
    return config->values[KEY_TAG] == 0 ? 8 : 16;
}

static inline size_t overhead(const allocator_config_t *config, bool allocated)
{
    size_t footers = config->values[KEY_FOOTER];
    bool has_footer = footers == FOOTER_ALL || (footers == FOOTER_FREE && !allocated);
    return tag_bytes(config) * (has_footer ? 2 : 1);
}

/* The smallest block for a payload. Once free, it must have room for `link_bytes`. */
static inline size_t least_block(const allocator_config_t *config, size_t payload_size,
                                 size_t link_bytes)
{
    size_t in_use = overhead(config, true) + size_max(payload_size, tag_bytes(config));
    return size_align(size_max(in_use, overhead(config, false) + link_bytes), config->alignment);
}

static inline size_t implicit_least_block(const allocator_config_t *config, size_t payload_size)
{
    return least_block(config, payload_size, 0);
}

static inline size_t explicit_least_block(const allocator_config_t *config, size_t payload_size)
{
    return least_block(config, payload_size, sizeof(links_t));
}

static inline const char *variant_refuse(const allocator_config_t *config)
{
    bool has_footers = config->values[KEY_FOOTER] != FOOTER_NONE;
    if (!has_footers && config->values[KEY_COALESCE] == COALESCE_LEFT)
        return "coalesce=left needs a footer to find the left neighbour";
    if (!has_footers && config->values[KEY_COALESCE] == COALESCE_BOTH)
        return "coalesce=both, the default, needs a footer to find the left neighbour\n"
               "  footer=none goes with coalesce=right|deferred|none\n"
               "  coalesce=both goes with footer=all|free";
    return NULL;
}

static inline policy_t policy_of(const allocator_config_t *config, list_t list, fit_t fit)
{
    bool implicit = list == LIST_IMPLICIT;
    size_t tag = tag_bytes(config), split = config->values[KEY_SPLIT];
    size_t min_block = least_block(config, 1, implicit ? 0 : sizeof(links_t));
    return (policy_t){
        .tag = (uint8_t)tag,

        .min_rest = split == 0 ? tag : size_max(split, min_block),
        .min_listed = implicit ? SIZE_MAX : min_block,
        .min_growth = size_align(config->values[KEY_GROW], config->alignment),
        .list = (uint8_t)list,
        .fit = (uint8_t)fit,
        .footers = (uint8_t)config->values[KEY_FOOTER],
        .coalesce = (uint8_t)config->values[KEY_COALESCE],
        .realloc = (uint8_t)config->values[KEY_REALLOC],
        .rover = (uint8_t)(implicit && fit == NEXT_FIT ? config->values[KEY_ROVER] : ROVER_FIT),
        .asks_missing = config->values[KEY_ASK] != 0};
}

#endif
