/* A function for each topic. They name the ideas of the lectures, and give no code. */
#include "harness/output/advice/findings.h"

#include "harness/base/units.h"

#define UNTOLD "Could not tell."

const char *const topic_names[TOPICS] = {"blocks", "split", "coalesce", "fit", "realloc", "growth"};

const remedy_words_t remedy_words[REMEDIES] = {
    [REMEDY_REUSE] = {"reuse", "Always look for a free block that fits before growing the heap."},
    [REMEDY_COALESCE] = {"coalesce", "Merge a freed block with its free neighbours on both sides."},
    [REMEDY_SPLIT] =
        {"split", "Split a free block that is larger than the request, and keep the rest free."},
    [REMEDY_BEST_FIT] = {"best-fit", "Take the smallest free block that fits. That means a longer "
                                     "search, unless there is a list for each class of sizes."},
    [REMEDY_REALLOC_IN_PLACE] = {"realloc-in-place",
                                 "Let realloc keep a block where it is, if it shrinks or if the "
                                 "block after it is free and large enough."},
    [REMEDY_NO_FOOTER] = {"no-footer", "Give only free blocks a footer, with a bit in each header "
                                       "that says whether the block before is free."},
    [REMEDY_GROW_LESS] = {"grow-less",
                          "Grow the heap by only what a request lacks, counting a "
                          "free block at its end, and not by a fixed amount. More searches then "
                          "fail, which is slow if a search walks one long list."},
};

static bool tell_blocks(const design_t *design, text_t *out)
{
    const block_rule_t *rule = &design->rule;
    if (!rule->known) {
        text_add(out, UNTOLD " Its blocks do not grow evenly with their payloads, as when sizes "
                             "are rounded up to classes.");
        return false;
    }
    text_printf(out, "%s of overhead%s, in sizes that go up by %s.",
                units_bytes(rule->overhead).text, rule->footer ? " (a header and a footer)" : "",
                units_count(rule->granule).text);
    if (rule->min_block && rule->min_block <= rule->overhead)
        text_printf(out, " Small blocks have less overhead: the smallest takes %s in all.",
                    units_bytes(rule->min_block).text);
    else if (rule->min_block)
        text_printf(out, " The smallest block has %s.", units_bytes(rule->min_block).text);
    return false;
}

static bool tell_split(const design_t *design, text_t *out)
{
    if (design->splits == SEEN_NO)
        text_add(out, "A request gets the whole of a free block, however much larger that is.");
    else if (design->splits == SEEN_UNKNOWN)
        text_add(out, UNTOLD);
    else if (design->rule.known && design->least_rest > block_rule_size(&design->rule, 1))
        text_printf(out, "It splits a free block, though not for a rest of %s.",
                    units_bytes(design->least_rest / 2).text);
    else
        text_add(out, "It splits a free block that is larger than the request.");
    return design->splits == SEEN_NO;
}

static bool tell_coalesce(const design_t *design, text_t *out)
{
    static const char *const sentences[] = {
        [MERGE_UNKNOWN] = UNTOLD,
        [MERGE_BOTH] = "A freed block merges with its free neighbours on both sides.",
        [MERGE_RIGHT] =
            "A freed block merges with the one after it, and never with the one before.",
        [MERGE_LEFT] = "A freed block merges with the one before it, and never with the one after.",
        [MERGE_DEFERRED] =
            "Free neighbours merge later, when a malloc needs them (deferred coalescing).",
        [MERGE_NONE] = "Free neighbours never merge.",
    };
    text_add(out, sentences[design->merge]);
    return design->merge == MERGE_RIGHT || design->merge == MERGE_LEFT ||
           design->merge == MERGE_NONE;
}

static bool tell_fit(const design_t *design, text_t *out)
{
    static const char *const orders[] = {[ORDER_UNKNOWN] = "in no order that was recognised",
                                         [ORDER_ADDRESS] = "in order of address",
                                         [ORDER_NEWEST] = "the most recently freed first",
                                         [ORDER_OLDEST] = "the least recently freed first",
                                         [ORDER_SIZE] = "the smallest first"};
    static const char *const fits[] = {
        [FIT_FIRST] = "First fit: it tries free blocks",
        [FIT_NEXT] = "Next fit: from where the last search ended, it tries free blocks",
        [FIT_BEST] = "Best fit: of the free blocks that are large enough, it takes",
        [FIT_LIFO] = "First fit on a LIFO list: it tries free blocks",
        [FIT_OTHER] = "It tries free blocks"};
    if (design->reuses == SEEN_NO)
        text_add(out, "The heap grows though a freed block of just the right size is there.");
    else if (design->fit == FIT_UNKNOWN)
        text_add(out, UNTOLD);
    else
        text_printf(out, "%s %s.",
                    design->by_class
                        ? "Segregated fit: within a class of sizes, it tries free blocks"
                        : fits[design->fit],
                    orders[design->order]);
    return design->reuses == SEEN_NO;
}

static bool tell_realloc(const design_t *design, text_t *out)
{
    bool absorbs = design->realloc_absorbs == SEEN_YES,
         extends = design->realloc_extends == SEEN_YES;
    if (absorbs || extends)
        text_printf(out, "A block grows in place %s%s%s.",
                    absorbs ? "into a free block after it" : "", absorbs && extends ? ", and " : "",
                    extends ? "at the end of the heap" : "");
    else
        text_add(out, design->realloc_absorbs == SEEN_NO
                          ? "A block that grows is moved, even with a free block after it."
                          : UNTOLD);
    return false;
}

static bool tell_growth(const design_t *design, text_t *out)
{
    const block_rule_t *rule = &design->rule;
    if (design->growth == 0)
        text_add(out, UNTOLD);
    else if (rule->known && design->growth <= block_rule_size(rule, 1))
        text_add(out, "The heap grows by one block at a time.");
    else
        text_printf(out, "The heap grows by %s%s.", units_bytes(design->growth).text,
                    design->growth_rises ? " at first, and then by more each time" : " or more");
    if (design->growth > 0 && design->asks_missing == SEEN_NO)
        text_add(out, " It does not count a free block at its end.");
    return false;
}

bool findings_tell(const design_t *design, topic_t topic, text_t *out)
{
    static bool (*const tellers[TOPICS])(const design_t *, text_t *) = {
        tell_blocks, tell_split, tell_coalesce, tell_fit, tell_realloc, tell_growth};
    return tellers[topic](design, out);
}
