/* Walks the heap by the layout that a probe guesses, and tries each rule of tags.h. */
#include "harness/runner/runner.h"

#include "memlib.h"
#include "memlib_control.h"

#define MOST_BLOCKS ((size_t)1 << 18)
#define MOST_SCANNED 1024 /* bytes of a global, or before the first block */

typedef struct {
    uint64_t header, size;
    uint32_t tag;
    bool live;
} block_t;

typedef struct {
    const runner_t *runner;
    const tags_probe_t *probe;
    tags_findings_t *findings;
    block_t *blocks;
    size_t count;
    uint64_t end; /* of the last block */
    bool breached;
} walk_t;

static uint64_t load(uint64_t address, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, (void *)(uintptr_t)address, size);
    return value;
}

static void judge(walk_t *walk, unsigned rule, bool holds, uint64_t word, uint64_t value,
                  const block_t *block)
{
    tags_findings_t *findings = walk->findings;
    findings->held[rule] += holds && !findings->broken[rule];
    findings->broken[rule] |= !holds;
    if (holds || walk->probe->ignored[rule])
        return;
    if (!walk->breached && !findings->is_breached)
        findings->breach = (breach_t){
            walk->runner->channel->request, rule, word, value, block->header, block->size};
    walk->breached = true;
}

/* The last block that starts at or before an address; the first, if none does. */
static block_t *block_at(const walk_t *walk, uint64_t address)
{
    size_t low = 0;
    for (size_t high = walk->count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        *(walk->blocks[middle].header <= address ? &low : &high) = middle;
    }
    return &walk->blocks[low];
}

/* Returns the index of the first block whose size cannot be right, or else the count. */
static size_t tile(walk_t *walk)
{
    const tags_probe_t *probe = walk->probe;
    uint64_t heap_end = (uintptr_t)mem_heap_lo() + mem_heapsize();
    size_t bad = SIZE_MAX;
    walk->end = probe->first - probe->header;
    while (bad == SIZE_MAX && walk->end + probe->header < heap_end && walk->count < MOST_BLOCKS) {
        uint32_t tag = (uint32_t)load(walk->end, sizeof tag);
        uint64_t size = (uint64_t)(tag & ~7U) + probe->extra;
        if ((tag & ~7U) == 0 && heap_end - walk->end <= MEMLIB_MARGIN)
            break; /* an epilogue */
        if (size == 0 || size > heap_end + MEMLIB_MARGIN - walk->end)
            bad = walk->count;
        walk->blocks[walk->count++] = (block_t){walk->end, size, tag, false};
        walk->end += size;
    }
    const ledger_t *ledger = &walk->runner->ledger;
    for (uint64_t slot = 0; walk->count > 0 && slot < ledger->reachability.slot_count; slot++) {
        const span_t *payload = &ledger->blocks[slot];
        block_t *block = block_at(walk, payload->address);
        if (payload->size == 0)
            continue;
        block->live = true;
        if (block->header + probe->header != payload->address ||
            payload->size > block->size - probe->header)
            bad = min_u64(bad, (size_t)(block - walk->blocks));
    }
    return min_u64(bad, walk->count);
}

static void check_tags(walk_t *walk, const block_t *block)
{
    uint64_t footer = block->header + block->size - walk->probe->header;
    uint32_t tag = block->tag, copy = (uint32_t)load(footer, sizeof copy);
    judge(walk, block->live ? RULE_LIVE_BIT : RULE_FREE_BIT, (tag & 1) == block->live,
          block->header, tag, block);
    if (block > walk->blocks)
        judge(walk, RULE_PREVIOUS_BIT, (tag >> 1 & 1) == block[-1].live, block->header, tag, block);
    uint32_t compared = block->live ? ~6U : ~7U;
    judge(walk, block->live ? RULE_LIVE_FOOTER : RULE_FREE_FOOTER, ((tag ^ copy) & compared) == 0,
          footer, copy, block);
}

static void check_pointer(walk_t *walk, unsigned site, uint64_t word)
{
    uint64_t value = load(word, walk->runner->job->entry.bits / 8);
    if (value < walk->blocks->header || value >= walk->end - walk->probe->header)
        return;
    const block_t *block = block_at(walk, value);
    bool at_block = value == block->header || value == block->header + walk->probe->header;
    judge(walk, RULE_POINTS_AT_BLOCK + site, at_block, word, value, block);
    if (at_block)
        judge(walk, RULE_POINTS_AT_FREE + site, !block->live, word, value, block);
}

static void check_pointers(walk_t *walk, unsigned site, uint64_t start, uint64_t size)
{
    uint64_t width = walk->runner->job->entry.bits / 8;
    for (uint64_t at = 0; at + width <= min_u64(size, MOST_SCANNED); at += width)
        check_pointer(walk, site, start + at);
}

void tags_check(runner_t *runner)
{
    static block_t *blocks;
    const probe_t *probe = &runner->job->probe;
    uint64_t request = runner->channel->request, heap = (uintptr_t)mem_heap_lo();
    if (request < probe->tags.from || request >= probe->tags.until)
        return;
    blocks = blocks ? blocks : runner_table(runner, MOST_BLOCKS + 1, sizeof *blocks);
    walk_t walk = {runner, &probe->tags, &runner->channel->findings.tags, .blocks = blocks};
    size_t sound = tile(&walk);
    for (size_t i = 0; i < sound; i++)
        check_tags(&walk, &blocks[i]);
    if (walk.count > 0)
        judge(&walk, RULE_TILES, sound == walk.count, blocks[sound].header, blocks[sound].tag,
              &blocks[sound]);
    if (walk.count > 0 && sound == walk.count) {
        for (unsigned i = 0; i < probe->global_count; i++)
            check_pointers(&walk, i, probe->globals[i].address, probe->globals[i].size);
        check_pointers(&walk, SITE_PROLOGUE, heap, blocks->header - heap);
        for (size_t i = 0; i < walk.count; i++)
            for (unsigned link = 0; !blocks[i].live && link < TAGS_LINKS; link++)
                if (probe->tags.header + 4 * link + runner->job->entry.bits / 8 <= blocks[i].size)
                    check_pointer(&walk, SITE_LINK + link,
                                  blocks[i].header + probe->tags.header + 4 * link);
    }
    walk.findings->is_breached = walk.breached;
}
