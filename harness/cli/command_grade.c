/* mdriver grade: reads the roster, sets up the sandbox, and grades the class into a folder. */
#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/grading.h"
#include "harness/cli/output.h"
#include "harness/grade/gradebook.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static unsigned export, gradebook, scheme;
static const char *column = "Malloc Lab", *problems, *list_path, *question;
static time_t due;

/* In the order of their enums. */
CHOICES(export_at, "gradescope", "autolab", "prairielearn")
CHOICES(gradebook_at, "canvas", "autolab", "moodle", "prairielearn")
CHOICES(scheme_at, "canvas", "autolab", "moodle", "gradescope", "prairielearn", "blackboard",
        "handin", "plain")

/* A day alone is due at its end. */
static bool set_due(const option_t *option, const char *value, text_t *expected)
{
    char *end_of_day = text_format("%s 23:59:59", value);
    bool is_time = lateness_parse_time(value, option->target) ||
                   lateness_parse_time(end_of_day, option->target);
    free(end_of_day);
    return is_time || FAIL(expected, "a time such as '2026-03-02 23:59' or 2026-03-02T23:59-05:00");
}

static void show_progress(size_t done, size_t total)
{
    enum { WIDTH = 40 };
    static const char bar[WIDTH + 1] = "########################################";
    progress_show("[%-*.*s] %zu of %zu graded", WIDTH, (int)(WIDTH * done / total), bar, done,
                  total);
}

static bool check_usage(const strings_t *paths, text_t *error)
{
    if (!options.output && !export)
        return FAIL(error, "grade needs a folder for its results, as in -o graded");
    if (paths->count == 0)
        return FAIL(error,
                    "grade takes the submissions, as in: mdriver grade -o graded submissions.zip");
    if (export && paths->count > 1)
        return FAIL(error, "--format is for one submission");
    if (export && (list_path || due || scheme))
        return FAIL(error,
                    "--format is for one submission, so it takes no --roster, --names or --due");
    if (export && question)
        return FAIL(error, "--format is for one submission, so it takes no --question");
    for (size_t i = 0; options.output && i < paths->count; i++)
        if (paths_are_same_file(paths->items[i], options.output))
            return FAIL(error, "%s holds the submissions; give -o a folder of its own",
                        paths->items[i]);
    return options_settle(error);
}

/* On a platform, all that the path holds is one student's. */
static bool read_roster(roster_t *roster, const strings_t *paths, const char *store, text_t *error)
{
    roster->course = options.overrides.course;
    roster->download =
        (download_t){.store = store, .skipped = options.output, .course = roster->course};
    for (size_t i = 0; i < paths->count; i++)
        if (!download_add(&roster->download, paths->items[i], !export, error))
            return false;
    if (export)
        roster_take_as_one(roster);
    else if (!roster_find_students(roster, error))
        return false;
    if (!options.overrides.course) { /* one course for all, or a student could pick an easier one */
        size_t agreeing;
        options.overrides.course = roster_course(roster, &agreeing);
        if (!options.overrides.course)
            options.overrides.course = course_find("csapp", error);
        command_note("grading for the course %s, detected in %zu of %zu submission%s; "
                     "--course names another",
                     options.overrides.course->name, agreeing, roster->students.count,
                     plural(roster->students.count));
    }
    roster->course = options.overrides.course;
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
    strings_t cautions = {0};
    gradebook_cautions(class, &cautions);
    for (size_t i = 0; i < cautions.count; i++)
        command_note("%s", cautions.items[i]);
    strings_free(&cautions);
}

static void add_conclusion(text_t *out, const class_t *class)
{
    text_t words = {0};
    class_overview(class, &words);
    if (class->resumed > 0)
        text_printf(&words, "\n%zu had not changed, and kept their grades.", class->resumed);
    text_printf(
        &words,
        "\nWrote grades.csv, grades.json, files.csv, summary.html%s%s and feedback/ in %s\n",
        gradebook ? ", " : "", gradebook ? gradebook_file_name(class->gradebook) : "",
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
    if (!gradebook_check(class, error) ||
        !grading_set_sandbox(assignment, paths, list_path, class->folder, error))
        return false;
    class->jobs = options_jobs();
    if (rubric_needs_clock(assignment->rules.rubric) && class->jobs > 1 &&
        class->roster->students.count > 1) {
        command_note("this rubric goes by the clock, so students are graded one at a time");
        class->jobs = 1;
    }
    inputs_note_shrunk_heap(&assignment->rules);
    if (!assignment_take_fingerprint(assignment, error))
        return false;
    seal_descriptors();
    bool ran = class_run(class, error);
    progress_end();
    return ran && conclude(class, error);
}

static int run(const strings_t *paths, text_t *error)
{
    class_list_t list = {0};
    roster_t roster = {.chosen = (scheme_t)scheme,
                       .list = list_path ? &list : NULL,
                       .question = question,
                       .due = due};
    assignment_t assignment = {0};
    class_t class = {.assignment = &assignment,
                     .roster = &roster,
                     .gradebook = (gradebook_t)gradebook,
                     .column = column,
                     .problems = problems,
                     .progress = show_progress};
    bool is_new = !options.output || !paths_exists(options.output);
    if (check_usage(paths, error) &&
        (!list_path || class_list_read(&list, list_path, list_path, due != 0, error)))
        class.folder = make_folder(error);
    bool is_claimed = class.folder && class_claim_folder(&class, error);
    bool graded = is_claimed && read_roster(&roster, paths, class.store, error) &&
                  grading_set_assignment(&assignment, error);
    if (graded) {
        roster_settle(&roster, assignment.rules.rubric);
        graded = grade(&class, paths, error);
    }
    grading_end_sandbox();
    if (is_claimed && is_new && (!options.output || !class.saved)) /* it is temporary, or empty */
        paths_remove_tree(class.folder);
    class_free(&class);
    assignment_free(&assignment);
    roster_free(&roster);
    class_list_free(&list);
    return graded ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const option_t option_results = {
    .letter = 'o',
    .name = "output",
    .value = "OUTDIR",
    .set = option_set_string,
    .target = &options.output,
    .help = "the folder for the results; the same command resumes there, and regrades only what "
            "changed",
};
static const option_t option_students_at_once = {
    .letter = 'j',
    .name = "jobs",
    .value = "N",
    .set = option_set_count,
    .target = &options.jobs,
    .min = 1,
    .max = 256,
    .help = "students to grade at once; by default, one a core",
};
static const option_t option_roster = {
    .name = "roster",
    .value = "FILE",
    .set = option_set_string,
    .target = &list_path,
    .help = "a CSV of the class, such as the gradebook's export; everyone on it gets a row",
};
static const option_t option_names = {
    .name = "names",
    .value = "SCHEME",
    .set = option_set_choice,
    .target = &scheme,
    .choices = scheme_at,
    .help = "how files are named; by default it is detected",
};
static const option_t option_due = {
    .name = "due",
    .value = "TIME",
    .set = set_due,
    .target = &due,
    .help = "the deadline, as in '2026-03-02 23:59'",
};
static const option_t option_gradebook = {
    .name = "gradebook",
    .value = "PLATFORM",
    .set = option_set_choice,
    .target = &gradebook,
    .choices = gradebook_at,
    .help = "also write a CSV to import",
};
static const option_t option_assignment = {
    .name = "assignment",
    .value = "NAME",
    .set = option_set_string,
    .target = &column,
    .help = "its column in Canvas; by default Malloc Lab",
};
static const option_t option_problems = {
    .name = "problems",
    .value = "LIST",
    .set = option_set_string,
    .target = &problems,
    .help = "Autolab's problems, in the assessment's order",
};
static const option_t option_question = {
    .name = "question",
    .value = "QID",
    .set = option_set_string,
    .target = &question,
    .help = "PrairieLearn's question, if several have allocators",
};
static const option_t option_export = {
    .name = "format",
    .value = "PLATFORM",
    .set = option_set_choice,
    .target = &export,
    .choices = export_at,
    .help = "print one submission's result for an autograder",
};

static const command_t command_grade = {
    .name = "grade",
    .summary = "grade a class in a sandbox, with feedback for each student",
    .usage = "[options] -o OUTDIR PATH...",
    .examples = EXAMPLES(
        {"-t traces -o graded submissions.zip", "grade a platform's download, as it comes"},
        {"-o graded --roster class.csv --gradebook canvas submissions.zip",
         "also write the file that the gradebook imports"}),
    .common = OPTIONS(&option_results, &option_course, &option_folder, &option_rubric,
                      &option_roster, &option_gradebook, &option_due),
    .options = OPTIONS(&option_results, OPTIONS_FOR_GRADING, &option_students_at_once,
                       &option_roster, &option_names, &option_due, &option_gradebook,
                       &option_assignment, &option_problems, &option_question, &option_export),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_grade)
