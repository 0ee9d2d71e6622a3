/* The lines that the courses' scripts read. Their wording is fixed by those scripts. */
#include "harness/output/report.h"

#include "harness/base/escape.h"
#include "harness/base/units.h"

#include <inttypes.h>

static double or_zero(double figure)
{
    return isnan(figure) ? 0 : figure;
}

/* A line with a figure that was not measured is left out. */
static void add_lines(text_t *out, const strings_t *lines, const double *figures)
{
    for (size_t i = 0; i < lines->count; i++) {
        text_t line = {0};
        if (rubric_fill_line(&line, lines->items[i], figures))
            text_printf(out, "%s\n", text_string(&line));
        text_free(&line);
    }
}

static void write_score(const evaluation_t *evaluation, const summary_t *summary,
                        const course_lines_t *wanted, page_t *page)
{
    const score_t *score = &summary->listed;
    const rubric_t *rubric = score->rubric;
    double share_passed = (double)score->passed / (double)score->traces;
    const double figures[FIGURE_COUNT] = {
        [FIGURE_SCORE] = summary->score,
        [FIGURE_UTIL] = score->utilization_points,
        [FIGURE_THRU] = score->speed_points,
        [FIGURE_UTILIZATION] = 100 * score->utilization,
        [FIGURE_KOPS] = score->ops_per_sec / 1e3,
        [FIGURE_ERRORS] = (double)(evaluation->trace_count - summary->passed),
        [FIGURE_PASSED] = (double)summary->passed,
        [FIGURE_TRACES] = (double)evaluation->trace_count,
        [FIGURE_UTIL_PERCENT] = 100 * score->utilization_points / rubric->utilization_points,
        [FIGURE_THRU_PERCENT] = 100 * score->speed_points / rubric->speed_points,
        [FIGURE_PASS_POINTS] = rubric->pass_points * share_passed,
        [FIGURE_CHECKPOINT] = summary->checkpoint,
        [FIGURE_MEAN_UTIL] = score->mean_utilization_points,
        [FIGURE_UTILIZATION_OVERALL] = 100 * share_passed * or_zero(score->utilization),
        [FIGURE_SPEED_OVERALL] =
            100 * share_passed * or_zero(score->ops_per_sec) / 1e3 / rubric->speed_ramp.high,
    };
    text_t lines = {0};
    if (summary->subject->other_width)
        text_printf(&lines, "Note: %s.\n", report_width_note(summary->subject).text);
    if (!isnan(score->reference_ops_per_sec)) {
        text_printf(&lines, "Speed is scored against %s, which made %s Kops/s in this run",
                    rubric->reference,
                    units_count((uint64_t)llround(score->reference_ops_per_sec / 1e3)).text);
        if (rubric->reference_scale != 1)
            text_printf(&lines, ", times %g", rubric->reference_scale);
        text_add(&lines, ".\n");
    }
    if (!summary->valid)
        add_lines(&lines, &rubric->failure_lines, figures);
    if (summary->valid || rubric->failure == FAILURE_ZERO_TRACE)
        add_lines(&lines, &rubric->lines, figures);
    if (summary->subject->rules.overrides.grading && !isnan(summary->score))
        text_printf(&lines, "Grade: %.2f of %g, by the rubric %s\n", summary->score,
                    rubric_max_score(rubric), rubric->name);
    if (wanted->autograder)
        text_printf(&lines, "correct:%zu\n", summary->passed);
    if (wanted->autograder && !isnan(summary->score))
        text_printf(&lines, "perfidx:%.0f\n", summary->score);
    if (lines.length > 0)
        page_verbatim(page, TONE_PLAIN, text_string(&lines));
    text_free(&lines);
}

/* Beside a submission, the built-ins' scores are in the table only, so that a script which looks
 * for one line finds the student's. */
static bool gets_lines(const evaluation_t *evaluation, size_t index)
{
    const subject_t *subject = &evaluation->subjects[index];
    bool among_submissions = false;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        among_submissions = among_submissions || evaluation->subjects[s].source;
    return evaluation->summaries[index].listed.rubric && (subject->source || !among_submissions);
}

void report_scores(const report_t *report, const course_lines_t *wanted, page_t *page)
{
    const evaluation_t *evaluation = report->evaluation;
    const summary_t *first = NULL;
    size_t count = 0;
    for (size_t s = 0; s < evaluation->subject_count; s++)
        count += gets_lines(evaluation, s);
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        if (!gets_lines(evaluation, s))
            continue;
        first = first ? first : &evaluation->summaries[s];
        if (count > 1)
            page_heading(page, "%s", evaluation->subjects[s].name);
        write_score(evaluation, &evaluation->summaries[s], wanted, page);
    }
    /* Without timing there is no score, and a 0 would go into the gradebook. */
    if (wanted->autolab && first && !isnan(first->score))
        report_autolab_line(page->out, NULL, first);
}

void report_autolab_line(text_t *out, const char *problem, const summary_t *summary)
{
    const rubric_t *rubric = summary->listed.rubric;
    double score =
        rubric && summary->score < rubric->autolab_threshold ? 0 : or_zero(summary->score);
    text_add(out, "{\"scores\": {");
    escape_json(out, problem ? problem : "Autograded Score");
    text_printf(out, ": %.1f}, \"scoreboard\": [%.1f, 0, %.0f, %.1f]}\n", score, score,
                or_zero(summary->ops_per_sec / 1e3), or_zero(100 * summary->utilization));
}

static void add_field(text_t *out, int decimals, double figure)
{
    if (!isnan(figure))
        text_printf(out, "%.*f", decimals, figure);
    text_add(out, "\t");
}

static void add_totals(text_t *out, const evaluation_t *evaluation, size_t subject)
{
    double timed = 0, spaced = 0, utilization = 0, requests = 0, seconds = 0;
    if (!evaluation->summaries[subject].valid)
        return;
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const result_t *result = evaluation_result(evaluation, subject, t);
        if (evaluation_counts(evaluation, t, WEIGHT_THROUGHPUT)) {
            timed++;
            requests += (double)result->trace->requests.count;
            seconds += result->seconds;
        }
        if (evaluation_counts(evaluation, t, WEIGHT_UTILIZATION)) {
            spaced++;
            utilization += result->utilization;
        }
    }
    text_printf(out, "Sum\t%.0f\t%.0f\t", timed, spaced);
    add_field(out, 1, 100 * utilization);
    add_field(out, 0, requests);
    add_field(out, 2, 1e3 * seconds);
    text_add(out, "\nAvg\t\t\t");
    add_field(out, 1, 100 * evaluation->summaries[subject].utilization);
    text_add(out, "\t\t\n");
}

static void add_row(text_t *out, const evaluation_t *evaluation, size_t subject, size_t trace)
{
    const result_t *result = evaluation_result(evaluation, subject, trace);
    if (result->status == STATUS_OK) {
        text_printf(out, "1\t%d\t%d\t", evaluation_counts(evaluation, trace, WEIGHT_THROUGHPUT),
                    evaluation_counts(evaluation, trace, WEIGHT_UTILIZATION));
        add_field(out, 1, 100 * result->utilization);
        add_field(out, 0, (double)result->trace->requests.count);
        add_field(out, 3, 1e3 * result->seconds);
        add_field(out, 0, result->ops_per_sec / 1e3);
    } else {
        text_add(out, "no\t\t\t\t\t\t\t");
    }
    escape_line(out, result->trace->name);
    text_add(out, "\n");
}

void report_tab_separated(const report_t *report, text_t *out)
{
    const evaluation_t *evaluation = report->evaluation;
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        text_t about = {0};
        report_subject(&evaluation->subjects[s], &about);
        text_add(out, s ? "\nResults for " : "Results for ");
        escape_line(out, evaluation->subjects[s].name);
        text_add(out, " (");
        escape_line(out, text_string(&about));
        text_add(out, "):\nvalid\tthru?\tutil?\tutil\tops\tmsecs\tKops/s\ttrace\n");
        text_free(&about);
        for (size_t t = 0; t < evaluation->trace_count; t++)
            add_row(out, evaluation, s, t);
        add_totals(out, evaluation, s);
    }
}
