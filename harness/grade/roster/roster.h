/* Who handed in what: the students of a download, matched with the teacher's list of the class. */
#pragma once

#include "harness/grade/roster/download.h"
#include "harness/grade/roster/naming.h"

/* A file, folder or archive that the download names as one student's. */
typedef struct {
    node_t *node;
    naming_t naming;
} upload_t;

/* A file in an upload that no later one replaces. */
typedef struct {
    node_t *node;
    const upload_t *upload;
    const node_t *archive; /* the nearest that holds it, or NULL */
    const char *name;      /* its path among the student's files */
    const char *source;    /* its path in the work folder; NULL if the allocator cannot use it */
} handin_t;

/* A row of the results. The strings are the roster's, and are not NULL unless that is said. */
typedef struct {
    const char *name, *id, *email;
    const char *notes;      /* what was guessed about who this is or what they handed in */
    const person_t *person; /* on the teacher's list, or NULL */
    const char *withheld;   /* why no gradebook is to get this row, or NULL */
    lateness_t lateness;
    penalty_t penalty;
    bool is_absent;  /* nothing of theirs is in the download */
    bool is_partner; /* another row has the same work, and is graded for both */

    /* The work, which partners share. */
    const char *label; /* whose it is, as the download says */
    const char *key;   /* the same for all the uploads */
    const char *slug;  /* a file name that no other work has */
    scheme_t scheme;
    LIST_OF(upload_t) uploads;
    LIST_OF(handin_t) files;
    const handin_t *main;   /* the allocator, or NULL */
    bool has_rivals;        /* it was chosen among several */
    const naming_t *latest; /* of the allocator, or else of the last upload; NULL if absent */
    const char *unreadable; /* why there is no allocator though something was handed in, or NULL */
    const char *unread; /* a file beside the allocator that may hold C, and its trouble; or NULL */
} student_t;

/* Something that the teacher should look at. */
typedef struct {
    const char *path, *why;
} stray_t;

typedef struct {
    /* Set by the caller. */
    download_t download;
    scheme_t chosen;          /* by --names, or SCHEME_NONE */
    const class_list_t *list; /* or NULL */
    const char *question;     /* PrairieLearn's; if NULL, the one with allocators is found */
    time_t due;               /* or 0 */

    const course_t *course;        /* NULL while it is not known */
    LIST_OF(student_t) students;   /* in order of name, once settled */
    unsigned schemes;              /* a bit for each that some download has */
    people_t submitters;           /* from Gradescope's metadata */
    LIST_OF(const node_t *) files; /* every one, with its fate */
    LIST_OF(stray_t) strays;
    strings_t strings;
} roster_t;

/* Finds the students in the download. It is an error if the names may merge different people. */
bool roster_find_students(roster_t *roster, text_t *error);

/* Instead of that: the whole download is one student's. */
void roster_take_as_one(roster_t *roster);

/* The course that most of the allocators are for, or NULL; *agreeing is how many. */
const course_t *roster_course(roster_t *roster, size_t *agreeing);

/* Once the course is set: picks each student's allocator, gives a row to every member of a group
 * and everyone on the list, judges lateness, and accounts for every file. */
void roster_settle(roster_t *roster, const rubric_t *rubric);

void roster_free(roster_t *roster);
