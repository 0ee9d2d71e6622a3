/* From the words given to -m to the allocators that they name.
 *
 *   load_subjects, [load the traces that their courses call for], load_build
 */
#ifndef MDRIVER_LOAD_H
#define MDRIVER_LOAD_H

#include "harness/evaluate/replay.h"
#include "harness/evaluate/result.h"
#include "harness/subject/course.h"

#define DEFAULT_ALIGNMENT 16

/* Whatever is 0 or NULL is left to the course, or to the default. */
typedef struct {
    const course_t *course;
    uint64_t alignment;
    uint64_t heap_limit;
    uint64_t bits;
    const char *compiler;
    strings_t cflags;
    bool quiet_checker; /* do not call a checker that the course always calls */
} load_settings_t;

/* Adds the allocators of each comma-separated list, in order, and finds each one's course and
 * rules. A built-in is held to the course of the submissions beside it, if they have just one. */
bool load_subjects(subjects_t *subjects, const strings_t *lists, const load_settings_t *settings,
                   text_t *error);

/* Adds the submission in a C file; or for a folder, its mm.c or each allocator in it. */
bool load_submission(subjects_t *subjects, const char *path, const load_settings_t *settings,
                     text_t *error);

/* The submission in the working folder: the usual file of `course`, which may be NULL; or else
 * mm.c; or else another course's usual file. NULL if there is none. */
const char *load_file_here(const course_t *course);

/* If the file defines an allocator that is not the handout's: `course`, or if that is NULL, the
 * course that it seems to be for. Otherwise NULL. */
const course_t *load_is_allocator(const char *path, const course_t *course);

/* Gives a subject the rules of its course and of the settings. */
void load_rules(subject_t *subject, const load_settings_t *settings);

/* Builds a submission, and does nothing to any other subject. Where the course allows two widths
 * of pointer, it takes the first, unless the second gets much further through the traces. */
bool load_build(subject_t *subject, const traces_t *traces, const load_settings_t *settings,
                const replay_settings_t *replay_settings, text_t *error);

void subject_free(subject_t *subject);
void subjects_free(subjects_t *subjects);

#endif
