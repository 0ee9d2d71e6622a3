/* Who handed in what, told from the names that the platforms give to files and folders. */
#pragma once

#include "harness/subject/course.h"

typedef enum {
    PLATFORM_PLAIN,
    PLATFORM_AUTOLAB,
    PLATFORM_CANVAS,
    PLATFORM_MOODLE,
    PLATFORM_GRADESCOPE
} platform_t;

typedef struct {
    char *path;
    char *name;   /* as the student called it */
    char *folder; /* files count as beside each other if this is the same */
    uint64_t version;
    bool late;
} handin_t;

typedef struct {
    char *name;
    char *id;   /* the platform's, or empty */
    char *key;  /* the same for all that one student handed in */
    char *slug; /* a file name that no other student has */
    platform_t platform;
    LIST_OF(handin_t) files; /* of each name, the latest */
    const handin_t *main;    /* the allocator, or NULL */
} student_t;

typedef struct {
    char *path;
    const char *why;
} stray_t;

typedef struct {
    const course_t *course;      /* NULL while it is not known */
    LIST_OF(student_t) students; /* in order of name */
    LIST_OF(stray_t) strays;     /* what could not be matched to a student, or was passed over */
} roster_t;

/* Adds a file, a folder of files, a student's folder, or a folder of those. `skipped` is a folder
 * to keep out of, or NULL. */
bool roster_add(roster_t *roster, const char *path, const char *skipped, text_t *error);

/* Adds a folder that is known to be one student's. */
void roster_add_student(roster_t *roster, const char *path);

/* Sorts the students and picks each one's allocator. With no course, it takes any course's. */
void roster_settle(roster_t *roster);

/* The course that most of the allocators are for, or NULL; *agreeing is how many. */
const course_t *roster_course(const roster_t *roster, size_t *agreeing);

/* Lists as strays the allocators that lost to another of the same student's and the same age, since
 * one of them may be somebody else's. Call it once, after settling for the course. */
void roster_list_rivals(roster_t *roster);

/* If a file is C that belongs with the student's allocator, its path from there. Otherwise NULL. */
const char *roster_source_name(const student_t *student, const handin_t *file);

void roster_free(roster_t *roster);
