/* All that a class is graded by. It is the same for every student. */
#ifndef MDRIVER_EXAM_H
#define MDRIVER_EXAM_H

#include "harness/grade/reference.h"
#include "harness/sandbox/sandbox.h"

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
} exam_t;

/* Takes over the traces, hides those that the rubric says, and adds the variants. */
bool exam_set_traces(exam_t *exam, traces_t *traces, text_t *error);

/* Whether one of a rubric's patterns hides the trace at this path. */
bool exam_pattern_hides(const char *pattern, const char *path);
size_t exam_hidden_count(const exam_t *exam);

/* Whether the heap checker is called at each request. */
bool exam_calls_checker(const exam_t *exam);

/* What a submission may touch: the rubric's allowance, on top of the traces' payloads. */
uint64_t exam_memory(const exam_t *exam);

/* Sets the fingerprint, once all else is set. */
void exam_take_fingerprint(exam_t *exam);

void exam_free(exam_t *exam);

/* The same requests with other sizes: all scaled by one factor, and each distinct size jittered.
 * Sizes keep their order, and a realloc that grew a block still does. The peak is no higher than
 * the original's or a quarter of the heap limit, whichever is more. */
trace_t variant_of(const trace_t *trace, uint64_t seed, uint64_t heap_limit);

/* Folds bytes into a fingerprint. It tells versions apart; it is not cryptographic. */
uint64_t fingerprint_bytes(uint64_t fingerprint, const void *bytes, size_t size);
uint64_t fingerprint_string(uint64_t fingerprint, const char *string);
uint64_t fingerprint_file(uint64_t fingerprint, const char *path);

#endif
