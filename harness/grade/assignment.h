/* All that a class is graded by. It is the same for every student. */
#pragma once

#include "harness/base/process/sandbox.h"
#include "harness/evaluate/evaluate.h"

typedef enum { EXPORT_NONE, EXPORT_GRADESCOPE, EXPORT_AUTOLAB, EXPORT_PRAIRIELEARN } export_t;

typedef struct {
    rules_t rules;
    sandbox_t sandbox;
    export_t export; /* the platform whose form of result is wanted too */
    audit_extent_t audit;
    uint64_t audit_secret; /* see audit_secret.h */

    /* The teacher's traces, and after them the variants. A name is what students may see. */
    traces_t traces;
    size_t listed;     /* how many are the teacher's */
    strings_t origins; /* by trace: its name for the teacher */
    bool *secret;      /* by trace: hidden, or a variant */

    subjects_t reference;        /* none if the rubric needs none */
    evaluation_t reference_cost; /* if it is counted, which is done once for the class */

    uint64_t fingerprint; /* changes with anything that could change a grade */
} assignment_t;

/* Takes over the traces, hides those that the rubric says, and adds the variants. */
bool assignment_set_traces(assignment_t *assignment, traces_t *traces, text_t *error);

size_t assignment_hidden_count(const assignment_t *assignment);

/* The most that a submission may touch on any trace. */
uint64_t assignment_memory(const assignment_t *assignment);

/* Builds the reference and sets the fingerprint, once all else is set. */
bool assignment_take_fingerprint(assignment_t *assignment, text_t *error);

/* Does what all students' plans share, and then gives the plan for one of them. */
bool assignment_count_reference(assignment_t *assignment, text_t *error);
plan_t assignment_plan(const assignment_t *assignment, const subjects_t *subjects);

void assignment_free(assignment_t *assignment);

uint64_t fingerprint_file(uint64_t fingerprint, const char *path);
