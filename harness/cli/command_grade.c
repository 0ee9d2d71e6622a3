/* mdriver grade: reads the roster, sets up the sandbox, and grades the class into a folder. */
#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/grading.h"
#include "harness/cli/output.h"
#include "harness/grade/class.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static unsigned export, gradebook;
static const char *column = "Malloc Lab";

/* The option's value names the two choices, as in "canvas|autolab"; they are stored as 1 and 2. */
static bool set_choice(const option_t *option, const char *value, text_t *expected)
{
    size_t first = strcspn(option->value, "|");
    bool is_first = strncmp(option->value, value, first) == 0 && !value[first];
    *(unsigned *)option->target = is_first ? 1 : 2;
    return is_first || strcmp(option->value + first + 1, value) == 0 ||
           FAIL(expected, "%.*s or %s", (int)first, option->value, option->value + first + 1);
}

static void show_progress(size_t done, size_t total)
{
    enum { WIDTH = 40 };
    static const char bar[WIDTH + 1] = "########################################";
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\r[%-*.*s] %zu of %zu graded", WIDTH, (int)(WIDTH * done / total), bar,
                done, total);
}

/* On a platform, all that the paths hold is one student's. */
static bool read_roster(roster_t *roster, const strings_t *paths, text_t *error)
{
    if (paths->count == 0)
        return FAIL(error,
                    "grade takes the submissions, as in: mdriver grade -o graded submissions/");
    if (export && paths->count > 1)
        return FAIL(error, "--format is for one submission");
    if (!options_settle(error))
        return false;
    roster->course = options.overrides.course;
    for (size_t i = 0; i < paths->count; i++) {
        if (export && paths_is_folder(paths->items[i]))
            roster_add_student(roster, paths->items[i]);
        else if (!roster_add(roster, paths->items[i], options.output, error))
            return false;
    }
    if (roster->students.count == 0 && roster->strays.count > 0)
        return FAIL(error, "there is no submission to grade; %s was passed over: %s",
                    roster->strays.items[0].path, roster->strays.items[0].why);
    if (roster->students.count == 0)
        return FAIL(error, "%s: there is no submission there", paths->items[0]);
    if (!options.overrides.course) { /* one course for all, or a student could pick an easier one */
        size_t agreeing;
        roster_settle(roster);
        options.overrides.course = roster_course(roster, &agreeing);
        if (!options.overrides.course)
            options.overrides.course = course_find("csapp", error);
        command_note("grading for the course %s, detected in %zu of %zu submission%s; "
                     "--course names another",
                     options.overrides.course->name, agreeing, roster->students.count,
                     plural(roster->students.count));
    }
    roster->course = options.overrides.course;
    roster_settle(roster);
    roster_list_rivals(roster);
    return true;
}

/* No submission may inherit a descriptor that mdriver was started with. */
static void seal_descriptors(void)
{
    strings_t names = {0};
    text_t ignored = {0};
    paths_list("/proc/self/fd", &names, &ignored);
    for (size_t i = 0; i < names.count; i++)
        if (strtol(names.items[i], NULL, 10) > STDERR_FILENO)
            fcntl((int)strtol(names.items[i], NULL, 10), F_SETFD, FD_CLOEXEC);
    strings_free(&names);
    text_free(&ignored);
}

static char *make_folder(text_t *error)
{
    const char *parent = getenv("TMPDIR");
    char *path = options.output ? memory_copy_string(options.output)
                                : paths_join(parent && *parent ? parent : "/tmp", "mdriver-XXXXXX");
    char *real = (options.output ? paths_make_folder(path, error) : mkdtemp(path) != NULL)
                     ? realpath(path, NULL)
                     : NULL;
    if (!real && error->length == 0)
        text_printf(error, "cannot make the folder %s: %s", path, strerror(errno));
    free(path);
    return real;
}

static void note_gradebooks(const class_t *class)
{
    for (size_t i = 0; gradebook && i < class->roster->students.count; i++)
        if (!class_is_importable(class, i))
            command_note("%s is not in the gradebook's file: the name gives no id on that platform",
                         class->roster->students.items[i].name);
    for (gradebook_t other = GRADEBOOK_CANVAS; other <= GRADEBOOK_AUTOLAB; other++) {
        char *path = paths_join(class->folder, class_gradebook_name(other));
        if (other != gradebook && paths_is_regular(path))
            command_note("%s is from an earlier run, and may be out of date; --gradebook renews it",
                         class_gradebook_name(other));
        free(path);
    }
}

static void add_conclusion(text_t *out, const class_t *class)
{
    text_t words = {0};
    class_overview(class, &words);
    if (class->resumed > 0)
        text_printf(&words, "\n%zu had not changed, and kept their grades.", class->resumed);
    text_printf(&words, "\nWrote grades.csv, grades.json, summary.html%s%s and feedback/ in %s\n",
                gradebook ? ", " : "", gradebook ? class_gradebook_name(class->gradebook) : "",
                options.output);
    escape_lines(out, text_string(&words));
    text_free(&words);
}

static bool conclude(const class_t *class, text_t *error)
{
    text_t out = {0};
    for (size_t i = 0; i < class->troubles.count; i++)
        text_printf(error, "%s%s", i ? "\n" : "", class->troubles.items[i]);
    char *path = saved_grade_path(class->folder, "records", class->roster->students.items, ".out");
    if (!export)
        add_conclusion(&out, class);
    else if (error->length == 0)
        paths_read_file(path, 64 * MIB, &out, error);
    free(path);
    note_gradebooks(class);
    bool written = outfile_write(NULL, &out, error);
    text_free(&out);
    return written && error->length == 0;
}

static bool grade(class_t *class, const strings_t *paths, text_t *error)
{
    assignment_t *assignment = class->assignment;
    assignment->export = (export_t) export;
    /* On a platform, a student could hand in again until a sample missed. */
    assignment->audit = options_audit(export ? AUDIT_ALL : AUDIT_SAMPLE);
    class->folder = make_folder(error);
    if (!class->folder || !grading_set_sandbox(assignment, paths, class->folder, error))
        return false;
    class->jobs = options_jobs();
    if (rubric_needs_clock(assignment->rules.rubric) && class->jobs > 1 &&
        class->roster->students.count > 1) {
        command_note("this rubric goes by the clock, so students are graded one at a time");
        class->jobs = 1;
    }
    if (!assignment_take_fingerprint(assignment, error))
        return false;
    seal_descriptors();
    bool ran = class_run(class, error);
    output_end_progress();
    return ran && conclude(class, error);
}

static int run(const strings_t *paths, text_t *error)
{
    roster_t roster = {0};
    assignment_t assignment = {0};
    class_t class = {.assignment = &assignment,
                     .roster = &roster,
                     .gradebook = (gradebook_t)gradebook,
                     .column = column,
                     .progress = show_progress};
    bool graded = (options.output || export ||
                   FAIL(error, "grade needs a folder for its results, as in -o graded")) &&
                  read_roster(&roster, paths, error) &&
                  grading_set_assignment(&assignment, error) && grade(&class, paths, error);
    grading_end_sandbox();
    if (class.folder && !options.output)
        paths_remove_tree(class.folder);
    class_free(&class);
    assignment_free(&assignment);
    roster_free(&roster);
    return graded ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const option_t own_options[] = {
    {'o', "output", "OUTDIR",
     "the folder for the results; the same command\nresumes there, and regrades only what changed",
     option_set_string, &options.output, 0, 0},
    {'j', "jobs", "N", "students to grade at once; by default, one a core", option_set_count,
     &options.jobs, 1, 256},
    {0, "gradebook", "canvas|autolab", "also write a CSV to import there", set_choice, &gradebook,
     0, 0},
    {0, "assignment", "NAME", "its column in Canvas; by default Malloc Lab", option_set_string,
     &column, 0, 0},
    {0, "format", "gradescope|autolab", "print one submission's result so", set_choice, &export, 0,
     0},
};

static const command_t command_grade = {
    .name = "grade",
    .summary = "grade a class in a sandbox, with feedback for each student",
    .usage = "[options] -o OUTDIR PATH...",
    .options = (const option_t *const[]){&own_options[0], OPTIONS_FOR_GRADING, &own_options[1],
                                         &own_options[2], &own_options[3], &own_options[4], NULL},
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_grade)
