/* The people of a class, from a teacher's CSV or from Gradescope's metadata. */
#pragma once

#include "harness/grade/roster/csv.h"
#include "harness/grade/roster/lateness.h"

typedef enum {
    LIST_GENERIC,
    LIST_CANVAS,
    LIST_MOODLE,
    LIST_AUTOLAB,
    LIST_PRAIRIELEARN
} list_kind_t;

/* What a column can hold. */
typedef enum {
    ROLE_ID,
    ROLE_EMAIL,
    ROLE_ALIAS, /* a login, or the school's number; there may be several */
    ROLE_NAME,
    ROLE_FIRST_NAME,
    ROLE_LAST_NAME,
    ROLE_GROUP,
    ROLE_SECTION,
    ROLE_STATUS,
    ROLE_TIME,
    ROLE_SUBMISSION,
    ROLE_GRADE,
    ROLE_MAXIMUM,
    ROLE_FEEDBACK,
    ROLE_COUNT
} role_t;

#define NO_COLUMN SIZE_MAX

/* No string is NULL. */
typedef struct {
    char *name, *id, *email, *group;
    char *key;             /* of the id */
    strings_t aliases;     /* the keys of the email, logins and other numbers */
    strings_t submissions; /* the platform's numbers for what they handed in */
    lateness_t lateness;
    size_t row;
} person_t;

typedef LIST_OF(person_t) people_t;

typedef struct {
    const char *name; /* the file's, for messages */
    list_kind_t kind;
    csv_t sheet;
    size_t first_row;           /* of people. Any header is the row before */
    size_t columns[ROLE_COUNT]; /* the first of each role, or NO_COLUMN */
    people_t people;
} class_list_t;

/* If `needs_times`, a time that cannot be read is an error. Either way there is a list to free. */
bool class_list_read(class_list_t *list, const char *path, const char *name, bool needs_times,
                     text_t *error);

/* Empty if the list has no such column. */
const char *class_list_cell(const class_list_t *list, size_t row, role_t role);

void class_list_free(class_list_t *list);

/* Adds the submitters of Gradescope's submission_metadata.yml or .csv, as `name` ends. */
bool gradescope_read_metadata(people_t *people, const char *path, const char *name,
                              bool needs_times, text_t *error);

/* An id or email in the form in which two are compared: in lower case, and the same after a
 * spreadsheet has taken it for a number. The caller frees it. */
char *person_key(const char *id);

/* Only the letters and digits of a name, in lower case. The caller frees it. */
char *person_fold(const char *name);

person_t person_new(const char *name, const char *id, const char *email, const char *group);
void people_free(people_t *people);
