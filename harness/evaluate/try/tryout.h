/* A tryout runs a real program under each allocator, in turns. What it finds is plain data. */
#pragma once

#include "harness/evaluate/result.h"
#include "harness/evaluate/try/launcher.h"

typedef enum { TRYOUT_OK, TRYOUT_CRASH, TRYOUT_DIFFERS, TRYOUT_TIMEOUT } tryout_status_t;

/* What a run is compared with libc's by. */
enum {
    ASPECT_STATUS,
    ASPECT_OUTPUT,
    ASPECT_ERRORS,
    /* Where a time or the like makes the text vary, a child's crash still shows in these. */
    ASPECT_OUTPUT_LINES,
    ASPECT_ERROR_LINES,
    ASPECT_COUNT
};

/* One of the two things that are measured. */
typedef struct {
    LIST_OF(double) runs;
    double value;  /* their trimmed mean */
    double spread; /* as in result_t */
    ratio_t ratio; /* to the least among the allocators that are ok */
} measure_t;

/* One allocator. */
typedef struct {
    const subject_t *subject;
    program_t *library; /* what a built-in or a submission was built into */
    int library_fd;     /* of a peer's file, or -1 */
    char *preload;      /* its entry in LD_PRELOAD; NULL for libc */

    tryout_status_t status;
    text_t cause;      /* of any other status than ok */
    char *errors;      /* the end of the standard error of the first run that went wrong */
    int wrong_status;  /* of that run, as from waitpid */
    unsigned differed; /* a bit for each aspect in which a run did */
    uint64_t differing_runs[ASPECT_COUNT];
    char *server;       /* the file that the witness found malloc in */
    strings_t programs; /* that it served */
    measure_t seconds, peak_rss;
} candidate_t;

typedef struct {
    /* The caller sets these, and zeroes the rest. */
    char *const *argv;
    launcher_t *launcher;
    uint64_t runs;
    double timeout; /* for a run; 0 for the default */
    void (*progress)(const char *allocator, size_t done, size_t total);

    LIST_OF(candidate_t) candidates;
    strings_t notes;  /* what the user should know besides the results */
    int usual_status; /* under libc, as from waitpid */
    unsigned varies;  /* a bit for each aspect in which libc's own runs differ */
} tryout_t;

/* Makes an allocator fit to preload, and adds it. This may change the subject's rules, since a
 * program needs a larger heap than a course gives. */
bool tryout_add(tryout_t *tryout, subject_t *subject, text_t *error);

/* False, with an error, if the program cannot be run or does not call the allocator. */
bool tryout_run(tryout_t *tryout, text_t *error);

void tryout_free(tryout_t *tryout);

/* For the files of this folder. */

/* A path for a descriptor. Any process of this user can open it for as long as mdriver runs, and it
 * has no space or colon, which would mean something else to the loader. */
char *candidate_path_of(int fd);
void candidate_free(candidate_t *candidate);

/* Reads what the witness wrote during the candidate's last run. */
bool testimony_read(tryout_t *tryout, candidate_t *candidate, text_t *error);

/* Gives each candidate its status and its figures. */
void tryout_conclude(tryout_t *tryout);
/* As in "exited with status 1". */
void tryout_describe_ending(int status, text_t *out);
