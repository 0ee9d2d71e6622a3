/* The class summary: as text for the terminal, and as a page. */
#include "harness/grade/class.h"

#include "harness/base/escape.h"
#include "harness/base/markup.h"
#include "harness/output/html/html.h"

#include <stdlib.h>

#define BANDS 10
#define BAR_WIDTH 40
#define STRAYS_ON_TERMINAL 20

static const char style[] = ".bars td { border: 0; padding: 0.1em 0.6em; }\n"
                            ".bars td:last-child { width: 100%; }\n"
                            ".bars div { height: 1.1em; background: var(--good); }\n"
                            ".bars { width: 100%; max-width: 40rem; }\n";

typedef struct {
    double most;
    size_t bands[BANDS], tallest;
    text_t figures; /* a sentence; empty if nobody has a score */
} distribution_t;

static void add_statuses(text_t *out, const class_t *class)
{
    size_t count = class->roster->students.count;
    strings_t seen = {0};
    text_printf(out, "%zu student%s of the course %s:", count, plural(count),
                class->assignment->rules.course->name);
    for (size_t i = 0; i < count; i++) {
        const char *status = class_status(class, i);
        size_t same = 0;
        for (size_t other = 0; other < count && !strings_have(&seen, status); other++)
            same += strcmp(class_status(class, other), status) == 0;
        if (same > 0) {
            text_printf(out, "%s %zu %s", seen.count ? "," : "", same, status);
            strings_add(&seen, status);
        }
    }
    size_t warned = 0;
    for (size_t i = 0; i < count; i++)
        warned += class->saved[i].warnings > 0;
    if (warned > 0)
        text_printf(out, "; %zu with warnings", warned);
    strings_free(&seen);
}

static int compare_scores(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static distribution_t distribute(const class_t *class)
{
    distribution_t spread = {.most = rubric_max_score(class->assignment->rules.rubric),
                             .tallest = 1};
    LIST_OF(double) scores = {0};
    double sum = 0;
    for (size_t i = 0; i < class->roster->students.count; i++) {
        double score = round(100 * class->saved[i].score) / 100;
        if (isnan(score))
            continue;
        sum += LIST_PUSH(scores, score);
        size_t band = min_u64((uint64_t)(BANDS * score / spread.most), BANDS - 1);
        spread.tallest = max_u64(spread.tallest, ++spread.bands[band]);
    }
    if (scores.count > 0) {
        qsort(scores.items, scores.count, sizeof(double), compare_scores);
        text_printf(&spread.figures,
                    "Scores out of %g: lowest %.1f, median %.1f, mean %.1f, highest %.1f",
                    spread.most, scores.items[0],
                    (scores.items[(scores.count - 1) / 2] + scores.items[scores.count / 2]) / 2,
                    sum / (double)scores.count, scores.items[scores.count - 1]);
    }
    free(scores.items);
    return spread;
}

static label_t band_name(const distribution_t *spread, size_t band)
{
    return units_label("%g to %g", spread->most * (double)band / BANDS,
                       spread->most * (double)(band + 1) / BANDS);
}

static void add_conditions(text_t *out, const assignment_t *assignment)
{
    text_printf(out, "traces:  %zu", assignment->listed);
    if (assignment_hidden_count(assignment) > 0)
        text_printf(out, ", of which %zu hidden", assignment_hidden_count(assignment));
    if (assignment->traces.count > assignment->listed)
        text_printf(out, ", and %zu variant%s", assignment->traces.count - assignment->listed,
                    plural(assignment->traces.count - assignment->listed));
    text_add(out, "\nrubric:  ");
    escape_line(out, assignment->rules.rubric->name);
    text_add(out, "\nsandbox: ");
    sandbox_describe(&assignment->sandbox, out);
    text_add(out, "\n");
}

static void add_strays(text_t *out, const roster_t *roster, size_t most)
{
    for (size_t i = 0; i < min_u64(roster->strays.count, most); i++) {
        text_add(out, "  ");
        escape_line(out, roster->strays.items[i].path);
        text_printf(out, ": %s\n", roster->strays.items[i].why);
    }
    if (roster->strays.count > most)
        text_printf(out, "  and %zu more, which summary.html lists\n", roster->strays.count - most);
}

void class_overview(const class_t *class, text_t *out)
{
    distribution_t spread = distribute(class);
    add_statuses(out, class);
    text_printf(out, "\n%s\n\n", text_string(&spread.figures));
    for (size_t band = BANDS; band-- > 0;) {
        text_printf(out, "%12s %4zu%s", band_name(&spread, band).text, spread.bands[band],
                    spread.bands[band] ? "  " : "");
        for (size_t i = 0; i * spread.tallest < spread.bands[band] * BAR_WIDTH; i++)
            text_add(out, "#");
        text_add(out, "\n");
    }
    text_add(out, "\n");
    add_conditions(out, class->assignment);
    if (class->roster->strays.count > 0)
        text_add(out, "\nNot graded, or not matched to a student:\n");
    add_strays(out, class->roster, STRAYS_ON_TERMINAL);
    text_free(&spread.figures);
}

static void add_bars(text_t *out, const class_t *class)
{
    distribution_t spread = distribute(class);
    markup_element(out, "h2", "Score distribution");
    markup_element(out, "p", "%s", text_string(&spread.figures));
    text_add(out, "<table class=bars>\n");
    for (size_t band = BANDS; band-- > 0;)
        text_printf(out,
                    "<tr><td class=number>%s</td><td class=number>%zu</td>"
                    "<td><div style=\"width: %zu%%\"></div></td></tr>\n",
                    band_name(&spread, band).text, spread.bands[band],
                    (100 * spread.bands[band] + spread.tallest - 1) / spread.tallest);
    text_add(out, "</table>\n");
    text_free(&spread.figures);
}

static void add_figure(table_t *table, int decimals, double figure, const char *unit)
{
    table_cell(table, TONE_PLAIN, "%s",
               isnan(figure) ? "-" : units_label("%.*f%s", decimals, figure, unit).text);
}

static void add_row(table_t *table, const class_t *class, size_t index)
{
    const student_t *student = &class->roster->students.items[index];
    const saved_grade_t *saved = &class->saved[index];
    const char *status = class_status(class, index);
    table_cell(table, TONE_PLAIN, "%s%s", student->name,
               student->main && student->main->late ? " (late)" : "");
    if (!isnan(saved->score))
        table->cells.items[table->cells.count - 1].link =
            text_format("feedback/%s.html", student->slug);
    table_cell(table, strcmp(status, "ok") == 0 ? TONE_GOOD : TONE_BAD, "%s", status);
    add_figure(table, 2, saved->score, "");
    add_figure(table, 1, 100 * saved->utilization, "%");
    if (class->assignment->rules.rubric->speed == SPEED_COST)
        add_figure(table, 1, saved->cost_per_op, "");
    else
        add_figure(table, 0, saved->ops_per_sec / 1e3, "");
    if (class->assignment->rules.rubric->variants > 0)
        add_figure(table, 2, saved->listed_score - saved->variant_score, "");
    char *note = class_note(class, index);
    table_cell(table, TONE_PLAIN, "%s", note);
    free(note);
}

static void add_students(text_t *out, const class_t *class)
{
    const rubric_t *rubric = class->assignment->rules.rubric;
    table_t table = {0};
    table_column(&table, "student", false);
    table_column(&table, "status", false);
    table_column(&table, "score", true);
    table_column(&table, "utilization", true);
    table_column(&table, rubric->speed == SPEED_COST ? "instructions" : "Kops/s", true);
    if (rubric->variants > 0)
        table_column(&table, "gap to variants", true);
    table_column(&table, "note", false);
    for (size_t i = 0; i < class->roster->students.count; i++)
        add_row(&table, class, i);
    markup_element(out, "h2", "Students");
    page_table(&(page_t){.out = out, .html = true}, &table);
}

void class_summary_page(const class_t *class, text_t *out)
{
    text_t text = {0};
    html_begin(out, "Class summary", style);
    add_statuses(&text, class);
    markup_element(out, "p", "%s", text_string(&text));
    text_free(&text);
    add_conditions(&text, class->assignment);
    html_verbatim(out, text_string(&text));
    text_free(&text);
    add_bars(out, class);
    if (class->roster->strays.count > 0) {
        markup_element(out, "h2", "Not graded, or not matched to a student");
        add_strays(&text, class->roster, SIZE_MAX);
        html_verbatim(out, text_string(&text));
        text_free(&text);
    }
    add_students(out, class);
    html_end(out);
}
