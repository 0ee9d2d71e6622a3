/* Writes the import files of Canvas and Autolab, and fills in the sheets of Moodle and
 * PrairieLearn. */
#include "harness/grade/gradebook.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <stdlib.h>
#include <strings.h>

#define NOWHERE SIZE_MAX

typedef LIST_OF(csv_edit_t) edits_t;

const char *gradebook_file_name(gradebook_t gradebook)
{
    static const char *const names[GRADEBOOK_COUNT] = {[GRADEBOOK_CANVAS] = "canvas.csv",
                                                       [GRADEBOOK_AUTOLAB] = "autolab.csv",
                                                       [GRADEBOOK_MOODLE] = "moodle.csv",
                                                       [GRADEBOOK_PRAIRIELEARN] =
                                                           "prairielearn.csv"};
    return names[gradebook];
}

/* The teacher's list, if it is of this kind; otherwise NULL. */
static const class_list_t *list_of(const class_t *class, list_kind_t kind)
{
    const class_list_t *list = class->roster->list;
    return list && list->kind == kind ? list : NULL;
}

static const student_t *student_at(const class_t *class, size_t index)
{
    return &class->roster->students.items[index];
}

static double full_score(const class_t *class)
{
    return rubric_max_score(class->assignment->rules.rubric);
}

/* With a decimal point or a decimal comma. NAN if it is no positive number. */
static double read_maximum(const char *cell)
{
    label_t copy = units_label("%s", cell);
    copy.text[strcspn(copy.text, ",")] = strchr(copy.text, ',') ? '.' : '\0';
    double number;
    return units_parse_decimal(copy.text, &number) && number > 0 ? number : UNMEASURED;
}

/* Canvas */

/* The assignment's column in the gradebook's export, where its title ends in an id, or NOWHERE. */
static size_t canvas_column(const class_t *class)
{
    const class_list_t *list = list_of(class, LIST_CANVAS);
    size_t length = strlen(class->column), found = NOWHERE, count = 0;
    for (size_t i = 0; list && i < list->sheet.rows.items[list->first_row - 1].cells.count; i++) {
        const char *title = csv_text(&list->sheet, list->first_row - 1, i), *id = title + length;
        if (strncasecmp(title, class->column, length) == 0 &&
            (!*id ||
             (text_starts_with(id, " (") && !strcmp(id + 2 + strspn(id + 2, "0123456789"), ")")))) {
            found = i;
            count++;
        }
    }
    return count == 1 ? found : NOWHERE;
}

/* A wrong id that is a classmate's is accepted, so only Canvas's own word for it will do. */
static const char *canvas_id(const class_t *class, const student_t *student)
{
    if (list_of(class, LIST_CANVAS))
        return student->person->id;
    return student->scheme == SCHEME_CANVAS && !student->is_partner ? student->latest->id : "";
}

static const char *canvas_omission(const class_t *class, const student_t *student)
{
    const class_list_t *list = list_of(class, LIST_CANVAS);
    if (list &&
        strcasecmp(csv_text(&list->sheet, student->person->row, canvas_column(class)), "EX") == 0)
        return "Canvas has them as excused";
    return *canvas_id(class, student)
               ? NULL
               : "their Canvas id is not known; --roster takes the export of Canvas's gradebook";
}

static void write_canvas(const class_t *class, const double *scores, text_t *out)
{
    const class_list_t *list = list_of(class, LIST_CANVAS);
    size_t column = canvas_column(class);
    text_add(out, "Student,ID,Section,");
    escape_csv(out, column == NOWHERE ? class->column
                                      : csv_text(&list->sheet, list->first_row - 1, column));
    text_add(out, "\n");
    for (size_t i = 0; i < class->roster->students.count; i++) {
        const student_t *student = student_at(class, i);
        if (isnan(scores[i]))
            continue;
        escape_csv(out, list ? student->name : student->label);
        text_add(out, ",");
        escape_csv(out, canvas_id(class, student));
        text_add(out, ",");
        escape_csv(out, list ? class_list_cell(list, student->person->row, ROLE_SECTION) : "");
        text_printf(out, ",%.2f\n", scores[i]);
    }
}

static void add_canvas_cautions(const class_t *class, const class_list_t *list, strings_t *cautions)
{
    size_t column = canvas_column(class);
    if (column == NOWHERE)
        LIST_PUSH(*cautions,
                  text_format("%s has no one column called \"%s\", so Canvas may take it for "
                              "a new assignment; --assignment names another",
                              list->name, class->column));
    for (size_t row = list->first_row; row < list->sheet.rows.count; row++) {
        double most = read_maximum(csv_text(&list->sheet, row, column));
        if (strcasestr(class_list_cell(list, row, ROLE_NAME), "Points Possible") && !isnan(most) &&
            most != full_score(class))
            LIST_PUSH(*cautions,
                      text_format("Canvas has the assignment out of %g, but the scores are "
                                  "out of %g and are not scaled",
                                  most, full_score(class)));
    }
}

/* Autolab */

static const char *autolab_problem(const class_t *class)
{
    const strings_t *names = &class->assignment->rules.rubric->problem;
    return names->count ? names->items[names->count - 1] : "Autograded Score";
}

/* How many of the assessment's problems come before ours; NOWHERE if it is not among them. */
static size_t autolab_position(const class_t *class)
{
    size_t position = 0;
    for (const char *at = class->problems; at; position++) {
        const char *comma = strchr(at, ',');
        char *name = lines_trimmed(at, comma ? comma : at + strlen(at));
        bool is_ours = strcasecmp(name, autolab_problem(class)) == 0;
        free(name);
        if (is_ours)
            return position;
        at = comma ? comma + 1 : NULL;
    }
    return class->problems ? NOWHERE : 0;
}

static const char *autolab_email(const student_t *student)
{
    return student->scheme == SCHEME_AUTOLAB && !*student->email ? student->label : student->email;
}

/* Cells that are empty or left off change nothing: neither other problems, nor "excused". */
static void write_autolab(const class_t *class, const double *scores, text_t *out)
{
    size_t position = autolab_position(class);
    for (size_t i = 0; i < class->roster->students.count; i++) {
        if (isnan(scores[i]))
            continue;
        escape_csv(out, autolab_email(student_at(class, i)));
        for (size_t before = 0; before < position; before++)
            text_add(out, ",");
        text_printf(out, ",%.2f\n", scores[i]);
    }
}

/* Moodle and PrairieLearn */

static int compare_edits(const void *a, const void *b)
{
    const csv_edit_t *x = a, *y = b;
    if (x->row != y->row)
        return x->row < y->row ? -1 : 1;
    return (x->column > y->column) - (x->column < y->column);
}

static void write_edited(const class_list_t *list, edits_t *edits, text_t *out)
{
    if (edits->count > 0)
        qsort(edits->items, edits->count, sizeof *edits->items, compare_edits);
    csv_write_edited(&list->sheet, edits->items, edits->count, out);
    for (size_t i = 0; i < edits->count; i++)
        free(edits->items[i].text);
    free(edits->items);
}

/* Moodle reads numbers in the teacher's locale, which shows in how it wrote the maximum. */
static char *moodle_grade(const class_t *class, const class_list_t *list, size_t row, double score)
{
    const char *maximum = class_list_cell(list, row, ROLE_MAXIMUM);
    double most = read_maximum(maximum);
    double hundredths =
        fmin(round(100 * score * most / full_score(class)), floor(100 * most + 1e-6));
    char *grade = text_format("%.2f", hundredths / 100);
    if (strchr(maximum, ',') || (!strchr(maximum, '.') && list->sheet.delimiter == ';'))
        grade[strcspn(grade, ".")] = ',';
    return grade;
}

static void write_moodle(const class_t *class, const double *scores, text_t *out)
{
    const class_list_t *list = class->roster->list;
    edits_t edits = {0};
    for (size_t i = 0; i < class->roster->students.count; i++) {
        if (isnan(scores[i]))
            continue;
        size_t row = student_at(class, i)->person->row;
        LIST_PUSH(edits, (csv_edit_t){row, list->columns[ROLE_GRADE],
                                      moodle_grade(class, list, row, scores[i])});
    }
    write_edited(list, &edits, out);
}

static bool check_moodle(const class_t *class, text_t *error)
{
    const class_list_t *list = list_of(class, LIST_MOODLE);
    if (!list)
        return FAIL(error,
                    "--gradebook moodle fills in the assignment's grading worksheet; download "
                    "that from Moodle, and name it with --roster");
    if (list->columns[ROLE_GRADE] == NO_COLUMN || list->columns[ROLE_MAXIMUM] == NO_COLUMN)
        return FAIL(error,
                    "%s: it needs the columns Grade and Maximum Grade; set the assignment to "
                    "be graded in points, and download the worksheet again",
                    list->name);
    for (size_t i = 0; i < list->people.count; i++) {
        size_t row = list->people.items[i].row;
        const char *maximum = class_list_cell(list, row, ROLE_MAXIMUM);
        if (isnan(read_maximum(maximum)))
            return FAIL_AT(error, list->name, list->sheet.rows.items[row].line,
                           "the maximum grade is \"%s\", but must be a number above 0", maximum);
    }
    return true;
}

/* The sheet's row for the submission that was graded, or NOWHERE. */
static size_t prairielearn_row(const class_list_t *list, const student_t *student)
{
    size_t found = NOWHERE;
    label_t id = units_label("%" PRIu64, student->latest->version);
    for (size_t row = list->first_row; found == NOWHERE && row < list->sheet.rows.count; row++) {
        char *key = person_key(class_list_cell(list, row, ROLE_SUBMISSION));
        found = strcmp(key, id.text) == 0 ? row : NOWHERE;
        free(key);
    }
    return found;
}

static const char *prairielearn_omission(const class_t *class, const student_t *student)
{
    const class_list_t *list = list_of(class, LIST_PRAIRIELEARN);
    if (student->scheme != SCHEME_PRAIRIELEARN)
        return "the file's name gives no submission id";
    if (list)
        return prairielearn_row(list, student) == NOWHERE
                   ? "the roster has no row for the submission that was graded"
                   : NULL;
    return *student->latest->id
               ? NULL
               : "a group's name needs --roster, with the sheet for manual grading";
}

/* Students see this, so it names no trace. */
static char *prairielearn_feedback(const class_t *class, size_t index, double score)
{
    bool is_penalized = student_at(class, index)->penalty.penalty > 0;
    return text_format("%.2f of %g (%s%s)", score, full_score(class), class_status(class, index),
                       is_penalized ? " but late" : "");
}

static void fill_prairielearn(const class_t *class, const double *scores, text_t *out)
{
    const class_list_t *list = class->roster->list;
    edits_t edits = {0};
    for (size_t i = 0; i < class->roster->students.count; i++) {
        if (isnan(scores[i]) || student_at(class, i)->is_partner)
            continue;
        size_t row = prairielearn_row(list, student_at(class, i));
        LIST_PUSH(edits, (csv_edit_t){row, list->columns[ROLE_GRADE],
                                      text_format("%.2f", 100 * scores[i] / full_score(class))});
        if (list->columns[ROLE_FEEDBACK] != NO_COLUMN &&
            !*class_list_cell(list, row, ROLE_FEEDBACK))
            LIST_PUSH(edits, (csv_edit_t){row, list->columns[ROLE_FEEDBACK],
                                          prairielearn_feedback(class, i, scores[i])});
    }
    write_edited(list, &edits, out);
}

static void write_prairielearn(const class_t *class, const double *scores, text_t *out)
{
    text_add(out, "uid,qid,submission_id,score_perc,feedback\n");
    for (size_t i = 0; i < class->roster->students.count; i++) {
        const naming_t *naming = student_at(class, i)->latest;
        if (isnan(scores[i]))
            continue;
        char *feedback = prairielearn_feedback(class, i, scores[i]);
        escape_csv(out, naming->id);
        text_add(out, ",");
        escape_csv(out, naming->question);
        text_printf(out, ",%" PRIu64 ",%.2f,%s\n", naming->version,
                    100 * scores[i] / full_score(class), feedback);
        free(feedback);
    }
}

/* Any of them */

bool gradebook_check(const class_t *class, text_t *error)
{
    if (class->problems && class->gradebook != GRADEBOOK_AUTOLAB)
        return FAIL(error, "--problems is for --gradebook autolab");
    if (autolab_position(class) == NOWHERE)
        return FAIL(error,
                    "the score is for the problem \"%s\", which --problems does not list; "
                    "the rubric's key `problem` names another",
                    autolab_problem(class));
    if (class->gradebook == GRADEBOOK_NONE)
        return true;
    const class_list_t *list = class->roster->list;
    char *path = paths_join(class->folder, gradebook_file_name(class->gradebook));
    bool is_list = list && paths_are_same_file(path, list->name);
    free(path);
    if (is_list)
        return FAIL(error, "%s would be overwritten; keep the roster under another name",
                    list->name);
    return class->gradebook != GRADEBOOK_MOODLE || check_moodle(class, error);
}

const char *gradebook_omission(const class_t *class, size_t index)
{
    const student_t *student = student_at(class, index);
    if (student->withheld)
        return student->withheld;
    if (class->gradebook == GRADEBOOK_CANVAS)
        return canvas_omission(class, student);
    if (class->gradebook == GRADEBOOK_PRAIRIELEARN)
        return prairielearn_omission(class, student);
    if (class->gradebook == GRADEBOOK_AUTOLAB && !*autolab_email(student))
        return "their email is not known; --roster can give it";
    return NULL;
}

void gradebook_write(const class_t *class, text_t *out)
{
    double *scores = memory_new(class->roster->students.count, sizeof *scores);
    for (size_t i = 0; i < class->roster->students.count; i++) {
        scores[i] = class_score(class, i);
        if (!isnan(scores[i]) && gradebook_omission(class, i))
            scores[i] = UNMEASURED;
    }
    if (class->gradebook == GRADEBOOK_CANVAS)
        write_canvas(class, scores, out);
    else if (class->gradebook == GRADEBOOK_AUTOLAB)
        write_autolab(class, scores, out);
    else if (class->gradebook == GRADEBOOK_MOODLE)
        write_moodle(class, scores, out);
    else if (list_of(class, LIST_PRAIRIELEARN))
        fill_prairielearn(class, scores, out);
    else
        write_prairielearn(class, scores, out);
    free(scores);
}

void gradebook_cautions(const class_t *class, strings_t *cautions)
{
    const class_list_t *list = class->roster->list;
    for (size_t i = 0; class->gradebook && i < class->roster->students.count; i++)
        if (!isnan(class_score(class, i)) && gradebook_omission(class, i))
            LIST_PUSH(*cautions,
                      text_format("%s is not in the gradebook's file: %s",
                                  student_at(class, i)->name, gradebook_omission(class, i)));
    if (class->gradebook == GRADEBOOK_CANVAS && list_of(class, LIST_CANVAS))
        add_canvas_cautions(class, list, cautions);
    if (class->gradebook == GRADEBOOK_AUTOLAB && !class->problems)
        strings_add(cautions,
                    "autolab.csv sets the assessment's first problem; if the score is for "
                    "another, list them with --problems");
    if (class->gradebook == GRADEBOOK_MOODLE)
        LIST_PUSH(*cautions,
                  text_format("moodle.csv has the column \"%s\" filled in, out of %s",
                              class_list_cell(list, list->first_row - 1, ROLE_GRADE),
                              class_list_cell(list, list->people.items->row, ROLE_MAXIMUM)));
    for (gradebook_t other = GRADEBOOK_CANVAS; other < GRADEBOOK_COUNT; other++) {
        char *path = paths_join(class->folder, gradebook_file_name(other));
        if (other != class->gradebook && paths_is_regular(path))
            LIST_PUSH(*cautions, text_format("%s is from an earlier run, and may be out of date; "
                                             "--gradebook renews it",
                                             gradebook_file_name(other)));
        free(path);
    }
}
