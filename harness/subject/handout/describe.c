/* Says what was taken from a handout, so that no figure in it passes for one that is not in use. */
#include "harness/subject/handout/handout.h"

#include "harness/base/units.h"

#include <stdlib.h>

static void add_width(text_t *out, const rules_t *rules)
{
    const strings_t *bits = &rules->course->bits;
    uint64_t chosen = rules->overrides.bits;
    const char *usual = bits->count > 0 ? bits->items[0] : "64";
    text_printf(out, ", %s", usual);
    if (bits->count > 1)
        text_printf(out, " or else %s", bits->items[1]);
    text_add(out, " bits");
    if (chosen && (bits->count > 1 || chosen != strtoull(usual, NULL, 10)))
        text_printf(out, " (--bits makes it %" PRIu64 ")", chosen);
}

static void add_points(text_t *out, const rules_t *rules)
{
    const course_t *course = rules->course;
    const rubric_t *rubric = rules->rubric;
    if (rubric != course->rubric && rubric != course->checkpoint && rubric != course->grading) {
        text_printf(out, "; the points are not the handout's, but those of %s", rubric->name);
        return;
    }
    text_printf(out, "; %g points for utilization from %g%% to %g%%", rubric->utilization_points,
                100 * rubric->utilization_ramp.low, 100 * rubric->utilization_ramp.high);
    if (rubric->mean_utilization_points > 0)
        text_printf(out, ", %g for its mean", rubric->mean_utilization_points);
    text_printf(out, ", and %g for speed", rubric->speed_points);
    if (rubric->speed == SPEED_COST)
        text_printf(out,
                    ", which the default rubric counts in instructions; --rubric %s times it "
                    "as the handout does",
                    course->name);
    else
        text_printf(out, " from %g to %g%s", rubric->speed_ramp.low, rubric->speed_ramp.high,
                    rubric->speed == SPEED_KOPS ? " Kops/s" : " of the reference's");
}

void handout_describe(text_t *out, const rules_t *rules)
{
    const course_t *course = rules->course;
    text_printf(out, "from the handout in %s, as a form of %s: alignment %s", course->option,
                course->name, units_count(course->alignment).text);
    if (rules->alignment != course->alignment)
        text_printf(out, " (--align makes it %s)", units_count(rules->alignment).text);
    text_printf(out, ", a heap of %s", units_option(course->heap_limit).text);
    if (rules->heap_limit != course->heap_limit)
        text_printf(out, " (--heap-limit makes it %s)", units_option(rules->heap_limit).text);
    add_width(out, rules);
    if (*course->taken)
        text_printf(out, ",%s", course->taken);
    if (course->traces.count > 0)
        text_printf(out, ", %zu trace%s", course->traces.count, plural(course->traces.count));
    add_points(out, rules);
    if (course->doubt)
        text_printf(out, "\nwarning: %s", course->doubt);
}
