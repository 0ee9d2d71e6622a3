/* Makes the runs of a tryout, and compares each with a first one under libc. */
#include "harness/evaluate/try/tryout.h"

#include "harness/base/fingerprint.h"
#include "harness/trace/recorder/library.h"
#include "harness/trace/recorder/witness.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* Without -s, a run may take this much longer than the first did. */
#define PATIENCE_SECONDS 60
#define PATIENCE_FACTOR 20
#define ERRORS_KEPT 600 /* bytes */

typedef struct {
    tryout_t *tryout;
    char *witness;
    candidate_t libc; /* for the runs that only show what the program should do */
    bool has_usual;
    uint64_t usual[ASPECT_COUNT];
    double timeout;
} runs_t;

static uint64_t fingerprint_of(FILE *file, uint64_t *lines)
{
    char piece[65536];
    uint64_t fingerprint = 0;
    ssize_t length;
    for (off_t at = 0; (length = pread(fileno(file), piece, sizeof piece, at)) > 0; at += length) {
        fingerprint = fingerprint_bytes(fingerprint, piece, (size_t)length);
        for (ssize_t i = 0; i < length; i++)
            *lines += piece[i] == '\n';
    }
    return fingerprint;
}

/* Whole lines, where there are any. */
static char *end_of(FILE *file)
{
    char piece[ERRORS_KEPT + 1] = "";
    off_t size = lseek(fileno(file), 0, SEEK_END),
          start = size > ERRORS_KEPT ? size - ERRORS_KEPT : 0;
    if (pread(fileno(file), piece, ERRORS_KEPT, start) <= 0)
        return NULL;
    const char *newline = start > 0 ? strchr(piece, '\n') : NULL;
    return memory_copy_string(newline && newline[1] ? newline + 1 : piece);
}

/* Returns a bit for each aspect in which the last run differs from the first. */
static unsigned compare(runs_t *runs)
{
    const launcher_t *launcher = runs->tryout->launcher;
    uint64_t found[ASPECT_COUNT] = {[ASPECT_STATUS] = (uint64_t)launcher->launch->status};
    found[ASPECT_OUTPUT] =
        fingerprint_of(launcher->files[LAUNCHER_OUTPUT], &found[ASPECT_OUTPUT_LINES]);
    found[ASPECT_ERRORS] =
        fingerprint_of(launcher->files[LAUNCHER_ERRORS], &found[ASPECT_ERROR_LINES]);
    if (!runs->has_usual)
        memcpy(runs->usual, found, sizeof found);
    runs->has_usual = true;
    unsigned differs = 0;
    for (unsigned aspect = 0; aspect < ASPECT_COUNT; aspect++)
        differs |= (unsigned)(found[aspect] != runs->usual[aspect]) << aspect;
    return differs;
}

static void judge(runs_t *runs, candidate_t *candidate)
{
    const launcher_t *launcher = runs->tryout->launcher;
    const launch_t *launch = launcher->launch;
    unsigned differs = launch->timed_out ? 0 : compare(runs);
    if (launch->timed_out) {
        candidate->status = TRYOUT_TIMEOUT;
        text_printf(&candidate->cause, "was stopped after %.3g seconds; -s allows more",
                    launch->timeout);
    } else if (WIFSIGNALED(launch->status)) {
        candidate->status = TRYOUT_CRASH;
        tryout_describe_ending(launch->status, &candidate->cause);
    }
    if (candidate->status != TRYOUT_OK || (differs & ~candidate->differed)) {
        free(candidate->errors);
        candidate->errors = end_of(launcher->files[LAUNCHER_ERRORS]);
    }
    if (differs & 1U << ASPECT_STATUS)
        candidate->wrong_status = launch->status;
    candidate->differed |= differs;
    for (unsigned aspect = 0; aspect < ASPECT_COUNT; aspect++)
        candidate->differing_runs[aspect] += differs >> aspect & 1;
    if (!candidate->preload)
        runs->tryout->varies |= differs;
    LIST_PUSH(candidate->seconds.runs, launch->seconds);
    LIST_PUSH(candidate->peak_rss.runs, (double)launch->peak_rss);
}

static bool run_once(runs_t *runs, candidate_t *candidate, text_t *error)
{
    tryout_t *tryout = runs->tryout;
    launch_t *launch = tryout->launcher->launch;
    snprintf(launch->preload, sizeof launch->preload, "%s:%s", runs->witness,
             candidate->preload ? candidate->preload : "");
    launch->timeout = runs->timeout;
    if (!launcher_run(tryout->launcher, error))
        return false;
    if (launch->refusal != 0)
        return FAIL(error, "cannot run %s: %s", tryout->argv[0], strerror(launch->refusal));
    judge(runs, candidate);
    if (!testimony_read(tryout, candidate, error))
        return false;
    /* An allocator can also end a program before the witness has had its say. */
    bool failed = candidate->status != TRYOUT_OK || candidate->differed != 0;
    if (candidate->server || (failed && candidate != &runs->libc))
        return true;
    char *said = end_of(tryout->launcher->files[LAUNCHER_ERRORS]);
    text_printf(error,
                "cannot try %s: %s never loaded it. It may have failed to start, be built for "
                "another C library, or have capabilities%s%s",
                candidate->subject->name, tryout->argv[0], said ? "\n" : "", said ? said : "");
    free(said);
    return false;
}

/* The first run also fills the system's caches, and is not counted. */
static bool run_first(runs_t *runs, text_t *error)
{
    tryout_t *tryout = runs->tryout;
    const launch_t *launch = tryout->launcher->launch;
    runs->timeout = tryout->timeout;
    if (!run_once(runs, &runs->libc, error))
        return false;
    if (launch->timed_out)
        return FAIL(error, "even under libc, %s %s", tryout->argv[0],
                    text_string(&runs->libc.cause));
    tryout->usual_status = launch->status;
    if (tryout->timeout <= 0)
        runs->timeout = PATIENCE_SECONDS + PATIENCE_FACTOR * launch->seconds;
    return true;
}

/* The order alternates, so that no allocator always follows the same one. */
static bool run_rounds(runs_t *runs, text_t *error)
{
    tryout_t *tryout = runs->tryout;
    size_t count = tryout->candidates.count;
    for (size_t done = 0; done < tryout->runs * count; done++) {
        size_t place = done % count;
        candidate_t *candidate =
            &tryout->candidates.items[done / count % 2 ? count - 1 - place : place];
        if (candidate->status != TRYOUT_OK)
            continue;
        tryout->progress(candidate->subject->name, done, tryout->runs * count);
        if (!run_once(runs, candidate, error))
            return false;
    }
    return true;
}

/* How many more runs under libc it takes before an allocator can be blamed. What differs in only
 * some runs may be chance, which takes many to show itself again. */
static int runs_to_be_sure(const tryout_t *tryout)
{
    enum { FOR_EVERY_RUN = 2, FOR_SOME_RUNS = 40 };
    int needed = 0;
    for (size_t i = 0; i < tryout->candidates.count; i++) {
        const candidate_t *candidate = &tryout->candidates.items[i];
        for (unsigned aspect = 0; candidate->status == TRYOUT_OK && aspect < ASPECT_COUNT;
             aspect++) {
            if (!(candidate->differed & ~tryout->varies & 1U << aspect))
                continue;
            if (candidate->differing_runs[aspect] < tryout->runs)
                return FOR_SOME_RUNS;
            needed = FOR_EVERY_RUN;
        }
    }
    return needed;
}

/* As when the first run used up the program's input. The figures would be those of its complaint.
 */
static bool worked_only_once(const tryout_t *tryout)
{
    for (size_t i = 0; i < tryout->candidates.count; i++)
        if (tryout->candidates.items[i].differing_runs[ASPECT_STATUS] < tryout->runs)
            return false;
    return tryout->usual_status == 0 && tryout->varies & 1U << ASPECT_STATUS;
}

/* An allocator is blamed only for what libc does the same way before and after it. */
static bool run_last(runs_t *runs, text_t *error)
{
    for (int i = 0; i < runs_to_be_sure(runs->tryout); i++)
        if (!run_once(runs, &runs->libc, error))
            return false;
    return !worked_only_once(runs->tryout) ||
           FAIL(error,
                "%s succeeded the first time and never again, even under libc. Each run must leave "
                "its files as it found them",
                runs->tryout->argv[0]);
}

bool tryout_run(tryout_t *tryout, text_t *error)
{
    char *path = library_find(WITNESS_LIBRARY, error);
    if (!path)
        return false;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    char libc_name[] = "libc";
    subject_t libc = {.name = libc_name};
    runs_t runs = {.tryout = tryout,
                   .witness =
                       strpbrk(path, " :$") ? candidate_path_of(fd) : memory_copy_string(path),
                   .libc = {.subject = &libc, .library_fd = -1}};
    bool ran = run_first(&runs, error) && run_rounds(&runs, error) && run_last(&runs, error);
    if (ran)
        tryout_conclude(tryout);
    candidate_free(&runs.libc);
    free(runs.witness);
    close(fd);
    free(path);
    return ran;
}
