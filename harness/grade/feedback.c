/* The score with its working, the failures, and a table of the traces. */
#include "harness/grade/feedback.h"

#include "harness/output/advice/advice.h"
#include "harness/output/html/html.h"
#include "harness/output/report.h"

#include <stdlib.h>
#include <unistd.h>

PRINTF_LIKE(3) static void say(page_t *page, tone_t tone, const char *format, ...)
{
    text_t words = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&words, format, arguments);
    va_end(arguments);
    capture_defuse(&words); /* a file's name could pass for a line of scores */
    page_sentence(page, tone, "%s", text_string(&words));
    text_free(&words);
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

static void show_measures(page_t *page, const score_t *score)
{
    static const char *const titles[] = {"measure", "yours", "no points at", "all at", "points"};
    const rubric_t *rubric = score->rubric;
    bool in_kops = rubric->speed == SPEED_KOPS;
    table_t table = {0};
    for (size_t i = 0; i < COUNT_OF(titles); i++)
        table_column(&table, titles[i], i > 0);
    add_measure(&table, "traces passed", units_label("%zu", score->passed),
                (ramp_t){0, (double)score->traces}, "", score->correctness_points,
                rubric->correctness_points);
    add_measure(&table, "utilization", figure("%", 2, 100 * score->utilization),
                (ramp_t){100 * rubric->utilization_ramp.low, 100 * rubric->utilization_ramp.high},
                "%", score->utilization_points, rubric->utilization_points);
    add_measure(&table, "mean utilization", figure("%", 2, 100 * score->mean_utilization),
                (ramp_t){0, 100}, "%", score->mean_utilization_points,
                rubric->mean_utilization_points);
    add_measure(&table, in_kops ? "Kops/s" : "speed", figure("", in_kops ? 0 : 3, score->speed),
                rubric->speed_ramp, "", score->speed_points, rubric->speed_points);
    page_table(page, &table);
}

static void explain_speed(page_t *page, const score_t *score)
{
    const rubric_t *rubric = score->rubric;
    bool by_cost = rubric->speed == SPEED_COST;
    const char *mean = by_cost ? "a mean over the traces" : "a harmonic mean over the traces";
    if (rubric->speed_mean == SPEED_GEOMETRIC)
        mean = "a geometric mean over the traces";
    if (rubric->speed_mean == SPEED_ARITHMETIC)
        mean = by_cost ? "a harmonic mean over the traces" : "a mean over the traces";
    if (rubric->speed_mean == SPEED_TOTAL)
        mean = "taken over all requests together";
    label_t scale = rubric->reference_scale == 1
                        ? units_label("%s", "")
                        : units_label(", divided by %g", rubric->reference_scale);
    if (by_cost && !isnan(score->cost_per_op))
        say(page, TONE_PLAIN,
            "Speed is the %.1f instructions a request of the reference allocator, %s, over your "
            "%.1f%s. Each is %s.",
            score->reference_cost_per_op, rubric->reference, score->cost_per_op, scale.text, mean);
    else if (rubric->speed == SPEED_RATIO)
        say(page, TONE_PLAIN,
            "Speed is your %.0f Kops/s over the %.0f of the reference allocator, %s%s%s. Each is "
            "%s.",
            score->ops_per_sec / 1e3, score->reference_ops_per_sec / 1e3, rubric->reference,
            isinf(rubric->reference_cap) ? ""
                                         : units_label(" (at most %g)", rubric->reference_cap).text,
            scale.text, mean);
}

static void show_working(page_t *page, const char *title, const score_t *score)
{
    const rubric_t *rubric = score->rubric;
    say(page, TONE_PLAIN, "%s: %.2f points, with %zu of %zu passed.", title, score->total,
        score->passed, score->traces);
    if (score->credit == 0) {
        if (score->correctness_points > 0)
            say(page, TONE_BAD, "Only the %g points for the share of traces passed can be earned.",
                rubric->correctness_points);
        else if (score->passed < score->traces && rubric->failure == FAILURE_ZERO_ALL)
            say(page, TONE_BAD, "Any failure scores 0.");
        else if (score->utilization < rubric->min_utilization)
            say(page, TONE_BAD, "A utilization under %g%% scores 0; yours is %.1f%%.",
                100 * rubric->min_utilization, 100 * score->utilization);
        else if (score->speed < rubric->min_speed)
            say(page, TONE_BAD, "A speed under %g scores 0; yours is %.3g.", rubric->min_speed,
                score->speed);
        else
            say(page, TONE_BAD, "Nothing that carries points passed.");
        return;
    }
    show_measures(page, score);
    if (rubric->speed_points > 0)
        explain_speed(page, score);
    if (rubric->combine == COMBINE_PER_TRACE)
        say(page, TONE_PLAIN,
            "Each trace is scored by itself, a failed one as 0, and those scores are averaged.");
    else if (rubric->combine == COMBINE_GEOMETRIC)
        say(page, TONE_PLAIN, "The score is the geometric mean of the two shares.");
    if (score->credit < 1)
        say(page, TONE_PLAIN,
            "The points are for the traces that passed, times the share of traces that did.");
    if (score->utilization < rubric->utilization_threshold)
        say(page, TONE_BAD, "A utilization under %g%% earns none of its points.",
            100 * rubric->utilization_threshold);
    if (rubric->round_up)
        say(page, TONE_PLAIN, "The score is rounded up to a whole point.");
    else if (rubric->whole_points)
        say(page, TONE_PLAIN, "Fractions of a point are dropped.");
}

static void show_penalty(page_t *page, const student_grade_t *grade)
{
    penalty_t penalty = grade->student->penalty;
    label_t days = units_label("%.0f day%s ", penalty.days, penalty.days == 1 ? "" : "s");
    if (penalty.penalty > 0)
        say(page, TONE_BAD, "It was %slate, which costs %g%% of the %.2f points that it earned.",
            isnan(penalty.days) ? "" : days.text, 100 * penalty.penalty, grade->summary->score);
}

static void show_no_score(page_t *page, const student_grade_t *grade)
{
    say(page, TONE_STRONG, "There is no score.");
    if (grade->unreadable)
        say(page, TONE_BAD, "It was not graded, because %s.", grade->unreadable);
    else
        say(page, TONE_BAD, "No work of yours was found.");
}

static void show_account(page_t *page, const student_grade_t *grade)
{
    const summary_t *summary = grade->summary;
    const rubric_t *rubric = grade->assignment->rules.rubric;
    if (grade->subjects.count == 0 && isnan(summary->score)) {
        show_no_score(page, grade);
        return;
    }
    say(page, TONE_STRONG, "Score: %.2f of %g", student_grade_score(grade),
        rubric_max_score(rubric));
    show_penalty(page, grade);
    if (grade->subjects.count == 0) {
        say(page, TONE_BAD, "No C file was handed in.");
        return;
    }
    const subject_t *subject = grade->subjects.items;
    text_t about = {0};
    report_subject(subject, &about);
    say(page, TONE_PLAIN, "%s: %s.", subject->name, text_string(&about));
    text_free(&about);
    for (size_t i = 0; i < subject->notes.count; i++)
        say(page, TONE_PLAIN, "%s: %s.", subject->name, subject->notes.items[i]);
    if (summary->no_cost.length > 0)
        say(page, TONE_BAD, "It earns no points for speed, because %s.",
            text_string(&summary->no_cost));

    page_heading(page, "How the score was computed");
    show_working(page, "On the traces", &summary->listed);
    if (rubric->variants > 0 && summary->listed.credit > 0) {
        show_working(page, "On their variants, which have other sizes", &summary->variants);
        say(page, TONE_PLAIN,
            "The gap between the two is %.2f points. The variants make %g%% of the score.",
            summary->listed.total - summary->variants.total, 100 * rubric->variant_share);
    }
}

void feedback_account(const student_grade_t *grade, text_t *out)
{
    show_account(&(page_t){.out = out}, grade);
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
    bool was_run = subject_can_run(result->subject); /* if not, it fails every trace alike */
    if (result->status == STATUS_OK || result->failure.kind == FAULT_NOT_RUN ||
        (!was_run && result != grade->summary->first_failure))
        return false;
    if (was_run && grade->assignment->secret[result - grade->evaluation.results]) {
        text_printf(out, "%s: %s (%s); its requests are not shown", result->trace->name,
                    status_name(result->status), failure_kind_name(result->failure.kind));
        failure_write_details(&result->failure, DETAIL_SOURCE, out);
    } else {
        report_failure_text(result, DETAIL_ALL, out);
        if (result->output)
            text_printf(out, "\nIt printed:\n%s", result->output);
    }
    drop_working_folder(out);
    capture_defuse(out);
    return true;
}

static void show_failures(page_t *page, const student_grade_t *grade)
{
    if (grade->summary->first_failure)
        page_heading(page, "What went wrong");
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        text_t text = {0};
        if (!feedback_diagnosis(grade, &grade->evaluation.results[t], &text))
            continue;
        page_verbatim(page, TONE_PLAIN, text_string(&text));
        text_free(&text);
    }
}

/* Each kind once, from the first trace that has it. */
void feedback_warnings(const student_grade_t *grade, text_t *out)
{
    bool told[FAULT_KINDS] = {0};
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        const result_t *result = &grade->evaluation.results[t];
        for (size_t i = 0; i < result->warnings.count; i++) {
            const failure_t *warning = &result->warnings.items[i];
            if (told[warning->kind])
                continue;
            told[warning->kind] = true;
            if (grade->assignment->secret[t]) {
                text_printf(out, "%s: warning: %s", result->trace->name,
                            failure_kind_name(warning->kind));
                failure_write_details(warning, DETAIL_SOURCE, out);
            } else {
                report_warning_text(result, warning, DETAIL_ALL, out);
            }
            text_add(out, "\n");
        }
    }
    capture_defuse(out);
}

static void show_warnings(page_t *page, const student_grade_t *grade)
{
    text_t text = {0};
    feedback_warnings(grade, &text);
    if (text.length > 0) {
        page_heading(page, "Warnings, which cost no points");
        page_verbatim(page, TONE_PLAIN, text_string(&text));
    }
    text_free(&text);
}

static label_t speed_of(const rubric_t *rubric, const result_t *result)
{
    return rubric->speed == SPEED_COST ? figure("", 1, result->cost_per_op)
                                       : figure("", 0, result->ops_per_sec / 1e3);
}

static void show_traces(page_t *page, const student_grade_t *grade)
{
    const rubric_t *rubric = grade->assignment->rules.rubric;
    const result_t *reference = grade->summary->reference;
    if (grade->subjects.count == 0 || !subject_can_run(grade->subjects.items))
        return;
    page_heading(page, "Each trace");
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
        if (result->failure.kind != FAULT_NOT_RUN)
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
    page_table(page, &table);
}

static void show_advice(page_t *page, const student_grade_t *grade)
{
    if (!grade->advice.evaluation)
        return;
    page_heading(page, "How to do better");
    advice_write(&grade->advice, page);
    say(page, TONE_FAINT,
        "mdriver explain also measures what each change would gain, and where the time goes.");
}

static void show_all(page_t *page, const student_grade_t *grade)
{
    show_account(page, grade);
    show_failures(page, grade);
    show_warnings(page, grade);
    show_traces(page, grade);
    show_advice(page, grade);
}

void feedback_page(const student_grade_t *grade, text_t *out)
{
    text_t title = {0};
    text_printf(&title, "Feedback for %s", grade->student->label);
    html_begin(
        out, text_string(&title),
        "pre { white-space: pre-wrap; }\np.strong { font-size: 1.4rem; font-weight: 600; }\n");
    show_all(&(page_t){.out = out, .html = true}, grade);
    html_end(out);
    text_free(&title);
}

void feedback_text(const student_grade_t *grade, text_t *out)
{
    show_all(&(page_t){.out = out}, grade);
}
