#include "harness/grade/record.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/grade/feedback.h"
#include "harness/report/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#define AT(member) offsetof(record_t, member)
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
    {"kind", CONF_WORD, AT(kind), NULL, NULL},
    {"failed_trace", CONF_SIZE, AT(failed_trace), NULL, NULL},
    {"fingerprint", CONF_SIZE, AT(fingerprint), NULL, NULL},
    {NULL, CONF_WORD, 0, NULL, NULL},
};

char *record_path(const char *folder, const char *part, const student_t *student,
                  const char *ending)
{
    return text_format("%s/%s/%s%s", folder, part, student->slug, ending);
}

uint64_t record_fingerprint(const exam_t *exam, const student_t *student)
{
    uint64_t print = fingerprint_string(fingerprint_string(exam->fingerprint, student->name),
                                        student->main ? student->main->name : NULL);
    for (const handin_t *file = student->files.items;
         file < student->files.items + student->files.count; file++) {
        const char *name = roster_source_name(student, file);
        if (name)
            print = fingerprint_file(fingerprint_string(print, name), file->path);
    }
    return print;
}

record_t record_blank(void)
{
    record_t record = {0};
    for (const conf_field_t *field = fields; field->key; field++)
        if (field->type == CONF_NUMBER)
            memcpy((char *)&record + field->offset, &(double){UNMEASURED}, sizeof(double));
    return record;
}

void record_free(record_t *record)
{
    conf_free(fields, record);
    text_free(&record->results);
    *record = record_blank();
}

static void write_row(const marking_t *marking, uint64_t fingerprint, text_t *out)
{
    const program_t *program = marking->subjects.count ? marking->subjects.items->program : NULL;
    record_t record = record_blank();
    record.score = marking->score;
    if (marking->subjects.count > 0) {
        const score_t *score = &marking->listed.score;
        if (marking->listed.valid || score->credit > 0) {
            record.utilization = score->utilization;
            record.cost_per_op = score->cost_per_op;
            record.ops_per_sec = score->ops_per_sec;
        }
        record.passed = (double)(marking->listed.passed + marking->variants.passed);
    }
    if (marking->variants.score.rubric) {
        record.listed_score = marking->listed.score.total;
        record.variant_score = marking->variants.score.total;
    }
    if (program) {
        record.bits = program->entry.bits;
        record.globals = (double)program->global_bytes;
    }
    text_printf(out, "schema = %d\nstatus = %s\n", SCHEMA, marking_status(marking));
    for (const conf_field_t *field = fields; field->key; field++) {
        double figure = UNMEASURED;
        if (field->type == CONF_NUMBER)
            memcpy(&figure, (char *)&record + field->offset, sizeof figure);
        if (isfinite(figure))
            text_printf(out, "%s = %.9f\n", field->key, figure);
    }
    if (marking->first_failure)
        text_printf(out, "kind = %s\nfailed_trace = %td\n", marking->first_failure->error.kind,
                    marking->first_failure - marking->evaluation.results);
    else if (marking->no_cost.length > 0)
        text_add(out, "kind = uncounted\n");
    text_printf(out, "fingerprint = 0x%" PRIx64 "\n", fingerprint);
}

/* The teacher's copy has the traces' real names. */
static void write_results(const marking_t *marking, text_t *out)
{
    value_t *rows = value_array(NULL, NULL);
    for (size_t t = 0; t < marking->evaluation.trace_count; t++) {
        result_t result = marking->evaluation.results[t];
        trace_t trace = *result.trace;
        trace.name = marking->exam->origins.items[t];
        result.trace = &trace;
        report_result(rows, &result);
    }
    value_write_json(rows, out);
    value_free(rows);
}

static bool save(const char *folder, const char *part, const marking_t *marking, const char *ending,
                 text_t *content, text_t *error)
{
    char *path = record_path(folder, part, marking->student, ending);
    bool saved = outfile_write(path, content, error);
    free(path);
    text_free(content);
    return saved;
}

bool record_save(const char *folder, const marking_t *marking, uint64_t fingerprint, text_t *error)
{
    text_t out = {0};
    char *row = record_path(folder, "records", marking->student, ".txt");
    unlink(row); /* or an old row could vouch for new files */
    free(row);
    feedback_page(marking, &out);
    if (!save(folder, "feedback", marking, ".html", &out, error))
        return false;
    if (marking->exam->export != EXPORT_NONE) {
        feedback_export(marking, &out);
        if (!save(folder, "records", marking, ".out", &out, error))
            return false;
    }
    write_results(marking, &out);
    if (!save(folder, "records", marking, ".json", &out, error))
        return false;
    write_row(marking, fingerprint, &out);
    return save(folder, "records", marking, ".txt", &out, error);
}

bool record_load(record_t *record, const char *folder, const student_t *student,
                 uint64_t fingerprint)
{
    char *row = record_path(folder, "records", student, ".txt"),
         *results = record_path(folder, "records", student, ".json");
    char *page = record_path(folder, "feedback", student, ".html");
    text_t ignored = {0};
    *record = record_blank();
    bool loaded = conf_read(row, NULL, fields, record, &ignored) && record->schema == SCHEMA &&
                  record->fingerprint == fingerprint && record->status && access(page, F_OK) == 0 &&
                  paths_read_file(results, 64 * MIB, &record->results, &ignored) &&
                  text_ends_with(text_string(&record->results), "]\n");
    if (!loaded)
        record_free(record);
    text_free(&ignored);
    free(page);
    free(results);
    free(row);
    return loaded;
}
