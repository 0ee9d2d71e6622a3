/* The allocator that a rubric measures speed against. */
#ifndef MDRIVER_REFERENCE_H
#define MDRIVER_REFERENCE_H

#include "harness/evaluate/evaluate.h"
#include "harness/subject/load.h"

typedef struct {
    subjects_t subjects;
    evaluation_t evaluation;
} reference_t;

/* Times it on the traces, or counts its cost, as the rubric needs: with the alignment and the
 * compiler of `like`, and room enough. It is an error if it fails. Free it either way. */
bool reference_measure(reference_t *reference, const rubric_t *rubric, const subject_t *like,
                       const load_settings_t *load, const traces_t *traces,
                       const replay_settings_t *settings, progress_t *progress, text_t *error);
void reference_free(reference_t *reference);

#endif
