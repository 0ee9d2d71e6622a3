/* Tells from C code which lab it was written for. The code has no comments, and a single space for
 * each run of white space. */
#pragma once

#include "harness/subject/course.h"

/* The course that matches best, or NULL. *rival is another that matches as well. */
const course_t *detect_course(const char *code, const course_t **rival);

/* If the code is for a lab that mdriver knows of and cannot run, a sentence that says so, for the
 * caller to free. Otherwise NULL. */
char *detect_unsupported(const char *code);
