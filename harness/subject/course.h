/* A course: its rules, its interface and its score, all read from data. docs/courses.md describes
 * the keys. Courses last as long as the program, and are never freed. */
#pragma once

#include "harness/base/embedded.h"
#include "harness/runner/job.h"
#include "harness/subject/rubric.h"

#define COURSE_PROFILE "course.txt"
#define COURSE_RUBRIC "rubric.txt"         /* the course's own score */
#define COURSE_CHECKPOINT "checkpoint.txt" /* its score under -p */
#define COURSE_GRADING "grading.txt"       /* the default of `mdriver grade` */
#define COURSE_FALLBACK "csapp"            /* where a course is needed and none is known */
#define NO_GLOBALS_LIMIT UINT64_MAX

typedef enum { HEAP_SBRK, HEAP_SEGMENT } heap_style_t;

typedef struct course {
    char *name;
    char *base;   /* the built-in course that supplies any file that this one lacks */
    char *folder; /* NULL for a built-in course */
    char *option; /* what --course takes to choose it */
    /* For a built-in course with the constants of a handout: that, and its flags in words. */
    char *handout_folder, *taken;
    char *doubt;        /* a warning that its Makefile was not wholly understood, or NULL */
    strings_t included; /* the files that its Makefile includes, by their paths in the folder */
    char *trace_folder; /* the handout's, or NULL */

    uint64_t alignment, heap_limit, heap_base, max_globals;
    heap_style_t heap;
    bool read_before_heap, sbrk_calls_system;
    strings_t bits;   /* "32" and "64", in the order in which to try them */
    unsigned allows;  /* the ALLOW_ bits of reduce.h */
    strings_t traces; /* the default ones */

    strings_t compilers, cflags;
    char *file;        /* the usual name of a submission */
    strings_t handout; /* allocators that come with the handout */
    char *init, *malloc, *free, *realloc, *calloc;
    strings_t checkers; /* the first is the usual one, whose result is as below */
    result_style_t init_result, checker_result;
    sbrk_argument_t sbrk_argument;
    bool checker_always;

    strings_t requires, suggests;        /* regular expressions */
    const rubric_t *rubric, *checkpoint; /* the second may be NULL */
    const rubric_t *grading;             /* NULL unless it is a handout's; see course_grading */
} course_t;

/* A built-in course by name, or else the one in this folder, profile or handout. NULL on an error.
 */
const course_t *course_find(const char *name, text_t *error);

/* The built-in courses in order of name; NULL past the last. */
const course_t *course_at(size_t index);

/* A file of the course's base, or one that all courses share. */
const embedded_t *course_embedded(const course_t *course, const char *name);

/* The path of a file in the course's own folder, for the caller to free; NULL if there is none. */
char *course_own_file(const course_t *course, const char *name);

/* The default rubric of `mdriver grade`. NULL on an error. */
const rubric_t *course_grading(const course_t *course, text_t *error);

/* Whether these flags of a compiler hold -m32 or the like, which only mdriver may choose. */
bool course_sets_width(const strings_t *cflags);

/* How well C code matches a course: 0 if it cannot be of that course. The code has no comments,
 * and a single space for each run of white space. */
unsigned course_match(const course_t *course, const char *code);

/* The built-in course that matches best, or NULL. *rival is another that matches as well. */
const course_t *course_detect(const char *code, const course_t **rival);
