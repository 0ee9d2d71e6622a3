/* All that a class is graded by. It is the same for every student. */
#ifndef MDRIVER_ASSIGNMENT_H
#define MDRIVER_ASSIGNMENT_H

#include "harness/base/process/sandbox.h"
#include "harness/evaluate/reference.h"

typedef enum { EXPORT_NONE, EXPORT_GRADESCOPE, EXPORT_AUTOLAB } export_t;

typedef struct {
    const course_t *course;
    const rubric_t *rubric;
    char *rubric_name; /* its path, or that of the embedded file */
    load_settings_t load;
    replay_settings_t settings;
    sandbox_t sandbox;
    export_t export; /* the platform whose form of result is wanted too */

    /* The teacher's traces, and after them the variants. A name is what students may see. */
    traces_t traces;
    size_t listed;     /* how many are the teacher's */
    strings_t origins; /* by trace: its name for the teacher */
    bool *secret;      /* by trace: hidden, or a variant */
    reference_t reference;

    uint64_t fingerprint; /* changes with anything that could change a grade */
} assignment_t;

/* Takes over the traces, hides those that the rubric says, and adds the variants. */
bool assignment_set_traces(assignment_t *assignment, traces_t *traces, text_t *error);

/* Whether one of a rubric's patterns hides the trace at this path. */
bool assignment_pattern_hides(const char *pattern, const char *path);
size_t assignment_hidden_count(const assignment_t *assignment);

/* Whether the heap checker is called at each request. */
bool assignment_calls_checker(const assignment_t *assignment);

/* What a submission may touch: the rubric's allowance, on top of the traces' payloads. */
uint64_t assignment_memory(const assignment_t *assignment);

/* Sets the fingerprint, once all else is set. */
void assignment_take_fingerprint(assignment_t *assignment);

void assignment_free(assignment_t *assignment);

/* Folds bytes into a fingerprint. It tells versions apart; it is not cryptographic. */
uint64_t fingerprint_bytes(uint64_t fingerprint, const void *bytes, size_t size);
uint64_t fingerprint_string(uint64_t fingerprint, const char *string);
uint64_t fingerprint_file(uint64_t fingerprint, const char *path);

#endif
