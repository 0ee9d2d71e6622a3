/* Starts a worker for each student who needs grading, and publishes the grades as they come. */
#include "harness/grade/class.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/grade/audit_secret.h"
#include "harness/subject/load.h"
#include "harness/subject/starter.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define WORK_FOLDERS ".desks" /* the same in every release, so that any clears up after another */
#define STORE ".unpacked"
#define PUBLISHING_SHARE 0.02 /* of the time, which a large class could otherwise spend on it */

typedef struct {
    class_t *class;
    const student_t *student; /* NULL: the trial of the tools */
    uint64_t fingerprint;
    char *work_folder; /* a folder with nothing but this student's files */
    child_t child;
} worker_t;

static bool copy_sources(const student_t *student, const char *work_folder, text_t *error)
{
    bool copied = true;
    for (const handin_t *file = student->files.items;
         copied && file < student->files.items + student->files.count; file++) {
        if (!file->source)
            continue;
        text_t content = {0};
        char *path = paths_join(work_folder, file->source), *folder = paths_folder_of(path);
        copied = paths_read_file(file->node->path, SOURCE_MAX_BYTES, &content, error) &&
                 paths_make_folder(folder, error) && outfile_write(path, &content, error);
        free(folder);
        free(path);
        text_free(&content);
    }
    return copied;
}

/* If the course's own starter fails here, every student would, through no fault of theirs. */
static bool try_tools(const assignment_t *assignment, text_t *error)
{
    overrides_t overrides = assignment->rules.overrides;
    const char *base = overrides.course->base;
    overrides.course = course_find(base ? base : COURSE_FALLBACK, error);
    overrides.alignment = overrides.heap_limit = 0;
    subjects_t subjects = {0};
    if (!overrides.course || !starter_write(overrides.course, ".", error) ||
        !load_submission(&subjects, overrides.course->file, &overrides, error))
        return false;
    subjects.items->rules.max_globals = NO_GLOBALS_LIMIT;
    return evaluate_try(
        (plan_t){.subjects = subjects, .audit = assignment->audit},
        "an allocator that is known to work fails in the sandbox, so nobody is graded", error);
}

static void work(void *context)
{
    const worker_t *worker = context;
    assignment_t *assignment = worker->class->assignment;
    text_t error = {0};
    setenv("CCACHE_DISABLE", "1", true); /* its cache is out of the compiler's reach */
    student_grade_t grade;
    bool done = paths_make_folder(worker->work_folder, &error) &&
                sandbox_enable(&assignment->sandbox, worker->work_folder, &error) &&
                (!worker->student || copy_sources(worker->student, worker->work_folder, &error)) &&
                (chdir(worker->work_folder) == 0 ||
                 FAIL(&error, "cannot enter %s: %s", worker->work_folder, strerror(errno)));
    if (done && worker->student)
        done = student_grade_run(&grade, assignment, worker->student, &error) &&
               saved_grade_save(worker->class->folder, &grade, worker->fingerprint, &error);
    else if (done)
        done = try_tools(assignment, &error);
    /* A submission can put words of its own in such an error, and a platform may show them. */
    bool might_tell = worker->student && assignment->export != EXPORT_NONE &&
                      assignment_hidden_count(assignment) > 0;
    fputs(!done && might_tell ? "grade it without --format to see why" : text_string(&error),
          stderr);
    _exit(done ? EXIT_ALL_OK : EXIT_BAD_INPUT);
}

static bool start(worker_t *worker, const student_t *student, uint64_t fingerprint, text_t *error)
{
    worker->student = student;
    worker->fingerprint = fingerprint;
    worker->child = (child_t){.body = work, .context = worker};
    paths_remove_tree(worker->work_folder);
    return child_start(&worker->child, error);
}

/* A student whom the system kept from being graded gets a row that says so, and no saved grade.
 * Returns how many rows share the work. */
static size_t finish(worker_t *worker)
{
    class_t *class = worker->class;
    size_t rows = 0;
    for (size_t i = 0; i < class->roster->students.count; i++) {
        const student_t *student = &class->roster->students.items[i];
        if (student->slug != worker->student->slug)
            continue;
        rows++;
        if (saved_grade_load(&class->saved[i], class->folder, student, worker->fingerprint))
            continue;
        char *words = capture_text(&worker->child.output);
        class->saved[i].status = memory_copy_string("error");
        LIST_PUSH(class->troubles,
                  text_format("%s could not be graded: %s", student->name,
                              *words ? words : "the process that grades was killed"));
        free(words);
    }
    capture_free(&worker->child.output);
    return rows;
}

static bool prepare(worker_t *worker, text_t *error)
{
    assignment_t *assignment = worker->class->assignment;
    if (!start(worker, NULL, 0, error))
        return false;
    child_wait_any((child_t *[]){&worker->child}, 1);
    char *words = capture_text(&worker->child.output);
    bool ready = worker->child.status == 0 ||
                 FAIL(error, "%s", *words ? words : "the trial of the sandbox was killed");
    free(words);
    capture_free(&worker->child.output);
    return ready && assignment_count_reference(assignment, error);
}

static bool grade_all(class_t *class, worker_t *workers, const uint64_t *fingerprints,
                      text_t *error)
{
    size_t total = class->roster->students.count, done = class->resumed, running = 0;
    child_t **children = memory_new(class->jobs, sizeof(child_t *));
    double publish_at = 0;
    bool going = true;
    for (size_t next = 0; going && done < total;) {
        class->progress(done, total);
        while (next < total &&
               (class->saved[next].status || class->roster->students.items[next].is_partner))
            next++;
        if (next < total && running < class->jobs) {
            worker_t *idle = workers;
            while (idle->child.pid > 0)
                idle++;
            going = start(idle, &class->roster->students.items[next], fingerprints[next], error);
            children[running] = &idle->child;
            running += going;
            next++;
            continue;
        }
        size_t ended = child_wait_any(children, running);
        done += finish(children[ended]->context);
        children[ended] = children[--running];
        double now = clock_seconds(CLOCK_MONOTONIC), cpu = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
        if (now >= publish_at) {
            going = class_publish(class, error);
            publish_at = now + (clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - cpu) / PUBLISHING_SHARE;
        }
    }
    while (running > 0) {
        child_stop(children[--running]);
        capture_free(&children[running]->output);
    }
    free(children);
    return going;
}

static bool grade_the_rest(class_t *class, const uint64_t *fingerprints, text_t *error)
{
    worker_t *workers = memory_new(class->jobs, sizeof *workers);
    for (unsigned i = 0; i < class->jobs; i++)
        workers[i] = (worker_t){
            .class = class, .work_folder = text_format("%s/" WORK_FOLDERS "/%u", class->folder, i)};
    bool graded = audit_secret_get(class->folder, &class->assignment->audit_secret, error) &&
                  prepare(workers, error) && class_publish(class, error) &&
                  grade_all(class, workers, fingerprints, error);
    for (unsigned i = 0; i < class->jobs; i++)
        free(workers[i].work_folder);
    free(workers);
    return graded;
}

static void remove_half_written_files(const char *folder)
{
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));)
        if (text_starts_with(entry->d_name, OUTFILE_TEMPORARY))
            unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
}

/* The lock is this process's alone, so it goes the moment that the process does. */
static int lock_folder(const char *folder, text_t *error)
{
    char *path = paths_join(folder, "records/.lock");
    int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock < 0)
        text_printf(error, "cannot write %s: %s", path, strerror(errno));
    if (lock >= 0 && lockf(lock, F_TLOCK, 0) != 0 && (errno == EAGAIN || errno == EACCES)) {
        text_printf(error, "another mdriver is grading into %s", folder);
        close(lock);
        lock = -1;
    }
    free(path);
    return lock;
}

bool class_claim_folder(class_t *class, text_t *error)
{
    char *records = paths_join(class->folder, "records"),
         *feedback = paths_join(class->folder, "feedback");
    bool made = paths_make_folder(records, error) && paths_make_folder(feedback, error);
    class->lock = made ? lock_folder(class->folder, error) : -1;
    class->store = paths_join(class->folder, STORE);
    if (class->lock >= 0) {
        remove_half_written_files(class->folder);
        remove_half_written_files(records);
        remove_half_written_files(feedback);
        paths_remove_tree(class->store);
    }
    free(records);
    free(feedback);
    return class->lock >= 0;
}

bool class_run(class_t *class, text_t *error)
{
    const roster_t *roster = class->roster;
    uint64_t *fingerprints = memory_new(roster->students.count, sizeof *fingerprints);
    class->saved = memory_new(roster->students.count, sizeof *class->saved);
    for (size_t i = 0; i < roster->students.count; i++) {
        fingerprints[i] = saved_grade_fingerprint(class->assignment, &roster->students.items[i]);
        class->resumed += saved_grade_load(&class->saved[i], class->folder,
                                           &roster->students.items[i], fingerprints[i]);
    }
    bool graded =
        (class->resumed == roster->students.count || grade_the_rest(class, fingerprints, error)) &&
        class_publish(class, error);
    char *work_folders = paths_join(class->folder, WORK_FOLDERS);
    paths_remove_tree(work_folders);
    free(work_folders);
    free(fingerprints);
    return graded;
}

void class_free(class_t *class)
{
    for (size_t i = 0; class->saved && i < class->roster->students.count; i++)
        saved_grade_free(&class->saved[i]);
    free(class->saved);
    if (class->store && class->lock >= 0) {
        paths_remove_tree(class->store);
        close(class->lock);
    }
    free(class->store);
    free(class->folder);
    strings_free(&class->troubles);
}
