/* Compiles a submission against our headers, and links it with the runner. Nothing of the
 * submission's is run to do so, least of all its Makefile. */
#pragma once

#include "harness/base/process/tool.h"
#include "harness/subject/build/line_map.h"
#include "harness/subject/build/object.h"
#include "harness/subject/source.h"
#include "harness/subject/subject.h"

/* Builds the subject's source for its course, and gives it a program or a build failure. False only
 * when the system gets in the way. */
bool build_submission(subject_t *subject, unsigned bits, text_t *error);
/* Builds a subject that is ready to run once more, so that it counts its instructions. NULL, with
 * an obstacle or an error, if that cannot be done. For a submission, a `map` makes it count each
 * line too. */
program_t *build_counting(const subject_t *subject, line_map_t *map, text_t *obstacle,
                          text_t *error);
/* Builds a built-in, or a submission that is ready to run at 64 bits, as a shared library that
 * replaces malloc. The library is the program's file. NULL with an error if that fails. */
program_t *build_preloaded(const subject_t *subject, text_t *error);
/* For looking into a failure. Each is made once, and belongs to the submission's program. The first
 * is NULL if it cannot be had. The second is the few warnings that are usually a cause. */
program_t *build_unoptimized(const subject_t *subject);
const strings_t *build_suspect_warnings(const subject_t *subject);
/* The compilers to try, in order. It is an error if there is none. */
bool build_find_compilers(strings_t *found, const rules_t *rules, text_t *error);
void program_free(program_t *program);

/* The rest is for the files of this folder. */

/* One try at building. */
typedef struct {
    const subject_t *subject;
    const strings_t *cflags; /* the user's */
    unsigned bits;
    const char *compiler;
    bool their_headers; /* the handout's headers beside the file come before ours */
    bool lenient;       /* make up for missing includes, and for inline without static */
    bool counting;
    line_map_t *line_map;   /* optional, if it counts */
    bool preloaded;         /* it makes a shared library */
    const char *more_flags; /* optional */

    bool too_slow;       /* a tool was, so no other try is made */
    bool no_own_lines;   /* the compiler must leave the table of lines to the assembler */
    char *folder;        /* of the source */
    char *header_folder; /* the include/ beside its src/, or NULL */
    strings_t staged;    /* the headers that have been put in the scratch folder */
    bool shadowed;       /* one of ours stood in for a file in the folder */
    const char *checker; /* the heap checker that the source defines, or NULL */
    result_style_t checker_result;
    strings_t defines;
    strings_t compiled; /* the paths of the sources */
    strings_t objects;
    strings_t assembly; /* for the program to keep */
    strings_t glue;     /* the objects of the course's glue */
    text_t complaint;   /* why the submission does not build */
    text_t warnings;    /* only if the cflags ask for some, and the build does not count */
    text_t *error;      /* why the system would not let us try */
} attempt_t;

/* A try that builds a submission as it was built before, or a built-in; and the making of it. */
attempt_t attempt_again(const subject_t *subject, text_t *error);
program_t *attempt_build_again(attempt_t *attempt);

/* A command that starts with the compiler. */
tool_t attempt_command(const attempt_t *attempt);
/* Runs and frees it. If it fails, its words become the complaint. */
bool attempt_run(attempt_t *attempt, tool_t *tool);

/* The whole of a try at a submission; NULL with a complaint or an error. */
program_t *attempt_build(attempt_t *attempt);

/* The same for a built-in, from the source that mdriver carries. It finds the compiler itself. */
program_t *attempt_build_builtin(attempt_t *attempt);

/* Puts a source file, and the headers that it includes, in the scratch folder. */
bool stage_source(attempt_t *attempt, const char *path, const char *name);
bool stage_course_headers(attempt_t *attempt);
/* The same for a file of the course, its own or embedded. */
bool stage_course_file(attempt_t *attempt, const char *name, const char *as);

/* Compiles each file in the folder that the submission needs. */
bool compile_helpers(attempt_t *attempt, const char *folder);

/* The other steps: adds the object of a C file in the scratch folder; closes that folder, and frees
 * all but the complaint and the warnings. */
bool attempt_compile(attempt_t *attempt, const char *name);
bool attempt_compile_source(attempt_t *attempt, const char *path); /* stages it first */
void attempt_finish(attempt_t *attempt);

/* The caller frees it. */
char *assembly_without_debugging(const char *assembly);

/* Makes a program of the attempt's objects, or returns NULL with a complaint or an error. */
program_t *link_program(attempt_t *attempt);
/* The part of that which fills in the program's symbols and entry points. */
bool entry_find(attempt_t *attempt, const object_t *linked, program_t *program);
