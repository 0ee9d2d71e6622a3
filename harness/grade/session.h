/* Grading a class into a folder: each student in a worker process of their own. */
#ifndef MDRIVER_SESSION_H
#define MDRIVER_SESSION_H

#include "harness/grade/record.h"

typedef enum { GRADEBOOK_NONE, GRADEBOOK_CANVAS, GRADEBOOK_AUTOLAB } gradebook_t;

typedef struct {
    exam_t *exam;
    const roster_t *roster;
    char *folder; /* absolute */
    unsigned jobs;
    gradebook_t gradebook;
    const char *assignment; /* its name in Canvas */
    void (*progress)(size_t done, size_t total);

    record_t *records;  /* by student */
    strings_t troubles; /* for each student whom the system kept from being graded */
    size_t resumed;     /* students whose records were still good */
} session_t;

/* Grades whoever has no good record, and keeps the class's files up to date as it goes. */
bool session_run(session_t *session, text_t *error);
void session_free(session_t *session);

/* Writes grades.csv, grades.json, summary.html and any gradebook, each whole or not at all. */
bool session_publish(const session_t *session, text_t *error);

/* The class at a glance, as text. */
void session_overview(const session_t *session, text_t *out);
void session_summary_page(const session_t *session, text_t *out);

const char *session_gradebook_name(gradebook_t gradebook);

/* Whether the gradebook's platform could tell who the student is. */
bool session_is_importable(const session_t *session, size_t student);

/* "pending" until there is a record. */
const char *session_status(const session_t *session, size_t student);

/* A few words on what went wrong, which are the same in every run. The caller frees them. */
char *session_note(const session_t *session, size_t student);

#endif
