#include "harness/grade/session.h"

#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/course/score.h"
#include "harness/stress/stress.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define MAX_SOURCE (16 * MIB)
#define PUBLISHING_SHARE 0.02 /* of the time, which a large class could otherwise spend on it */

typedef struct {
    session_t *session;
    const student_t *student; /* NULL: the trial of the tools */
    uint64_t fingerprint;
    char *desk; /* a folder with nothing but this student's files */
    sandbox_watch_t *watch;
    child_t child;
} worker_t;

/* One that is too large or cannot be read fails to build, and says why. */
static bool copy_sources(const student_t *student, const char *desk, text_t *error)
{
    bool copied = true;
    for (const handin_t *file = student->files.items;
         copied && file < student->files.items + student->files.count; file++) {
        const char *name = roster_source_name(student, file);
        if (!name)
            continue;
        text_t content = {0}, cause = {0};
        if (!paths_is_regular(file->path) ||
            !paths_read_file(file->path, MAX_SOURCE, &content, &cause)) {
            text_free(&content);
            text_add(&content, "#error the file cannot be read, or is too large\n");
        }
        char *path = paths_join(desk, name), *folder = paths_folder_of(path);
        copied = paths_make_folder(folder, error) && outfile_write(path, &content, error);
        free(folder);
        free(path);
        text_free(&content);
        text_free(&cause);
    }
    return copied;
}

/* If the course's own starter fails here, every student would, through no fault of theirs. */
static bool try_tools(const exam_t *exam, text_t *error)
{
    static const char *const names[] = {"starter.c", "starter_heap.h"};
    exam_t trial = *exam;
    trial.load.course = trial.course = course_find(exam->course->base, error);
    trial.load.alignment = trial.load.heap_limit = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const embedded_t *file = course_embedded(trial.course, names[i]);
        if (!outfile_write(names[i], &(text_t){(char *)(uintptr_t)file->bytes, file->size, 0},
                           error))
            return false;
    }
    subjects_t subjects = {0};
    trace_t trace = stress_easy_trace();
    traces_t traces = {&trace, 1, 1};
    if (!load_submission(&subjects, names[0], &trial.load, error) ||
        !load_build(subjects.items, &traces, &trial.load, &exam->settings, error))
        return false;
    evaluation_t evaluation = evaluation_new(&subjects, &traces);
    const result_t *result = evaluation.results;
    return evaluate(&evaluation, &exam->settings, &(observer_t){0}, error) &&
           (result->status == STATUS_OK ||
            FAIL(error,
                 "an allocator that is known to work fails in the sandbox, so nobody is graded: "
                 "%s\n%s",
                 result->error.message, result->output ? result->output : ""));
}

static void work(void *context)
{
    const worker_t *worker = context;
    exam_t *exam = worker->session->exam;
    text_t error = {0};
    exam->sandbox.watch = worker->watch;
    sandbox_enable(&exam->sandbox);
    setenv("CCACHE_DISABLE", "1", true); /* its cache is out of the compiler's reach */
    marking_t marking;
    bool done = paths_make_folder(worker->desk, &error) &&
                (!worker->student || copy_sources(worker->student, worker->desk, &error)) &&
                (chdir(worker->desk) == 0 ||
                 FAIL(&error, "cannot enter %s: %s", worker->desk, strerror(errno)));
    if (done && worker->student)
        done = marking_run(&marking, exam, worker->student, &error) &&
               record_save(worker->session->folder, &marking, worker->fingerprint, &error);
    else if (done)
        done = try_tools(exam, &error);
    /* A submission can put words of its own in such an error, and a platform may show them. */
    bool might_tell = worker->student && exam->export != EXPORT_NONE && exam_hidden_count(exam) > 0;
    fputs(!done && might_tell ? "grade it without --format to see why" : text_string(&error),
          stderr);
    _exit(done ? EXIT_ALL_OK : EXIT_BAD_INPUT);
}

/* This is called every few milliseconds while a worker runs. */
static uint64_t police(void *context)
{
    const worker_t *worker = context;
    sandbox_police(&worker->session->exam->sandbox, worker->watch, worker->child.pid);
    return 0;
}

static bool start(worker_t *worker, const student_t *student, uint64_t fingerprint, text_t *error)
{
    worker->student = student;
    worker->fingerprint = fingerprint;
    *worker->watch = (sandbox_watch_t){0};
    worker->child = (child_t){.body = work, .position = police, .context = worker};
    paths_remove_tree(worker->desk);
    return child_start(&worker->child, error);
}

/* A student whom the system kept from being graded gets a row that says so, and no record. */
static void finish(worker_t *worker)
{
    session_t *session = worker->session;
    record_t *record = &session->records[worker->student - session->roster->students.items];
    if (!record_load(record, session->folder, worker->student, worker->fingerprint)) {
        char *words = capture_text(&worker->child.output);
        record->status = memory_copy_string("error");
        LIST_PUSH(session->troubles,
                  text_format("%s could not be graded: %s", worker->student->name,
                              *words ? words : "the process that grades was killed"));
        free(words);
    }
    capture_free(&worker->child.output);
}

static bool prepare(worker_t *worker, text_t *error)
{
    exam_t *exam = worker->session->exam;
    if (!start(worker, NULL, 0, error))
        return false;
    child_wait_any((child_t *[]){&worker->child}, 1);
    char *words = capture_text(&worker->child.output);
    bool ready = worker->child.status == 0 ||
                 FAIL(error, "%s", *words ? words : "the trial of the sandbox was killed");
    free(words);
    capture_free(&worker->child.output);
    subject_t like = {.course = exam->course};
    load_rules(&like, &exam->load);
    ready = ready && (!score_needs_reference(exam->rubric) ||
                      reference_measure(&exam->reference, exam->rubric, &like, &exam->load,
                                        &exam->traces, &exam->settings, NULL, error));
    subject_free(&like);
    return ready;
}

static bool grade_all(session_t *session, worker_t *workers, const uint64_t *fingerprints,
                      text_t *error)
{
    size_t total = session->roster->students.count, done = session->resumed, running = 0;
    child_t **children = memory_new(session->jobs, sizeof(child_t *));
    double publish_at = 0;
    bool going = true;
    for (size_t next = 0; going && done < total;) {
        session->progress(done, total);
        while (next < total && session->records[next].status)
            next++;
        if (next < total && running < session->jobs) {
            worker_t *idle = workers;
            while (idle->child.pid > 0)
                idle++;
            going = start(idle, &session->roster->students.items[next], fingerprints[next], error);
            children[running] = &idle->child;
            running += going;
            next++;
            continue;
        }
        size_t ended = child_wait_any(children, running);
        finish(children[ended]->context);
        children[ended] = children[--running];
        done++;
        double now = clock_seconds(CLOCK_MONOTONIC), cpu = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
        if (now >= publish_at) {
            going = session_publish(session, error);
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

static bool grade_the_rest(session_t *session, const uint64_t *fingerprints, text_t *error)
{
    size_t size = session->jobs * sizeof(sandbox_watch_t);
    sandbox_watch_t *watches =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (watches == MAP_FAILED)
        return FAIL(error, "cannot allocate shared memory: %s", strerror(errno));
    worker_t *workers = memory_new(session->jobs, sizeof *workers);
    for (unsigned i = 0; i < session->jobs; i++)
        workers[i] = (worker_t){.session = session,
                                .desk = text_format("%s/.desks/%u", session->folder, i),
                                .watch = &watches[i]};
    bool graded = prepare(workers, error) && session_publish(session, error) &&
                  grade_all(session, workers, fingerprints, error);
    for (unsigned i = 0; i < session->jobs; i++)
        free(workers[i].desk);
    free(workers);
    munmap(watches, size);
    return graded;
}

/* The lock is this process's alone, so it goes the moment that the process does. */
static int claim_folder(const char *folder, text_t *error)
{
    static const char *const parts[] = {"records", "feedback"};
    bool made = true;
    for (size_t i = 0; made && i < COUNT_OF(parts); i++) {
        char *path = paths_join(folder, parts[i]);
        made = paths_make_folder(path, error);
        free(path);
    }
    char *path = paths_join(folder, "records/.lock");
    int lock = made ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
    if (made && lock < 0)
        text_printf(error, "cannot write %s: %s", path, strerror(errno));
    if (lock >= 0 && lockf(lock, F_TLOCK, 0) != 0 && (errno == EAGAIN || errno == EACCES)) {
        text_printf(error, "another mdriver is grading into %s", folder);
        close(lock);
        lock = -1;
    }
    free(path);
    return lock;
}

bool session_run(session_t *session, text_t *error)
{
    const roster_t *roster = session->roster;
    int lock = claim_folder(session->folder, error);
    if (lock < 0)
        return false;
    uint64_t *fingerprints = memory_new(roster->students.count, sizeof *fingerprints);
    session->records = memory_new(roster->students.count, sizeof *session->records);
    for (size_t i = 0; i < roster->students.count; i++) {
        fingerprints[i] = record_fingerprint(session->exam, &roster->students.items[i]);
        session->resumed += record_load(&session->records[i], session->folder,
                                        &roster->students.items[i], fingerprints[i]);
    }
    bool graded = (session->resumed == roster->students.count ||
                   grade_the_rest(session, fingerprints, error)) &&
                  session_publish(session, error);
    char *desks = paths_join(session->folder, ".desks");
    paths_remove_tree(desks);
    free(desks);
    free(fingerprints);
    close(lock);
    return graded;
}

void session_free(session_t *session)
{
    for (size_t i = 0; session->records && i < session->roster->students.count; i++)
        record_free(&session->records[i]);
    free(session->records);
    free(session->folder);
    strings_free(&session->troubles);
}
