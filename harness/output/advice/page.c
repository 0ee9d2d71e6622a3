/* The four parts of the advice as a page: the changes, the heap, the time and the design. */
#include "harness/output/advice/advice.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/output/advice/findings.h"
#include "harness/output/details.h"

#include <inttypes.h>

#define MOST_HOT 3
#define LEAST_CAUSE 0.05

/* A list whose items are a short label and a sentence, which is broken to fit beside it. */
static void add_item(text_t *lines, int width, const char *label, text_t *sentence)
{
    text_t safe = {0};
    escape_line(&safe, text_string(sentence));
    text_printf(lines, "  %-*s  ", width, label);
    text_add_wrapped(lines, text_string(&safe), (size_t)width + 4, PAGE_WIDTH);
    text_free(&safe);
    text_free(sentence);
}

static void write_lines(page_t *page, text_t *lines)
{
    page_verbatim(page, TONE_STRONG, text_string(lines));
    text_free(lines);
}

static void write_surprises(const advice_t *advice, page_t *page)
{
    text_t lines = {0};
    for (topic_t topic = 0; topic < TOPICS; topic++) {
        text_t sentence = {0};
        if (findings_tell(&advice->design, topic, &sentence)) {
            text_add(&lines, lines.length ? "" : "Did you mean this?\n");
            add_item(&lines, 8, topic_names[topic], &sentence);
        }
        text_free(&sentence);
    }
    if (lines.length > 0)
        write_lines(page, &lines);
}

static void tell_model(const advice_t *advice, text_t *out)
{
    if (advice->close > 0)
        text_printf(out,
                    "A built-in with the same policies is within %.1f%% of its utilization, on "
                    "average, on %zu of %zu trace%s.",
                    100 * advice->model_error, advice->close, advice->modelled,
                    plural(advice->modelled));
    else
        text_add(out, "No built-in places blocks as it does.");
    if (!advice_trusts_model(advice))
        text_add(out, " That is not close enough to put a figure on a change.");
    else if (advice->close < advice->modelled)
        text_add(out, " The gains leave the other traces out.");
}

static void write_suggestions(const advice_t *advice, page_t *page)
{
    text_t lines = {0}, sentence = {0};
    if (advice->suggestion_count == 0 && !advice->model)
        return;
    text_add(&lines, advice->model ? "What each change would gain by itself, if it costs no speed\n"
                                   : "What to try\n");
    for (const suggestion_t *suggestion = advice->suggestions;
         suggestion < advice->suggestions + advice->suggestion_count; suggestion++) {
        if (!isnan(suggestion->utilization_gain))
            text_printf(&sentence, "+%.1f%% utilization%s", 100 * suggestion->utilization_gain,
                        isnan(suggestion->points) ? ". " : "");
        if (!isnan(suggestion->points))
            text_printf(&sentence, ", +%.1f points. ", suggestion->points);
        text_add(&sentence, remedy_words[suggestion->remedy].sentence);
        add_item(&lines, 16, remedy_words[suggestion->remedy].name, &sentence);
    }
    if (advice->suggestion_count == 0 && advice->close == advice->modelled)
        text_add(&lines, "  None of the textbook's changes would raise its utilization.\n");
    else if (advice->suggestion_count == 0)
        text_add(&lines, "  Could not tell, on all of the traces.\n");
    if (advice->model) {
        tell_model(advice, &sentence);
        add_item(&lines, 16, "(the model)", &sentence);
    }
    write_lines(page, &lines);
}

static void tell_causes(const waste_t *waste, text_t *out)
{
    static const char *const causes[CAUSES] = {
        [CAUSE_MISSED] = "though a hole had room",
        [CAUSE_UNMERGED] = "though free neighbours would have fitted, if merged",
        [CAUSE_MOVED] = "as realloc moved a block that could have grown",
        [CAUSE_EXCESS] = "beyond what was needed",
        [CAUSE_NO_FIT] = "because no hole was large enough"};
    for (size_t cause = 0, told = 0; cause < CAUSES; cause++) {
        double share = waste->grown[cause] / waste->result->heap_size;
        if (share >= LEAST_CAUSE)
            text_printf(out, "%s%.0f%% %s", told++ ? "; " : " It grew ", 100 * share,
                        causes[cause]);
    }
    text_add(out, isnan(waste->grown[CAUSE_NO_FIT]) ? "" : ".");
}

static void write_waste(const advice_t *advice, page_t *page)
{
    const evaluation_t *evaluation = advice->evaluation;
    text_t lines = {0};
    if (advice->worst_count == 0)
        return;
    text_printf(&lines, "Where the heap went, on the worst trace%s%s\n",
                plural(advice->worst_count),
                advice->worst->breakdown.inferred ? " (inferred from its placements)" : "");
    for (const waste_t *waste = advice->worst; waste < advice->worst + advice->worst_count;
         waste++) {
        const breakdown_t *parts = &waste->breakdown;
        double percent = 100 / waste->result->heap_size;
        text_t sentence = {0};
        text_printf(
            &sentence, "%s: %.0f%% tags and padding, %.0f%% holes, %.0f%% unused end.",
            details_trace_label(evaluation, (size_t)(waste->result->trace - evaluation->traces)),
            percent * (parts->tags + parts->padding), percent * (parts->free - waste->unused_end),
            percent * waste->unused_end);
        tell_causes(waste, &sentence);
        add_item(&lines, 12, units_label("%2.0f%% payload", percent * parts->payload).text,
                 &sentence);
    }
    write_lines(page, &lines);
}

static label_t rounded(double figure)
{
    double step = pow(10, fmax(floor(log10(fmax(figure, 1))) - 1, 0)); /* to two digits */
    return units_count((uint64_t)(round(figure / step) * step));
}

static void tell_call_costs(const advice_t *advice, text_t *out)
{
    const profile_t *profile = &advice->profile;
    text_printf(out, "On %s, a %s takes %s instructions with %s blocks live, and %s with %s.",
                details_trace_label(advice->evaluation,
                                    (size_t)(profile->trace - advice->evaluation->traces)),
                profile->of_free ? "free" : "malloc", rounded(profile->early.instructions).text,
                rounded(profile->early.live_blocks).text,
                rounded(profile->dearest.instructions).text,
                rounded(profile->dearest.live_blocks).text);
    if (profile->dearest.instructions < PROFILE_MARKED_RISE * profile->early.instructions)
        return;
    text_add(out, profile->of_free ? " Boundary tags, and a list that is not kept in order, make a "
                                     "free take constant time."
                                   : " A search is short if it sees only free blocks (an explicit "
                                     "list) of about the right size (segregated lists).");
}

static void write_time(const advice_t *advice, page_t *page)
{
    const profile_t *profile = &advice->profile;
    text_t lines = {0}, sentence = {0};
    if (profile->functions.count == 0 && profile->obstacle.length == 0)
        return;
    text_add(&lines, "Where the time went, as a share of the instructions\n");
    for (size_t i = 0; i < min_u64(profile->functions.count, MOST_HOT); i++) {
        const hot_function_t *hot = &profile->functions.items[i];
        if (hot->file)
            text_printf(&sentence, "%s, most of all at %s:%" PRIu64, hot->function,
                        paths_base_name(hot->file), hot->line);
        else
            text_add(&sentence, "copying and filling memory, as with memcpy");
        add_item(&lines, 4, units_label("%3.0f%%", 100 * hot->share).text, &sentence);
    }
    if (profile->obstacle.length > 0)
        text_printf(&sentence, "Could not tell, because %s.", text_string(&profile->obstacle));
    else if (profile->trace)
        tell_call_costs(advice, &sentence);
    add_item(&lines, 4, "", &sentence);
    write_lines(page, &lines);
}

static void write_design(const advice_t *advice, page_t *page)
{
    const subject_t *subject = &advice->evaluation->subjects[advice->row];
    bool is_segment = subject_heap(subject) == HEAP_SEGMENT;
    text_t lines = {0};
    text_add(&lines, "The design, as observed on short traces\n");
    for (topic_t topic = 0; topic < TOPICS; topic++) {
        text_t sentence = {0};
        bool applies = !(topic == TOPIC_REALLOC && !subject_has_realloc(subject)) &&
                       !(topic == TOPIC_GROWTH && is_segment);
        if (applies && !findings_tell(&advice->design, topic, &sentence))
            add_item(&lines, 8, topic_names[topic], &sentence);
        text_free(&sentence);
    }
    write_lines(page, &lines);
}

/* Whether more points are lost on speed than the best change to its utilization would gain. */
static bool is_speed_first(const advice_t *advice)
{
    const score_t *score = &advice->evaluation->summaries[advice->row].listed;
    double best = advice->suggestion_count > 0 ? fmax(advice->suggestions->points, 0) : 0;
    return score->rubric && score->rubric->speed_points - score->speed_points > best;
}

void advice_write(const advice_t *advice, page_t *page)
{
    write_surprises(advice, page);
    if (is_speed_first(advice))
        write_time(advice, page);
    write_suggestions(advice, page);
    write_waste(advice, page);
    if (!is_speed_first(advice))
        write_time(advice, page);
    write_design(advice, page);
}
