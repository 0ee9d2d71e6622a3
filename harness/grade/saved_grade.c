/* Writes a student's files in the grading folder, and reads them back. */
#include "harness/grade/saved_grade.h"

#include "harness/base/fingerprint.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/grade/feedback.h"
#include "harness/output/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#define AT(member) offsetof(saved_grade_t, member)
#define FIGURE(member) #member, CONF_NUMBER, AT(member), NULL, NULL
#define SCHEMA 1
/* The fingerprint is written last, so that a file cut short has none. */
static const conf_field_t fields[] = {
    {"schema", CONF_SIZE, AT(schema), NULL, NULL},
    {"status", CONF_WORD, AT(status), NULL, NULL},
    {FIGURE(score)},
    {FIGURE(utilization)},
    {FIGURE(cost_per_op)},
    {FIGURE(ops_per_sec)},
    {FIGURE(listed_score)},
    {FIGURE(variant_score)},
    {FIGURE(passed)},
    {FIGURE(bits)},
    {FIGURE(globals)},
    {FIGURE(warnings)},
    {"other_width", CONF_BOOL, AT(other_width), NULL, NULL},
    {"overclaimed", CONF_BOOL, AT(overclaimed), NULL, NULL},
    {"kind", CONF_WORD, AT(kind), NULL, NULL},
    {"failed_trace", CONF_SIZE, AT(failed_trace), NULL, NULL},
    {"fingerprint", CONF_SIZE, AT(fingerprint), NULL, NULL},
    {NULL, CONF_WORD, 0, NULL, NULL},
};

char *saved_grade_path(const char *folder, const char *part, const student_t *student,
                       const char *ending)
{
    return text_format("%s/%s/%s%s", folder, part, student->slug, ending);
}

uint64_t saved_grade_fingerprint(const assignment_t *assignment, const student_t *student)
{
    text_t facts = {0}; /* all that the feedback tells, apart from what the files do */
    text_printf(&facts, "%s\n%s\n%s\n%s\n%d", student->label,
                student->main ? student->main->source : "",
                student->unreadable ? student->unreadable : "",
                student->unread ? student->unread : "", student->is_absent);
    if (student->penalty.penalty > 0)
        text_printf(&facts, " %g %g", student->penalty.penalty, student->penalty.days);
    uint64_t print = fingerprint_string(assignment->fingerprint, facts.bytes);
    text_free(&facts);
    for (const handin_t *file = student->files.items;
         file < student->files.items + student->files.count; file++)
        if (file->source)
            print = fingerprint_file(fingerprint_string(print, file->source), file->node->path);
    return print;
}

saved_grade_t saved_grade_blank(void)
{
    saved_grade_t saved = {0};
    for (const conf_field_t *field = fields; field->key; field++)
        if (field->type == CONF_NUMBER)
            memcpy((char *)&saved + field->offset, &(double){UNMEASURED}, sizeof(double));
    return saved;
}

void saved_grade_free(saved_grade_t *saved)
{
    conf_free(fields, saved);
    text_free(&saved->results);
    *saved = saved_grade_blank();
}

static void write_row(const student_grade_t *grade, uint64_t fingerprint, text_t *out)
{
    const program_t *program = grade->subjects.count ? grade->subjects.items->program : NULL;
    saved_grade_t saved = saved_grade_blank();
    const summary_t *summary = grade->summary;
    saved.score = summary->score;
    if (grade->subjects.count > 0) {
        const score_t *score = &summary->listed;
        if (score->passed == score->traces || score->credit > 0) {
            saved.utilization = score->utilization;
            saved.cost_per_op = score->cost_per_op;
            saved.ops_per_sec = score->ops_per_sec;
        }
        saved.passed = (double)summary->passed;
        saved.warnings = 0;
        for (size_t t = 0; t < grade->evaluation.trace_count; t++)
            saved.warnings += grade->evaluation.results[t].warnings.count > 0;
    }
    if (summary->variants.rubric) {
        saved.listed_score = summary->listed.total;
        saved.variant_score = summary->variants.total;
    }
    if (program) {
        saved.bits = program->entry.bits;
        saved.globals = (double)program->global_bytes;
    }
    text_printf(out, "schema = %d\nstatus = %s\n", SCHEMA, student_grade_status(grade));
    for (const conf_field_t *field = fields; field->key; field++) {
        double figure = UNMEASURED;
        if (field->type == CONF_NUMBER)
            memcpy(&figure, (char *)&saved + field->offset, sizeof figure);
        if (isfinite(figure))
            text_printf(out, "%s = %.9f\n", field->key, figure);
    }
    if (summary->first_failure)
        text_printf(out, "kind = %s\nfailed_trace = %td\n",
                    failure_kind_name(summary->first_failure->failure.kind),
                    summary->first_failure - grade->evaluation.results);
    else if (summary->no_cost.length > 0)
        text_add(out, "kind = uncounted\n");
    if (program && grade->subjects.items->other_width)
        text_add(out, "other_width = yes\n");
    if (summary->overclaimed)
        text_add(out, "overclaimed = yes\n");
    text_printf(out, "fingerprint = 0x%" PRIx64 "\n", fingerprint);
}

/* The teacher's copy has the traces' real names. */
static void write_results(const student_grade_t *grade, text_t *out)
{
    value_t *rows = value_array(NULL, NULL);
    for (size_t t = 0; t < grade->evaluation.trace_count; t++) {
        result_t result = grade->evaluation.results[t];
        trace_t trace = *result.trace;
        trace.name = grade->assignment->origins.items[t];
        result.trace = &trace;
        report_result(rows, &result);
    }
    value_write_json(rows, out);
    value_free(rows);
}

static bool save(const char *folder, const char *part, const student_grade_t *grade,
                 const char *ending, text_t *content, text_t *error)
{
    char *path = saved_grade_path(folder, part, grade->student, ending);
    bool saved = outfile_write(path, content, error);
    free(path);
    text_free(content);
    return saved;
}

bool saved_grade_save(const char *folder, const student_grade_t *grade, uint64_t fingerprint,
                      text_t *error)
{
    text_t out = {0};
    char *row = saved_grade_path(folder, "records", grade->student, ".txt");
    unlink(row); /* or an old row could vouch for new files */
    free(row);
    feedback_page(grade, &out);
    if (!save(folder, "feedback", grade, ".html", &out, error))
        return false;
    if (grade->assignment->export != EXPORT_NONE) {
        feedback_export(grade, &out);
        if (!save(folder, "records", grade, ".out", &out, error))
            return false;
    }
    write_results(grade, &out);
    if (!save(folder, "records", grade, ".json", &out, error))
        return false;
    write_row(grade, fingerprint, &out);
    return save(folder, "records", grade, ".txt", &out, error);
}

bool saved_grade_load(saved_grade_t *saved, const char *folder, const student_t *student,
                      uint64_t fingerprint)
{
    char *row = saved_grade_path(folder, "records", student, ".txt"),
         *results = saved_grade_path(folder, "records", student, ".json");
    char *page = saved_grade_path(folder, "feedback", student, ".html");
    text_t ignored = {0};
    *saved = saved_grade_blank();
    bool loaded = conf_read(row, NULL, fields, saved, &ignored) && saved->schema == SCHEMA &&
                  saved->fingerprint == fingerprint && saved->status && access(page, F_OK) == 0 &&
                  paths_read_file(results, 64 * MIB, &saved->results, &ignored) &&
                  text_ends_with(text_string(&saved->results), "]\n");
    if (!loaded)
        saved_grade_free(saved);
    text_free(&ignored);
    free(page);
    free(results);
    free(row);
    return loaded;
}
