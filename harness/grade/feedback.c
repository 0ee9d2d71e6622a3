#include "harness/grade/feedback.h"

#include "harness/base/markup.h"
#include "harness/output/html/html.h"
#include "harness/output/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* Feedback has the same words as a page and as plain text. */
typedef struct {
    const student_grade_t *grade;
    bool is_html;
    page_t page;
} letter_t;

static void heading(letter_t *letter, const char *title)
{
    if (letter->is_html)
        markup_element(letter->page.out, "h2", "%s", title);
    else
        page_heading(&letter->page, "%s", title);
}

PRINTF_LIKE(3) static void say(letter_t *letter, tone_t tone, const char *format, ...)
{
    text_t words = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&words, format, arguments);
    va_end(arguments);
    capture_defuse(&words); /* a file's name could pass for a line of scores */
    const char *tag = tone == TONE_BAD      ? "p class=bad"
                      : tone == TONE_STRONG ? "p class=score"
                                            : "p";
    if (letter->is_html)
        markup_element(letter->page.out, tag, "%s", text_string(&words));
    else
        page_sentence(&letter->page, tone, "%s", text_string(&words));
    text_free(&words);
}

static void show_table(letter_t *letter, table_t *table)
{
    if (letter->is_html)
        html_table(letter->page.out, table);
    else
        page_table(&letter->page, table);
}

static label_t figure(const char *unit, int decimals, double value)
{
    return isnan(value) ? units_label("-") : units_label("%.*f%s", decimals, value, unit);
}

static void add_measure(table_t *table, const char *name, label_t yours, ramp_t ramp,
                        const char *unit, double points, double available)
{
    if (available <= 0)
        return;
    table_cell(table, TONE_PLAIN, "%s", name);
    table_cell(table, TONE_PLAIN, "%s", yours.text);
    table_cell(table, TONE_PLAIN, "%g%s", ramp.low, unit);
    table_cell(table, TONE_PLAIN, "%g%s", ramp.high, unit);
    table_cell(table, TONE_STRONG, "%.2f of %g", points, available);
}

static void show_measures(letter_t *letter, const score_t *score)
{
    static const char *const titles[] = {"measure", "yours", "no points at", "all at", "points"};
    const rubric_t *rubric = score->rubric;
    bool in_kops = rubric->speed == SPEED_KOPS;
    table_t table = {0};
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        table_column(&table, titles[i], i > 0);
    add_measure(&table, "utilization", figure("%", 2, 100 * score->utilization),
                (ramp_t){100 * rubric->utilization_ramp.low, 100 * rubric->utilization_ramp.high},
                "%", score->utilization_points, rubric->utilization_points);
    add_measure(&table, in_kops ? "Kops/s" : "speed", figure("", in_kops ? 0 : 3, score->speed),
                rubric->speed_ramp, "", score->speed_points, rubric->speed_points);
    show_table(letter, &table);
}

static void explain_speed(letter_t *letter, const score_t *score)
{
    const rubric_t *rubric = score->rubric;
    bool by_cost = rubric->speed == SPEED_COST;
    const char *mean = rubric->speed_mean == SPEED_GEOMETRIC ? "a geometric mean over the traces"
                       : rubric->speed_mean == SPEED_TOTAL   ? "taken over all requests together"
                       : by_cost                             ? "a mean over the traces"
                                                             : "a harmonic mean over the traces";
    label_t scale = rubric->reference_scale == 1
                        ? units_label("%s", "")
                        : units_label(", divided by %g", rubric->reference_scale);
    if (by_cost && !isnan(score->cost_per_op))
        say(letter, TONE_PLAIN,
            "Speed is the %.1f instructions a request of the reference allocator, %s, over your "
            "%.1f%s. Each is %s.",
            score->reference_cost_per_op, rubric->reference, score->cost_per_op, scale.text, mean);
    else if (rubric->speed == SPEED_RATIO)
        say(letter, TONE_PLAIN,
            "Speed is your %.0f Kops/s over the %.0f of the reference allocator, %s%s%s. Each is "
            "%s.",
            score->ops_per_sec / 1e3, score->reference_ops_per_sec / 1e3, rubric->reference,
            isinf(rubric->reference_cap) ? ""
                                         : units_label(" (at most %g)", rubric->reference_cap).text,
            scale.text, mean);
}

static void show_working(letter_t *letter, const char *title, const summary_t *summary,
                         size_t traces)
{
    const score_t *score = &summary->score;
    const rubric_t *rubric = score->rubric;
    say(letter, TONE_PLAIN, "%s: %.2f points, with %zu of %zu passed.", title, score->total,
        summary->passed, traces);
    if (score->credit == 0) {
        if (!summary->valid && rubric->failure == FAILURE_ZERO_ALL)
            say(letter, TONE_BAD, "Any failure scores 0.");
        else if (score->utilization < rubric->min_utilization)
            say(letter, TONE_BAD, "A utilization under %g%% scores 0; yours is %.1f%%.",
                100 * rubric->min_utilization, 100 * score->utilization);
        else
            say(letter, TONE_BAD, "Nothing that carries points passed.");
        return;
    }
    show_measures(letter, score);
    if (rubric->speed_points > 0)
        explain_speed(letter, score);
    if (rubric->combine == COMBINE_PER_TRACE)
        say(letter, TONE_PLAIN,
            "Each trace is scored by itself, a failed one as 0, and those scores are averaged.");
    else if (rubric->combine == COMBINE_GEOMETRIC)
        say(letter, TONE_PLAIN, "The score is the geometric mean of the two shares.");
    if (score->credit < 1)
        say(letter, TONE_PLAIN,
            "The points are for the traces that passed, times the share of traces that did.");
    if (rubric->whole_points)
        say(letter, TONE_PLAIN, "Fractions of a point are dropped.");
}

static void show_account(letter_t *letter)
{
    const student_grade_t *grade = letter->grade;
    const assignment_t *assignment = grade->assignment;
    const rubric_t *rubric = assignment->rubric;
    say(letter, TONE_STRONG, "Score: %.2f of %g", grade->score, student_grade_max_score(rubric));
    if (grade->subjects.count == 0) {
        say(letter, TONE_BAD, "No C file was handed in. Archives are not unpacked.");
        return;
    }
    const subject_t *subject = grade->subjects.items;
    text_t about = {0};
    report_subject(subject, &about);
    say(letter, TONE_PLAIN, "%s: %s.", subject->name, text_string(&about));
    text_free(&about);
    for (size_t i = 0; i < subject->notes.count; i++)
        say(letter, TONE_PLAIN, "%s: %s.", subject->name, subject->notes.items[i]);
    if (grade->no_cost.length > 0)
        say(letter, TONE_BAD, "It earns no points for speed, because %s.",
            text_string(&grade->no_cost));

    heading(letter, "How the score was computed");
    show_working(letter, "On the traces", &grade->listed, assignment->listed);
    if (rubric->variants > 0 && grade->listed.score.credit > 0) {
        show_working(letter, "On their variants, which have other sizes", &grade->variants,
                     assignment->traces.count - assignment->listed);
        say(letter, TONE_PLAIN,
            "The gap between the two is %.2f points. The variants make %g%% of the score.",
            grade->listed.score.total - grade->variants.score.total, 100 * rubric->variant_share);
    }
}

void feedback_account(const student_grade_t *grade, text_t *out)
{
    show_account(&(letter_t){grade, false, {.out = out}});
}

static bool was_run(const result_t *result)
{
    return result->status == STATUS_OK || strcmp(result->error.kind, MARKING_NOT_RUN) != 0;
}

/* Where the teacher's machine kept the student's files means nothing to the student. */
static void drop_working_folder(text_t *text)
{
    char *here = getcwd(NULL, 0), *prefix = text_format("%s/", here ? here : "?");
    text_replace(text, prefix, "");
    free(prefix);
    free(here);
}

/* Of a secret trace: the kind of failure, and where in the student's own code. */
bool feedback_diagnosis(const student_grade_t *grade, const result_t *result, text_t *out)
{
    const char *message = result->error.message;
    bool barred = result->subject->barred != BARRED_NOT; /* so it fails every trace alike */
    if (result->status == STATUS_OK || !was_run(result) ||
        (barred && result != grade->first_failure))
        return false;
    if (barred) {
        text_add(out, message);
    } else if (grade->assignment->secret[result - grade->evaluation.results]) {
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
    drop_working_folder(out);
    capture_defuse(out);
    return true;
}

static void show_failures(letter_t *letter)
{
    const student_grade_t *grade = letter->grade;
    if (grade->first_failure)
        heading(letter, "What went wrong");
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        text_t text = {0};
        if (!feedback_diagnosis(grade, &grade->evaluation.results[t], &text))
            continue;
        if (letter->is_html)
            html_verbatim(letter->page.out, text_string(&text));
        else
            page_verbatim(&letter->page, TONE_PLAIN, text_string(&text));
        text_free(&text);
    }
}

static label_t speed_of(const rubric_t *rubric, const result_t *result)
{
    return rubric->speed == SPEED_COST ? figure("", 1, result->cost_per_op)
                                       : figure("", 0, result->ops_per_sec / 1e3);
}

static void show_traces(letter_t *letter)
{
    const student_grade_t *grade = letter->grade;
    const rubric_t *rubric = grade->assignment->rubric;
    const result_t *reference = grade->assignment->reference.evaluation.results;
    if (grade->subjects.count == 0 || grade->subjects.items->barred)
        return;
    heading(letter, "Each trace");
    table_t table = {0};
    table_column(&table, "trace", false);
    table_column(&table, "status", false);
    table_column(&table, "utilization", true);
    if (rubric->speed_points > 0)
        table_column(&table, rubric->speed == SPEED_COST ? "instructions" : "Kops/s", true);
    if (reference)
        table_column(&table, "reference", true);
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        const result_t *result = &grade->evaluation.results[t];
        table_cell(&table, TONE_PLAIN, "%s", result->trace->name);
        if (was_run(result))
            table_cell(&table, result->status == STATUS_OK ? TONE_GOOD : TONE_BAD, "%s",
                       status_name(result->status));
        else
            table_cell(&table, TONE_FAINT, "not run");
        table_cell(&table, TONE_PLAIN, "%s", figure("%", 1, 100 * result->utilization).text);
        if (rubric->speed_points > 0)
            table_cell(&table, TONE_PLAIN, "%s", speed_of(rubric, result).text);
        if (reference)
            table_cell(&table, TONE_FAINT, "%s", speed_of(rubric, &reference[t]).text);
    }
    show_table(letter, &table);
}

static void show_all(letter_t *letter)
{
    show_account(letter);
    show_failures(letter);
    show_traces(letter);
}

void feedback_page(const student_grade_t *grade, text_t *out)
{
    text_t title = {0};
    text_printf(&title, "Feedback for %s", grade->student->name);
    html_begin(out, text_string(&title),
               "pre { white-space: pre-wrap; }\n.score { font-size: 1.4rem; font-weight: 600; }\n");
    show_all(&(letter_t){grade, true, {.out = out}});
    html_end(out);
    text_free(&title);
}

void feedback_text(const student_grade_t *grade, text_t *out)
{
    show_all(&(letter_t){grade, false, {.out = out}});
}
