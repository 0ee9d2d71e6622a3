/* The fields of explain's JSON. Scripts depend on them: add, and never rename. */
#include "harness/output/advice/advice.h"

#include "harness/output/advice/findings.h"

static void add_seen(value_t *object, const char *key, seen_t seen)
{
    if (seen == SEEN_UNKNOWN)
        value_string(object, key, NULL);
    else
        value_bool(object, key, seen == SEEN_YES);
}

static void add_size(value_t *object, const char *key, bool known, uint64_t bytes)
{
    value_number(object, key, known ? (double)bytes : UNMEASURED);
}

static void add_design(value_t *object, const design_t *design)
{
    static const char *const merges[] = {NULL, "both", "right", "left", "deferred", "none"};
    static const char *const fits[] = {NULL, "first", "next", "best", "lifo", "other"};
    static const char *const orders[] = {NULL, "address", "newest", "oldest", "size"};
    const block_rule_t *rule = &design->rule;
    add_size(object, "overhead", rule->known, rule->overhead);
    add_size(object, "min_block", rule->min_block > 0, rule->min_block);
    add_seen(object, "splits", design->splits);
    value_string(object, "coalesces", merges[design->merge]);
    value_string(object, "fit", fits[design->fit]);
    add_seen(object, "realloc_in_place", design_realloc_in_place(design));
    add_size(object, "growth", design->growth > 0, design->growth);
    add_seen(object, "reuses", design->reuses);
    value_string(object, "order", orders[design->order]);
    add_seen(object, "size_classes",
             design->fit == FIT_UNKNOWN || design->fit == FIT_BEST ? SEEN_UNKNOWN
             : design->by_class                                    ? SEEN_YES
                                                                   : SEEN_NO);
    add_seen(object, "footer", rule->footer > 0 ? SEEN_YES : rule->known ? SEEN_NO : SEEN_UNKNOWN);
}

static void add_findings(value_t *findings, const design_t *design)
{
    for (topic_t topic = 0; topic < TOPICS; topic++) {
        value_t *finding = value_object(findings, NULL);
        text_t sentence = {0};
        bool surprise = findings_tell(design, topic, &sentence);
        value_string(finding, "topic", topic_names[topic]);
        value_string(finding, "text", text_string(&sentence));
        value_bool(finding, "surprise", surprise);
        value_string(finding, "trace", design->traces[topic]);
        text_free(&sentence);
    }
}

static void add_waste(value_t *object, const waste_t *waste)
{
    static const char *const causes[CAUSES] = {"missed_fit", "unmerged", "realloc_moved", "excess",
                                               "no_fit"};
    const breakdown_t *parts = &waste->breakdown;
    value_string(object, "trace", waste->result->trace->name);
    value_number(object, "heap_size", waste->result->heap_size);
    value_number(object, "payload", parts->payload);
    value_number(object, "tags", parts->tags);
    value_number(object, "padding", parts->padding);
    value_number(object, "holes", parts->free - waste->unused_end);
    value_number(object, "unused_end", waste->unused_end);
    value_t *growth = value_object(object, "growth");
    for (size_t cause = 0; cause < CAUSES; cause++)
        value_number(growth, causes[cause], waste->grown[cause]);
}

static void add_hot(value_t *object, const hot_function_t *hot)
{
    value_string(object, "function", hot->function);
    add_size(object, "line", hot->line > 0, hot->line);
    value_number(object, "share", hot->share);
    value_string(object, "file", hot->file);
    value_number(object, "line_share", hot->line_share);
}

static void add_call_cost(value_t *object, const profile_t *profile)
{
    object->absent = !profile->trace;
    value_string(object, "trace", profile->trace ? profile->trace->name : NULL);
    value_string(object, "call", profile->of_free ? "free" : "malloc");
    value_number(object, "early_instructions", profile->early.instructions);
    value_number(object, "early_live_blocks", profile->early.live_blocks);
    value_number(object, "dearest_instructions", profile->dearest.instructions);
    value_number(object, "dearest_live_blocks", profile->dearest.live_blocks);
}

void advice_document(value_t *allocators, const summary_t *summary, const advice_t *advice)
{
    static const advice_t none;
    value_t *row = value_object(allocators, NULL);
    value_string(row, "allocator", summary->subject->name);
    value_t *design = value_object(row, "design"), *suggestions = value_array(row, "advice");
    value_t *hot = value_array(row, "hot"), *findings = value_array(row, "findings");
    value_t *worst = value_array(row, "worst"), *model = value_object(row, "model");
    design->absent = !advice;
    if (advice)
        add_findings(findings, &advice->design);
    advice = advice ? advice : &none;
    add_design(design, &advice->design);
    for (size_t i = 0; i < advice->suggestion_count; i++) {
        const suggestion_t *suggestion = &advice->suggestions[i];
        value_t *object = value_object(suggestions, NULL);
        value_string(object, "change", remedy_words[suggestion->remedy].name);
        value_number(object, "utilization_gain", suggestion->utilization_gain);
        value_number(object, "points", suggestion->points);
        value_string(object, "text", remedy_words[suggestion->remedy].sentence);
    }
    for (size_t i = 0; i < advice->profile.functions.count; i++)
        add_hot(value_object(hot, NULL), &advice->profile.functions.items[i]);
    for (size_t i = 0; i < advice->worst_count; i++)
        add_waste(value_object(worst, NULL), &advice->worst[i]);
    model->absent = !advice->model;
    value_string(model, "allocator", advice->model);
    value_count(model, "traces", advice->modelled);
    value_count(model, "close_traces", advice->close);
    value_number(model, "error", advice->model_error);
    add_call_cost(value_object(row, "call_cost"), &advice->profile);
    value_bool(row, "valid", summary->valid);
    value_number(row, "utilization", summary->utilization);
    value_number(row, "score", summary->score);
}
