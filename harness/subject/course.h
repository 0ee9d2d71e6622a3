/* A course: its rules, its interface and its score, all read from data. docs/profiles.md describes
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

typedef enum { HEAP_SBRK, HEAP_SEGMENT, HEAP_HOLES } heap_style_t;

typedef struct course {
    char *name;
    char *base;    /* the built-in course that supplies any file that this one lacks, or NULL */
    char *key;     /* the name of its folder, if that is among the courses; else NULL */
    char *folder;  /* NULL for a built-in course */
    char *profile; /* its path; NULL likewise */
    char *option;  /* what --course takes to choose it */
    /* For a built-in course with the constants of a handout: that, and its flags, in words. */
    char *handout_folder, *taken;
    char *doubt;        /* a warning that its Makefile was not wholly understood, or NULL */
    strings_t included; /* the files that its Makefile includes, by their paths in the folder */
    char *trace_folder; /* the handout's, or NULL */

    uint64_t alignment, heap_limit, heap_base, max_globals;
    uint64_t max_request; /* in the traces that mdriver ships or makes; 0 for any */
    heap_style_t heap;
    char *grow; /* what its students call to get memory, for messages */
    bool giant_traces;
    bool read_before_heap, sbrk_calls_system, maps_call_system;
    strings_t bits;   /* "32" and "64", in the order in which to try them */
    unsigned allows;  /* the ALLOW_ bits of reduce.h */
    strings_t traces; /* the default ones */
    char *traces_in;  /* the folder beside a submission that holds them, or NULL */

    strings_t compilers, cflags;
    char *file;        /* the usual name of a submission */
    strings_t handout; /* allocators that come with the handout */
    strings_t glue, forced_headers, student_headers;
    char *init, *malloc, *free, *realloc, *calloc, *memalign; /* all but two may be NULL */
    bool realloc_optional, fresh_globals;
    strings_t checkers; /* the first is the usual one, whose result is as below */
    result_style_t init_result, checker_result;
    sbrk_argument_t sbrk_argument;
    bool checker_always;

    strings_t requires, suggests, rejects; /* regular expressions */
    const rubric_t *rubric, *checkpoint;   /* the second may be NULL */
    const rubric_t *grading;               /* NULL unless it is a handout's; see course_grading */
} course_t;

/* A course of course_at by name, or else the one in this folder, profile or handout. NULL on an
 * error.
 */
const course_t *course_find(const char *name, text_t *error);

/* The built-in courses, and then the others in the folder of courses; NULL past the last. */
const course_t *course_at(size_t index);
const char *course_name_at(size_t index);

/* A file of a built-in course, or of the course's base, or one that all courses share. */
const embedded_t *course_embedded(const course_t *course, const char *name);

/* The path of a file in the course's own folder, for the caller to free; NULL if there is none. */
char *course_own_file(const course_t *course, const char *name);

/* Adds a file of the course's own, or else the embedded one. False, with no error, if it has none.
 */
bool course_read_file(const course_t *course, const char *name, text_t *content, text_t *error);

/* The function by which a file is known for an allocator of the course. */
static inline const char *course_hallmark(const course_t *course)
{
    return course->init ? course->init : course->malloc;
}

/* The default rubric of `mdriver grade`. NULL on an error. */
const rubric_t *course_grading(const course_t *course, text_t *error);

/* Whether these flags of a compiler hold -m32 or the like, which only mdriver may choose. */
bool course_sets_width(const strings_t *cflags);
