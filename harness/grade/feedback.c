#include "harness/grade/feedback.h"

#include "harness/base/escape.h"
#include "harness/base/markup.h"
#include "harness/html/html.h"
#include "harness/report/report.h"

#include <inttypes.h>

static size_t index_of(const marking_t *marking, const result_t *result)
{
    return (size_t)(result - marking->evaluation.results);
}

static void add_speed(text_t *out, const score_t *score)
{
    const rubric_t *rubric = score->rubric;
    if (rubric->speed == SPEED_COST && isnan(score->cost_per_op))
        text_add(out, "no count of instructions");
    else if (rubric->speed == SPEED_COST)
        text_printf(out, "%.1f instructions a request, against %.1f for %s: a speed of %.3f",
                    score->cost_per_op, score->reference_cost_per_op, rubric->reference,
                    score->speed);
    else if (rubric->speed == SPEED_RATIO)
        text_printf(out, "%.0f Kops/s, against %.0f for %s: a speed of %.3f",
                    score->ops_per_sec / 1e3, score->reference_ops_per_sec / 1e3, rubric->reference,
                    score->speed);
    else
        text_printf(out, "%.0f Kops/s", score->speed);
    text_printf(out, "; points rise from %g to %g", rubric->speed_ramp.low,
                rubric->speed_ramp.high);
}

static void add_working(text_t *out, const char *title, const summary_t *summary, size_t traces)
{
    const score_t *score = &summary->score;
    const rubric_t *rubric = score->rubric;
    text_printf(out, "%s: %.2f, with %zu of %zu passed\n", title, score->total, summary->passed,
                traces);
    if (score->credit == 0) {
        if (!summary->valid)
            text_add(out, rubric->failure == FAILURE_ZERO_ALL
                              ? "  Any failure scores 0.\n"
                              : "  Nothing that carries points passed.\n");
        else
            text_printf(out, "  A utilization under %g%% scores 0; yours is %.1f%%.\n",
                        100 * rubric->min_utilization, 100 * score->utilization);
        return;
    }
    if (rubric->utilization_points > 0)
        text_printf(out, "  utilization  %5.2f of %g: %.2f%%; points rise from %g%% to %g%%\n",
                    score->utilization_points, rubric->utilization_points, 100 * score->utilization,
                    100 * rubric->utilization_ramp.low, 100 * rubric->utilization_ramp.high);
    if (rubric->speed_points > 0) {
        text_printf(out, "  speed        %5.2f of %g: ", score->speed_points, rubric->speed_points);
        add_speed(out, score);
        text_add(out, "\n");
    }
    if (rubric->combine == COMBINE_PER_TRACE)
        text_add(out, "  Each trace is scored by itself, a failed one as 0, and those scores are "
                      "averaged.\n");
    else if (rubric->combine == COMBINE_GEOMETRIC)
        text_add(out, "  The score is the geometric mean of the two shares.\n");
    if (score->credit < 1)
        text_add(
            out,
            "  The points are for the traces that passed, times the share of traces that did.\n");
}

/* How the score was computed. */
static void add_account(text_t *out, const marking_t *marking)
{
    const exam_t *exam = marking->exam;
    const rubric_t *rubric = exam->rubric;
    text_printf(out, "Score: %.2f of %g\n", marking->score, marking_max_score(rubric));
    if (marking->subjects.count == 0) {
        text_add(out, "No C file was handed in. Archives are not unpacked.\n");
        return;
    }
    const subject_t *subject = marking->subjects.items;
    text_printf(out, "%s: ", subject->name);
    report_subject(subject, out);
    for (size_t i = 0; i < subject->notes.count; i++)
        text_printf(out, "\n%s: %s", subject->name, subject->notes.items[i]);
    if (marking->no_cost.length > 0)
        text_printf(out, "\nIt earns no points for speed, because %s",
                    text_string(&marking->no_cost));
    text_add(out, "\n\n");
    add_working(out, "On the traces", &marking->listed, exam->listed);
    if (rubric->variants > 0 && marking->listed.score.credit > 0) {
        add_working(out, "On their variants, which have other sizes", &marking->variants,
                    exam->traces.count - exam->listed);
        text_printf(
            out, "The gap between the two is %.2f points. The variants make %g%% of the score.\n",
            marking->listed.score.total - marking->variants.score.total,
            100 * rubric->variant_share);
    }
    capture_defuse(out);
}

/* Of a secret trace: the kind of failure, and where in the student's own code. */
static void add_diagnosis(text_t *out, const marking_t *marking, const result_t *result)
{
    const char *message = result->error.message;
    if (result->subject->barred) {
        text_add(out, message);
    } else if (marking->exam->secret[index_of(marking, result)]) {
        text_printf(out, "%s: %s (%s); its requests are not shown", result->trace->name,
                    status_name(result->status), result->error.kind);
        for (const char *line = message; (line = strchr(line, '\n')); line++)
            if (strncmp(line, "\n  in    ", 9) == 0 || strncmp(line, "\n  from  ", 9) == 0)
                text_append(out, line, 1 + strcspn(line + 1, "\n"));
    } else {
        text_add(out, result->trace->name);
        if (result->error.line > 0)
            text_printf(out, ":%" PRIu64, result->error.line);
        text_printf(out, ": %s", message);
        if (result->output)
            text_printf(out, "\nIt printed:\n%s", result->output);
    }
}

/* A file that is barred fails every trace alike. */
static bool is_worth_telling(const marking_t *marking, const result_t *result)
{
    return result->status != STATUS_OK &&
           (!result->subject->barred || result == marking->first_failure);
}

static label_t speed_of(const marking_t *marking, const result_t *result)
{
    if (marking->exam->rubric->speed == SPEED_COST)
        return isnan(result->cost_per_op) ? units_label("-")
                                          : units_label("%.1f", result->cost_per_op);
    return isnan(result->ops_per_sec) ? units_label("-")
                                      : units_label("%.0f", result->ops_per_sec / 1e3);
}

static table_t trace_table(const marking_t *marking)
{
    table_t table = {0};
    table_column(&table, "trace", false);
    table_column(&table, "status", false);
    table_column(&table, "utilization", true);
    table_column(&table,
                 marking->exam->rubric->speed == SPEED_COST ? "instructions a request" : "Kops/s",
                 true);
    for (size_t t = 0; t < marking->evaluation.trace_count; t++) {
        const result_t *result = &marking->evaluation.results[t];
        table_cell(&table, TONE_PLAIN, "%s", result->trace->name);
        table_cell(&table, result->status == STATUS_OK ? TONE_GOOD : TONE_BAD, "%s",
                   status_name(result->status));
        table_cell(&table, TONE_PLAIN, "%s",
                   isnan(result->utilization)
                       ? "-"
                       : units_label("%.1f%%", 100 * result->utilization).text);
        table_cell(&table, TONE_PLAIN, "%s", speed_of(marking, result).text);
    }
    return table;
}

void feedback_page(const marking_t *marking, text_t *out)
{
    text_t text = {0};
    text_printf(&text, "Feedback for %s", marking->student->name);
    html_begin(out, text_string(&text), "pre { white-space: pre-wrap; }");
    text_free(&text);
    add_account(&text, marking);
    html_verbatim(out, text_string(&text));
    text_free(&text);
    if (marking->first_failure)
        markup_element(out, "h2", "What went wrong");
    for (size_t t = 0; t < marking->evaluation.trace_count; t++) {
        if (!is_worth_telling(marking, &marking->evaluation.results[t]))
            continue;
        add_diagnosis(&text, marking, &marking->evaluation.results[t]);
        html_verbatim(out, text_string(&text));
        text_free(&text);
    }
    if (marking->subjects.count > 0) {
        markup_element(out, "h2", "Each trace");
        table_t table = trace_table(marking);
        html_table(out, &table);
    }
    html_end(out);
}

static void add_text(value_t *object, text_t *text)
{
    value_string(object, "output", text_string(text));
    value_string(object, "output_format", "text"); /* the default is HTML */
    text_free(text);
}

static value_t *add_test(value_t *tests, const char *name, bool passed)
{
    value_t *test = value_object(tests, NULL);
    value_string(test, "name", name);
    value_string(test, "name_format", "text");
    value_string(test, "status",
                 passed ? "passed" : "failed"); /* else a partial score shows as failed */
    value_string(test, "visibility", "visible");
    return test;
}

static void add_ranking(value_t *leaderboard, const char *name, double figure, const char *order)
{
    if (isnan(figure))
        return;
    value_t *entry = value_object(leaderboard, NULL);
    value_string(entry, "name", name);
    value_number(entry, "value", round(100 * figure) / 100);
    value_string(entry, "order", order);
}

static void export_gradescope(const marking_t *marking, text_t *out)
{
    bool passed = marking->subjects.count > 0 && !marking->first_failure;
    double score = round(100 * marking->score) / 100;
    text_t text = {0};
    value_t *root = value_object(NULL, NULL);
    value_number(root, "score", score);
    add_account(&text, marking);
    add_text(root, &text);
    value_t *tests = value_array(root, "tests"), *whole = add_test(tests, "Score", passed);
    value_number(whole, "score", score);
    value_number(whole, "max_score", marking_max_score(marking->exam->rubric));
    add_account(&text, marking);
    add_text(whole, &text);
    for (size_t t = 0; t < marking->evaluation.trace_count; t++) {
        const result_t *result = &marking->evaluation.results[t];
        if (is_worth_telling(marking, result))
            add_diagnosis(&text, marking, result);
        else if (result->status == STATUS_OK)
            text_printf(&text, "utilization %.1f%%", 100 * result->utilization);
        else
            continue;
        add_text(add_test(tests, result->subject->barred ? "Build" : result->trace->name,
                          result->status == STATUS_OK),
                 &text);
    }
    value_t *leaderboard = value_array(root, "leaderboard");
    add_ranking(leaderboard, "Score", score, "desc");
    add_ranking(leaderboard, "Utilization", passed ? 100 * marking->listed.utilization : UNMEASURED,
                "desc");
    add_ranking(leaderboard, "Instructions a request",
                passed ? marking->listed.cost_per_op : UNMEASURED, "asc");
    value_write_json(root, out);
    value_free(root);
}

static void export_autolab(const marking_t *marking, text_t *out)
{
    page_t page = {.out = out};
    text_t text = {0};
    add_account(&text, marking);
    page_verbatim(&page, TONE_PLAIN, text_string(&text));
    text_free(&text);
    if (marking->subjects.count > 0) {
        table_t table = trace_table(marking);
        page_table(&page, &table);
    }
    for (size_t t = 0; t < marking->evaluation.trace_count; t++) {
        if (is_worth_telling(marking, &marking->evaluation.results[t])) {
            add_diagnosis(&text, marking, &marking->evaluation.results[t]);
            page_verbatim(&page, TONE_PLAIN, text_string(&text));
            text_free(&text);
        }
    }
    const strings_t *problem = &marking->exam->rubric->problem;
    text_add(out, "\n");
    report_autolab_line(out, problem->count ? problem->items[problem->count - 1] : NULL,
                        marking->score, &marking->listed);
}

void feedback_export(const marking_t *marking, text_t *out)
{
    (marking->exam->export == EXPORT_GRADESCOPE ? export_gradescope : export_autolab)(marking, out);
}
