/* A working allocator for any course, with the headers that it includes. */
#pragma once

#include "harness/subject/course.h"

/* Writes it into the folder, under the course's name for a submission. It is an error if that file
 * is there already; a header that is there is left alone. */
bool starter_write(const course_t *course, const char *folder, text_t *error);
