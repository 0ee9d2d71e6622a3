/* Grading a class into a folder: each student in a worker process of their own. */
#pragma once

#include "harness/grade/saved_grade.h"

/* In the order of the choices of --gradebook. */
typedef enum {
    GRADEBOOK_NONE,
    GRADEBOOK_CANVAS,
    GRADEBOOK_AUTOLAB,
    GRADEBOOK_MOODLE,
    GRADEBOOK_PRAIRIELEARN,
    GRADEBOOK_COUNT
} gradebook_t;

typedef struct {
    assignment_t *assignment;
    const roster_t *roster;
    char *folder; /* absolute */
    unsigned jobs;
    gradebook_t gradebook;
    const char *column;   /* its name in Canvas */
    const char *problems; /* those of the assessment on Autolab, between commas; or NULL */
    void (*progress)(size_t done, size_t total);

    int lock;             /* on the folder */
    char *store;          /* where in it archives are unpacked */
    saved_grade_t *saved; /* by student */
    strings_t troubles;   /* for each student whom the system kept from being graded */
    size_t resumed;       /* students whose saved grades were still good */
} class_t;

/* Locks the folder until class_free, and clears away what a run that was killed left in it. */
bool class_claim_folder(class_t *class, text_t *error);

/* Grades whoever has no saved grade that is still good, and keeps the class's files up to date as
 * it goes. */
bool class_run(class_t *class, text_t *error);
void class_free(class_t *class);

/* Writes grades.csv, grades.json, files.csv, summary.html and any gradebook, each whole or not at
 * all. */
bool class_publish(const class_t *class, text_t *error);

/* The class at a glance, as text. */
void class_overview(const class_t *class, text_t *out);
void class_summary_page(const class_t *class, text_t *out);

/* After any penalty, to two decimals. NAN if there is none. */
double class_score(const class_t *class, size_t student);

/* "pending" until there is a saved grade. */
const char *class_status(const class_t *class, size_t student);

/* A few words on what went wrong, which are the same in every run. The caller frees them. */
char *class_note(const class_t *class, size_t student);
