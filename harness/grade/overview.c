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
        double score = class_score(class, i);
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

static void add_names(text_t *out, const roster_t *roster)
{
    static const char *const kinds[] = {[LIST_GENERIC] = "a list",
                                        [LIST_CANVAS] = "Canvas's gradebook",
                                        [LIST_MOODLE] = "Moodle's worksheet",
                                        [LIST_AUTOLAB] = "Autolab's roster",
                                        [LIST_PRAIRIELEARN] = "PrairieLearn's sheet"};
    text_add(out, "names:   ");
    for (scheme_t scheme = SCHEME_CANVAS; scheme <= SCHEME_PLAIN; scheme++)
        if (roster->schemes & 1U << scheme)
            text_printf(out, "%s (%s)%s", naming_scheme_name(scheme), naming_example(scheme),
                        roster->schemes >> scheme > 1 ? ", " : "");
    text_add(out, roster->chosen ? "\n" : "; --names overrides\n");
    size_t counts[FATE_COUNT] = {0};
    for (size_t i = 0; i < roster->files.count; i++)
        counts[roster->files.items[i]->fate]++;
    text_printf(out, "files:   %zu", roster->files.count);
    for (fate_t fate = FATE_GRADED, listed = 0; fate < FATE_COUNT; fate++)
        if (counts[fate] > 0)
            text_printf(out, "%s %zu %s", listed++ ? "," : ":", counts[fate], fate_name(fate));
    text_add(out, "\n");
    if (counts[FATE_SUPERSEDED] > 0)
        text_printf(out, "         %zu superseded file%s not graded; files.csv lists them\n",
                    counts[FATE_SUPERSEDED], counts[FATE_SUPERSEDED] == 1 ? " is" : "s are");
    if (roster->list) {
        text_add(out, "roster:  ");
        escape_line(out, roster->list->name);
        text_printf(out, ", %s of %zu\n", kinds[roster->list->kind], roster->list->people.count);
    }
}

static void add_lateness(text_t *out, const roster_t *roster, const rubric_t *rubric)
{
    size_t late = 0, unknown = 0, untimed = 0;
    for (const student_t *student = roster->students.items;
         student < roster->students.items + roster->students.count; student++) {
        late += student->penalty.late == LATE_YES;
        unknown += student->penalty.late == LATE_UNKNOWN && !student->is_absent;
        untimed += !student->lateness.handed_in && !student->is_absent;
    }
    if (late == 0 && !roster->due && rubric->late_penalty == 0)
        return;
    text_printf(out, "late:    %zu", late);
    if (unknown > 0)
        text_printf(out, ", and unknown for %zu", unknown);
    if (rubric->late_penalty > 0)
        text_printf(out, "; it costs %g%% a day", 100 * rubric->late_penalty);
    else
        text_add(out, "; the rubric has no late_penalty");
    if (rubric->late_grace > 0)
        text_printf(out, ", after %g minutes of grace", rubric->late_grace / 60);
    text_add(out, "\n");
    char due[64];
    if (!roster->due || !strftime(due, sizeof due, "%Y-%m-%d %H:%M:%S %z", localtime(&roster->due)))
        return;
    text_printf(out, "due:     %s", due);
    if (untimed > 0)
        text_printf(out, "; not applied to %zu for whom the download has no time", untimed);
    text_add(out, "\n");
}

static void add_conditions(text_t *out, const class_t *class)
{
    const assignment_t *assignment = class->assignment;
    add_names(out, class->roster);
    add_lateness(out, class->roster, assignment->rules.rubric);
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

static bool is_unreadable(const class_t *class, size_t student)
{
    return strcmp(class_status(class, student), "unreadable") == 0;
}

static bool has_rivals(const class_t *class, size_t student)
{
    return class->roster->students.items[student].has_rivals && !is_unreadable(class, student);
}

static bool is_guessed(const class_t *class, size_t student)
{
    return *class->roster->students.items[student].notes && !is_unreadable(class, student) &&
           !has_rivals(class, student);
}

static bool is_absent(const class_t *class, size_t student)
{
    return class->roster->students.items[student].is_absent && !is_unreadable(class, student);
}

/* Names the students that `is_meant` picks, with their notes. */
static void add_named(text_t *out, const class_t *class, const char *heading,
                      bool (*is_meant)(const class_t *, size_t), size_t most)
{
    size_t count = 0;
    for (size_t i = 0; i < class->roster->students.count; i++) {
        if (!is_meant(class, i) || count++ >= most)
            continue;
        if (count == 1)
            text_printf(out, "\n%s:\n", heading);
        char *note = class_note(class, i);
        text_add(out, "  ");
        escape_line(out, class->roster->students.items[i].name);
        text_add(out, ": ");
        escape_line(out, note);
        text_add(out, "\n");
        free(note);
    }
    if (count > most)
        text_printf(out, "  and %zu more, which summary.html lists\n", count - most);
}

static void add_superseded(text_t *out, const roster_t *roster)
{
    text_t lines = {0};
    for (size_t i = 0; i < roster->files.count; i++) {
        if (roster->files.items[i]->fate != FATE_SUPERSEDED)
            continue;
        escape_line(&lines, roster->files.items[i]->shown);
        text_add(&lines, ": ");
        escape_line(&lines, roster->files.items[i]->reason);
        text_add(&lines, "\n");
    }
    if (lines.length > 0) {
        markup_element(out, "h2", "Superseded");
        html_verbatim(out, text_string(&lines));
    }
    text_free(&lines);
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
    add_conditions(out, class);
    add_named(out, class, "Handed in but unreadable, so with no score", is_unreadable, SIZE_MAX);
    add_named(out, class, "On the roster only, so with no score", is_absent, STRAYS_ON_TERMINAL);
    add_named(out, class, "Handed in several allocators", has_rivals, SIZE_MAX);
    add_named(out, class, "To check", is_guessed, STRAYS_ON_TERMINAL);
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
               student->penalty.late == LATE_YES ? " (late)" : "");
    if (saved->fingerprint)
        table->cells.items[table->cells.count - 1].link =
            text_format("feedback/%s.html", student->slug);
    table_cell(table, strcmp(status, "ok") == 0 ? TONE_GOOD : TONE_BAD, "%s", status);
    add_figure(table, 2, class_score(class, index), "");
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
    add_conditions(&text, class);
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
    add_superseded(out, class->roster);
    html_end(out);
}
