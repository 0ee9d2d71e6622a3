/* grades.csv, grades.json and the gradebooks. Scripts depend on these fields: add, and never
 * rename. Under a rubric that counts instructions, nothing in grades.csv varies from run to run. */
#include "harness/grade/session.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/report/report.h"

#include <stdlib.h>

const char *session_status(const session_t *session, size_t student)
{
    return session->records[student].status ? session->records[student].status : "pending";
}

char *session_note(const session_t *session, size_t student)
{
    const record_t *record = &session->records[student];
    const strings_t *traces = &session->exam->origins;
    const student_t *owner = &session->roster->students.items[student];
    if (!owner->main)
        return memory_copy_string(owner->files.count > 0
                                      ? "no C file was handed in; archives are not unpacked"
                                      : "no file was handed in");
    if (!record->kind || record->failed_trace >= traces->count)
        return memory_copy_string("");
    if (strcmp(record->kind, "uncounted") == 0)
        return memory_copy_string(
            "its instructions cannot be counted, so it has no points for speed");
    if (strcmp(record->kind, "build") == 0 || strcmp(record->kind, "globals") == 0)
        return memory_copy_string(*record->kind == 'b' ? "it does not build"
                                                       : "too many bytes of globals");
    return text_format("%s, on %s", record->kind,
                       paths_base_name(traces->items[record->failed_trace]));
}

static double rounded(double figure, double scale)
{
    return round(figure * scale) / scale;
}

static value_t *add_student(value_t *rows, const session_t *session, size_t index)
{
    const student_t *student = &session->roster->students.items[index];
    const record_t *record = &session->records[index];
    char *note = session_note(session, index),
         *page = text_format("feedback/%s.html", student->slug);
    value_t *row = value_object(rows, NULL);
    value_string(row, "student", student->name);
    value_string(row, "status", session_status(session, index));
    value_number(row, "score", rounded(record->score, 100));
    value_string(row, "id", *student->id ? student->id : NULL);
    value_bool(row, "late", student->main && student->main->late);
    value_number(row, "passed", record->passed);
    value_count(row, "traces", session->exam->traces.count);
    value_number(row, "utilization", rounded(record->utilization, 1e6));
    value_number(row, "cost_per_op", rounded(record->cost_per_op, 100));
    value_number(row, "ops_per_sec", rounded(record->ops_per_sec, 1));
    value_number(row, "public_score", rounded(record->listed_score, 100));
    value_number(row, "variant_score", rounded(record->variant_score, 100));
    value_number(row, "bits", record->bits);
    value_number(row, "globals", record->globals);
    value_string(row, "file", student->main ? student->main->path : NULL);
    value_string(row, "feedback", isnan(record->score) ? NULL : page);
    value_string(row, "note", *note ? note : NULL);
    free(page);
    free(note);
    return row;
}

static void add_conditions(value_t *root, const session_t *session)
{
    const exam_t *exam = session->exam;
    value_count(root, "schema", 1);
    value_string(root, "version", MDRIVER_VERSION);
    report_machine(value_object(root, "machine"));
    value_string(root, "course", exam->course->name);
    value_string(root, "rubric", exam->rubric_name);
    value_number(root, "max_score", marking_max_score(exam->rubric));
    value_t *traces = value_array(root, "traces");
    for (size_t t = 0; t < exam->traces.count; t++) {
        value_t *trace = value_object(traces, NULL);
        value_string(trace, "trace", exam->origins.items[t]);
        value_string(trace, "shown_as", exam->traces.items[t].name);
        value_bool(trace, "secret", exam->secret[t]);
    }
    value_t *sandbox = value_object(root, "sandbox");
    value_bool(sandbox, "landlock", exam->sandbox.landlock > 0);
    value_bool(sandbox, "seccomp", exam->sandbox.seccomp);
    value_bool(sandbox, "resource_limits", true);
    value_number(sandbox, "landlock_version",
                 exam->sandbox.landlock ? exam->sandbox.landlock : UNMEASURED);
    value_count(sandbox, "memory", exam->sandbox.memory);
    value_t *strays = value_array(root, "unmatched");
    for (size_t i = 0; i < session->roster->strays.count; i++) {
        value_t *stray = value_object(strays, NULL);
        value_string(stray, "path", session->roster->strays.items[i].path);
        value_string(stray, "reason", session->roster->strays.items[i].why);
    }
}

static bool put(const session_t *session, const char *name, text_t *content, text_t *error)
{
    char *path = paths_join(session->folder, name);
    bool written = outfile_write(path, content, error);
    free(path);
    text_free(content);
    return written;
}

const char *session_gradebook_name(gradebook_t gradebook)
{
    return gradebook == GRADEBOOK_CANVAS ? "canvas.csv" : "autolab.csv";
}

/* Only a student with that platform's id and a score has a row that it could import. */
static bool put_gradebook(const session_t *session, text_t *error)
{
    bool canvas = session->gradebook == GRADEBOOK_CANVAS;
    text_t out = {0};
    if (canvas) {
        text_add(&out, "Student,ID,Section,");
        escape_csv(&out, session->assignment);
        text_add(&out, "\n");
    }
    for (size_t i = 0; i < session->roster->students.count; i++) {
        const student_t *student = &session->roster->students.items[i];
        if (isnan(session->records[i].score) || !session_is_importable(session, i))
            continue;
        escape_csv(&out, student->name);
        if (canvas)
            text_printf(&out, ",%s,,%.2f\n", student->id, rounded(session->records[i].score, 100));
        else
            text_printf(&out, ",%.2f,normal\n", rounded(session->records[i].score, 100));
    }
    return put(session, session_gradebook_name(session->gradebook), &out, error);
}

bool session_is_importable(const session_t *session, size_t index)
{
    const student_t *student = &session->roster->students.items[index];
    return session->gradebook == GRADEBOOK_CANVAS
               ? student->platform == PLATFORM_CANVAS
               : student->platform == PLATFORM_AUTOLAB || strchr(student->name, '@');
}

bool session_publish(const session_t *session, text_t *error)
{
    value_t *root = value_object(NULL, NULL);
    add_conditions(root, session);
    value_t *rows = value_array(root, "students");
    for (size_t i = 0; i < session->roster->students.count; i++)
        add_student(rows, session, i);
    text_t csv = {0}, json = {0}, page = {0};
    value_write_csv(rows, &csv);
    for (size_t i = 0; i < session->roster->students.count; i++)
        value_json(rows->members.items[i], "results",
                   session->records[i].results.length ? session->records[i].results.bytes : "[]");
    value_write_json(root, &json);
    value_free(root);
    session_summary_page(session, &page);

    bool published = put(session, "grades.csv", &csv, error) &&
                     put(session, "grades.json", &json, error) &&
                     put(session, "summary.html", &page, error) &&
                     (session->gradebook == GRADEBOOK_NONE || put_gradebook(session, error));
    text_free(&json);
    text_free(&page);
    return published;
}
