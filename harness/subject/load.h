/* From the words given to -m to the allocators that they name, each with its rules. */
#pragma once

#include "harness/subject/subject.h"

/* Adds the allocators of each comma-separated list, in order, and finds each one's course and
 * rules. A built-in is held to the course of the submissions beside it, if they have just one. */
bool load_subjects(subjects_t *subjects, const strings_t *lists, const overrides_t *overrides,
                   text_t *error);

/* Adds the submission in a C file; or for a folder, its mm.c or each allocator in it. */
bool load_submission(subjects_t *subjects, const char *path, const overrides_t *overrides,
                     text_t *error);

/* The submission in the working folder: the usual file of `course`, which may be NULL; or else
 * mm.c; or else another course's usual file; or else one of those in src/. NULL if there is none.
 */
const char *load_file_here(const course_t *course);

/* If the file defines an allocator that is not the handout's: `course`, or if that is NULL, the
 * course that it seems to be for. Otherwise NULL. */
const course_t *load_is_allocator(const char *path, const course_t *course);

/* Gives a subject its rules. `course` may be NULL. */
bool load_rules(subject_t *subject, const course_t *course, const overrides_t *overrides,
                text_t *error);

void subject_free(subject_t *subject);
void subjects_free(subjects_t *subjects);

/* The names that -m takes besides paths, or NULL past the last. */
const char *load_name_at(size_t index);
