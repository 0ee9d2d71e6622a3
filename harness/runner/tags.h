/* A heap checker for an allocator whose design is not known. Nearly all keep a header before each
 * payload, so it guesses at that, and tries rules that most designs obey. mdriver learns which hold
 * on an easy trace, and then asks when a failing trace first broke one. All of it is plain data. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define TAGS_MAX_GLOBALS 64
#define TAGS_LINKS 5 /* at 0, 4, 8, 12 and 16 bytes into a free block's payload */

/* Where pointers may be kept: in a global, before the first block, or in a free block. */
enum { SITE_PROLOGUE = TAGS_MAX_GLOBALS, SITE_LINK, TAGS_SITES = SITE_LINK + TAGS_LINKS };

enum {
    RULE_TILES,        /* the sizes lead from block to block, through every live payload */
    RULE_LIVE_BIT,     /* a live block's header has bit 0 */
    RULE_FREE_BIT,     /* and no other has */
    RULE_PREVIOUS_BIT, /* bit 1 says the same of the block before */
    RULE_FREE_FOOTER,  /* a footer repeats the header */
    RULE_LIVE_FOOTER,
    RULE_POINTS_AT_BLOCK, /* one for each site, and likewise the next */
    RULE_POINTS_AT_FREE = RULE_POINTS_AT_BLOCK + TAGS_SITES,
    TAGS_RULES = RULE_POINTS_AT_FREE + TAGS_SITES
};

typedef struct {
    uint64_t first;       /* the first block's payload; 0 if tags are not to be checked */
    uint32_t header;      /* bytes before the payload; a footer takes as many */
    uint32_t extra;       /* bytes of a block that its size leaves out */
    uint64_t from, until; /* the requests after which to check */
    bool ignored[TAGS_RULES];
} tags_probe_t;

typedef struct {
    uint64_t request;
    uint32_t rule;
    uint64_t word, value;  /* the one that is wrong */
    uint64_t header, size; /* of the block that it is in, or that it points into */
} breach_t;

typedef struct {
    uint32_t held[TAGS_RULES]; /* how often, before it was first broken */
    bool broken[TAGS_RULES];
    bool is_breached; /* at the last check; then `breach` is the first since all was well */
    breach_t breach;
} tags_findings_t;
