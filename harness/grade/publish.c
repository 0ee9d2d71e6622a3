/* grades.csv, grades.json and files.csv. Scripts depend on these fields: add, and never
 * rename. Under a rubric that counts instructions, nothing in grades.csv varies from run to run. */
#include "harness/grade/class.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/grade/gradebook.h"
#include "harness/output/report.h"

#include <stdlib.h>

const char *class_status(const class_t *class, size_t student)
{
    return class->saved[student].status ? class->saved[student].status : "pending";
}

double class_score(const class_t *class, size_t student)
{
    return lateness_apply(class->roster->students.items[student].penalty,
                          class->saved[student].score, class->assignment->rules.rubric);
}

static char *note_on_failure(const class_t *class, size_t student)
{
    const saved_grade_t *saved = &class->saved[student];
    const strings_t *traces = &class->assignment->origins;
    const student_t *owner = &class->roster->students.items[student];
    if (owner->unreadable)
        return memory_copy_string(owner->unreadable);
    if (!owner->main)
        return memory_copy_string(owner->is_absent ? "nothing of theirs is in the download"
                                                   : "no file was handed in");
    if (!saved->kind || saved->failed_trace >= traces->count)
        return memory_copy_string("");
    if (strcmp(saved->kind, "uncounted") == 0)
        return memory_copy_string(
            "its instructions cannot be counted, so it has no points for speed");
    if (strcmp(saved->kind, "build") == 0 || strcmp(saved->kind, "globals") == 0)
        return memory_copy_string(*saved->kind == 'b' ? "it does not build"
                                                      : "too many bytes of globals");
    return text_format("%s, on %s", saved->kind,
                       paths_base_name(traces->items[saved->failed_trace]));
}

char *class_note(const class_t *class, size_t student)
{
    const saved_grade_t *saved = &class->saved[student];
    char *failure = note_on_failure(class, student);
    text_t note = {0};
    text_add(&note, failure);
    if (saved->other_width)
        text_printf(&note, "%sit cannot work at %s bits, and was run at %.0f",
                    note.length ? "; " : "", class->assignment->rules.course->bits.items[0],
                    saved->bits);
    if (saved->overclaimed)
        text_printf(&note, "%sit did worse in the audit than in its own process; read its source",
                    note.length ? "; " : "");
    if (saved->warnings > 0)
        text_printf(&note, "%sa warning on %.0f trace%s", note.length ? "; " : "", saved->warnings,
                    plural((uint64_t)saved->warnings));
    const char *guesses = class->roster->students.items[student].notes;
    text_printf(&note, "%s%s", note.length && *guesses ? "; " : "", guesses);
    free(failure);
    return text_take(&note);
}

static double rounded(double figure, double scale)
{
    return round(figure * scale) / scale;
}

static value_t *add_student(value_t *rows, const class_t *class, size_t index)
{
    const student_t *student = &class->roster->students.items[index];
    const saved_grade_t *saved = &class->saved[index];
    char *note = class_note(class, index), *page = text_format("feedback/%s.html", student->slug);
    value_t *row = value_object(rows, NULL);
    value_string(row, "student", student->name);
    value_string(row, "status", class_status(class, index));
    value_number(row, "score", class_score(class, index));
    value_string(row, "id", *student->id ? student->id : NULL);
    if (student->penalty.late == LATE_UNKNOWN)
        value_string(row, "late", NULL);
    else
        value_bool(row, "late", student->penalty.late == LATE_YES);
    value_number(row, "passed", saved->passed);
    value_count(row, "traces", class->assignment->traces.count);
    value_number(row, "utilization", rounded(saved->utilization, 1e6));
    value_number(row, "cost_per_op", rounded(saved->cost_per_op, 100));
    value_number(row, "ops_per_sec", rounded(saved->ops_per_sec, 1));
    value_number(row, "public_score", rounded(saved->listed_score, 100));
    value_number(row, "variant_score", rounded(saved->variant_score, 100));
    value_number(row, "bits", saved->bits);
    value_number(row, "globals", saved->globals);
    value_string(row, "file", student->main ? student->main->node->shown : NULL);
    value_string(row, "feedback", saved->fingerprint ? page : NULL);
    value_string(row, "note", *note ? note : NULL);
    value_number(row, "warnings", saved->warnings);
    value_number(row, "raw_score", rounded(saved->score, 100));
    value_number(row, "days_late", student->penalty.days);
    value_string(row, "email", *student->email ? student->email : NULL);
    value_string(row, "handed_in_as", student->is_absent ? NULL : student->label);
    free(page);
    free(note);
    return row;
}

static void add_conditions(value_t *root, const class_t *class)
{
    const assignment_t *assignment = class->assignment;
    value_count(root, "schema", 1);
    value_string(root, "version", MDRIVER_VERSION);
    report_machine(value_object(root, "machine"));
    value_string(root, "course", assignment->rules.course->name);
    value_string(root, "rubric", assignment->rules.rubric->name);
    value_number(root, "max_score", rubric_max_score(assignment->rules.rubric));
    report_means(value_object(root, "means"), &(subject_t){.rules = assignment->rules});
    value_t *traces = value_array(root, "traces");
    for (size_t t = 0; t < assignment->traces.count; t++) {
        value_t *trace = value_object(traces, NULL);
        value_string(trace, "trace", assignment->origins.items[t]);
        value_string(trace, "shown_as", assignment->traces.items[t].name);
        value_bool(trace, "secret", assignment->secret[t]);
    }
    value_t *sandbox = value_object(root, "sandbox");
    value_bool(sandbox, "landlock", assignment->sandbox.landlock > 0);
    value_bool(sandbox, "seccomp", assignment->sandbox.seccomp);
    value_bool(sandbox, "resource_limits", true);
    value_number(sandbox, "landlock_version",
                 assignment->sandbox.landlock ? assignment->sandbox.landlock : UNMEASURED);
    value_count(sandbox, "memory", assignment_memory(assignment));
    value_bool(sandbox, "other_user", assignment->sandbox.other_user);
    value_string(root, "audit", (const char *[]){"none", "sample", "all"}[assignment->audit]);
    value_t *schemes = value_array(root, "names");
    for (scheme_t scheme = SCHEME_CANVAS; scheme <= SCHEME_PLAIN; scheme++)
        if (class->roster->schemes & 1U << scheme)
            value_string(schemes, NULL, naming_scheme_name(scheme));
    value_t *strays = value_array(root, "unmatched");
    for (size_t i = 0; i < class->roster->strays.count; i++) {
        value_t *stray = value_object(strays, NULL);
        value_string(stray, "path", class->roster->strays.items[i].path);
        value_string(stray, "reason", class->roster->strays.items[i].why);
    }
}

static bool put(const class_t *class, const char *name, text_t *content, text_t *error)
{
    char *path = paths_join(class->folder, name);
    bool written = outfile_write(path, content, error);
    free(path);
    text_free(content);
    return written;
}

static value_t *add_files(value_t *root, const roster_t *roster)
{
    value_t *rows = value_array(root, "files");
    for (size_t i = 0; i < roster->files.count; i++) {
        const node_t *file = roster->files.items[i];
        value_t *row = value_object(rows, NULL);
        value_string(row, "path", file->shown);
        value_string(row, "handed_in_as", file->owner);
        value_string(row, "fate", fate_name(file->fate));
        value_string(row, "reason", file->reason);
    }
    return rows;
}

bool class_publish(const class_t *class, text_t *error)
{
    value_t *root = value_object(NULL, NULL);
    add_conditions(root, class);
    value_t *rows = value_array(root, "students");
    for (size_t i = 0; i < class->roster->students.count; i++)
        add_student(rows, class, i);
    text_t csv = {0}, files = {0}, json = {0}, page = {0}, import = {0};
    value_write_csv(rows, &csv);
    for (size_t i = 0; i < class->roster->students.count; i++)
        value_json(rows->members.items[i], "results",
                   class->saved[i].results.length ? class->saved[i].results.bytes : "[]");
    value_write_csv(add_files(root, class->roster), &files);
    value_write_json(root, &json);
    value_free(root);
    class_summary_page(class, &page);
    if (class->gradebook)
        gradebook_write(class, &import);

    bool published =
        put(class, "grades.csv", &csv, error) && put(class, "grades.json", &json, error) &&
        put(class, "files.csv", &files, error) && put(class, "summary.html", &page, error) &&
        (!class->gradebook || put(class, gradebook_file_name(class->gradebook), &import, error));
    text_free(&files);
    text_free(&import);
    text_free(&json);
    text_free(&page);
    return published;
}
