/* One student's result as the platforms read it. */
#include "harness/grade/feedback.h"

#include "harness/output/report.h"

static void add_output(value_t *object, text_t *text)
{
    value_string(object, "output", text_string(text));
    value_string(object, "output_format", "text"); /* the default is HTML */
    text_free(text);
}

/* Without a status, a partial score shows as failed. */
static value_t *add_test(value_t *tests, const char *name, bool passed, text_t *output)
{
    value_t *test = value_object(tests, NULL);
    value_string(test, "name", name);
    value_string(test, "name_format", "text");
    value_string(test, "status", passed ? "passed" : "failed");
    value_string(test, "visibility", "visible");
    add_output(test, output);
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

static void add_traces(value_t *tests, const student_grade_t *grade)
{
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        const result_t *result = &grade->evaluation.results[t];
        bool passed = result->status == STATUS_OK;
        text_t text = {0};
        if (passed)
            text_printf(&text, "utilization %.1f%%", 100 * result->utilization);
        if (!isnan(result->cost_per_op))
            text_printf(&text, ", %.1f instructions a request", result->cost_per_op);
        if (passed || feedback_diagnosis(grade, result, &text))
            add_test(tests, subject_can_run(result->subject) ? result->trace->name : "Build",
                     passed, &text);
    }
}

static void export_gradescope(const student_grade_t *grade, text_t *out)
{
    bool passed = grade->subjects.count > 0 && !grade->summary->first_failure;
    double score = grade->summary->score, most = rubric_max_score(grade->assignment->rules.rubric);
    text_t text = {0};
    value_t *root = value_object(NULL, NULL);
    if (grade->unreadable) { /* with no score, Gradescope records none */
        feedback_account(grade, &text);
        add_output(root, &text);
        value_write_json(root, out);
        value_free(root);
        return;
    }
    value_number(root, "score", score);
    text_printf(&text, "Score: %.2f of %g (%s)", score, most, student_grade_status(grade));
    add_output(root, &text);

    feedback_account(grade, &text);
    value_t *tests = value_array(root, "tests"), *whole = add_test(tests, "Score", passed, &text);
    value_number(whole, "score", score);
    value_number(whole, "max_score", most);
    feedback_warnings(grade, &text);
    if (text.length > 0)
        add_test(tests, "Warnings, which cost no points", true, &text);
    add_traces(tests, grade);

    value_t *leaderboard = value_array(root, "leaderboard");
    add_ranking(leaderboard, "Score", score, "desc");
    if (passed) {
        add_ranking(leaderboard, "Utilization", 100 * grade->summary->listed.utilization, "desc");
        add_ranking(leaderboard, "Instructions a request", grade->summary->listed.cost_per_op,
                    "asc");
    }
    value_write_json(root, out);
    value_free(root);
}

static void export_autolab(const student_grade_t *grade, text_t *out)
{
    const strings_t *problem = &grade->assignment->rules.rubric->problem;
    feedback_text(grade, out);
    text_add(out, "\n");
    if (!grade->unreadable)
        report_autolab_line(out, problem->count ? problem->items[problem->count - 1] : NULL,
                            grade->summary);
}

/* Work that is not gradable costs the student no attempt. */
static void export_prairielearn(const student_grade_t *grade, text_t *out)
{
    const result_t *failed = grade->summary->first_failure;
    bool is_gradable =
        grade->subjects.count > 0 && !(failed && failed->status == STATUS_BUILD_ERROR);
    double score = grade->summary->score, most = rubric_max_score(grade->assignment->rules.rubric);
    text_t text = {0};
    value_t *root = value_object(NULL, NULL);
    value_bool(root, "gradable", is_gradable);
    if (is_gradable) {
        value_number(root, "score", fmin(1, score / most));
        text_printf(&text, "Score: %.2f of %g (%s)", score, most, student_grade_status(grade));
    } else {
        text_printf(&text, "It could not be graded (%s).", student_grade_status(grade));
    }
    value_string(root, "message", text_string(&text));
    text_free(&text);
    feedback_text(grade, &text);
    value_string(root, "output", text_string(&text));
    text_free(&text);
    value_write_json(root, out);
    value_free(root);
}

void feedback_export(const student_grade_t *grade, text_t *out)
{
    if (grade->assignment->export == EXPORT_GRADESCOPE)
        export_gradescope(grade, out);
    else if (grade->assignment->export == EXPORT_PRAIRIELEARN)
        export_prairielearn(grade, out);
    else
        export_autolab(grade, out);
}
