/* The class summary: as text for the terminal, and as a page. */
#include "harness/grade/session.h"

#include "harness/base/escape.h"
#include "harness/base/markup.h"
#include "harness/html/html.h"

#include <stdlib.h>

#define BANDS 10
#define BAR_WIDTH 40

static void add_statuses(text_t *out, const session_t *session)
{
    size_t count = session->roster->students.count;
    strings_t seen = {0};
    text_printf(out, "%zu student%s of the course %s:", count, plural(count),
                session->exam->course->name);
    for (size_t i = 0; i < count; i++) {
        const char *status = session_status(session, i);
        size_t same = 0;
        for (size_t other = 0; other < count && !strings_have(&seen, status); other++)
            same += strcmp(session_status(session, other), status) == 0;
        if (same > 0) {
            text_printf(out, "%s %zu %s", seen.count ? "," : "", same, status);
            strings_add(&seen, status);
        }
    }
    text_add(out, "\n");
    strings_free(&seen);
}

static int compare_scores(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void add_distribution(text_t *out, const session_t *session)
{
    double most = marking_max_score(session->exam->rubric), sum = 0;
    LIST_OF(double) scores = {0};
    size_t bands[BANDS] = {0}, tallest = 1;
    for (size_t i = 0; i < session->roster->students.count; i++) {
        double score = session->records[i].score;
        if (isnan(score))
            continue;
        sum += LIST_PUSH(scores, score);
        tallest = max_u64(tallest, ++bands[min_u64((uint64_t)(BANDS * score / most), BANDS - 1)]);
    }
    if (scores.count == 0)
        return;
    qsort(scores.items, scores.count, sizeof(double), compare_scores);
    text_printf(out, "scores out of %g: lowest %.1f, median %.1f, mean %.1f, highest %.1f\n\n",
                most, scores.items[0],
                (scores.items[(scores.count - 1) / 2] + scores.items[scores.count / 2]) / 2,
                sum / (double)scores.count, scores.items[scores.count - 1]);
    for (size_t band = BANDS; band-- > 0;) {
        text_printf(out, "%5g to %-5g %4zu%s", most * (double)band / BANDS,
                    most * (double)(band + 1) / BANDS, bands[band], bands[band] ? "  " : "");
        for (size_t i = 0; i * tallest < bands[band] * BAR_WIDTH; i++)
            text_add(out, "#");
        text_add(out, "\n");
    }
    free(scores.items);
}

void session_overview(const session_t *session, text_t *out)
{
    const sandbox_t *sandbox = &session->exam->sandbox;
    add_statuses(out, session);
    add_distribution(out, session);
    text_printf(out, "\nrubric: %s\nsandbox: %s, %s, resource limits\n", session->rubric_name,
                sandbox->landlock ? "Landlock" : "NO Landlock",
                sandbox->seccomp ? "seccomp" : "NO seccomp");
    if (session->roster->strays.count > 0)
        text_add(out, "\nNot graded, or not matched to a student:\n");
    for (size_t i = 0; i < session->roster->strays.count; i++) {
        text_add(out, "  ");
        escape_line(out, session->roster->strays.items[i].path);
        text_printf(out, ": %s\n", session->roster->strays.items[i].why);
    }
}

static void add_row(text_t *out, const session_t *session, size_t index)
{
    const student_t *student = &session->roster->students.items[index];
    const record_t *record = &session->records[index];
    const char *status = session_status(session, index);
    text_add(out, "<tr><td><a href=\"feedback/");
    for (const unsigned char *c = (const unsigned char *)student->slug; *c; c++)
        text_printf(out, *c < 0x80 ? "%c" : "%%%02X", *c);
    text_add(out, ".html\">");
    markup_text(out, student->name);
    text_add(out, "</a></td>");
    markup_element(out, strcmp(status, "ok") == 0 ? "td class=good" : "td class=bad", "%s", status);
    markup_element(out, "td class=number", "%s",
                   isnan(record->score) ? "-" : units_label("%.2f", record->score).text);
    markup_element(
        out, "td class=number", "%s",
        isnan(record->utilization) ? "-" : units_label("%.1f%%", 100 * record->utilization).text);
    char *note = session_note(session, index);
    markup_element(out, "td", "%s", note);
    free(note);
    text_add(out, "</tr>\n");
}

void session_summary_page(const session_t *session, text_t *out)
{
    text_t overview = {0};
    session_overview(session, &overview);
    html_begin(out, "Class summary", NULL);
    html_verbatim(out, text_string(&overview));
    text_add(out, "<div class=scroll><table>\n<thead><tr><th>student</th><th>status</th><th "
                  "class=number>score</th>"
                  "<th class=number>utilization</th><th>note</th></tr></thead>\n<tbody>\n");
    for (size_t i = 0; i < session->roster->students.count; i++)
        add_row(out, session, i);
    text_add(out, "</tbody></table></div>\n");
    html_end(out);
    text_free(&overview);
}
