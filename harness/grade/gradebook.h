/* The file that a platform's gradebook imports. */
#pragma once

#include "harness/grade/class.h"

/* Before anyone is graded: whether there is all that the gradebook's file needs. */
bool gradebook_check(const class_t *class, text_t *error);

/* Such as canvas.csv. */
const char *gradebook_file_name(gradebook_t gradebook);

/* Why the platform could not take the score of the student at that index, or NULL. */
const char *gradebook_omission(const class_t *class, size_t index);

/* Only students with a score are in it: an empty cell could clear a grade that the teacher gave. */
void gradebook_write(const class_t *class, text_t *out);

/* Adds what the teacher should know before importing it. */
void gradebook_cautions(const class_t *class, strings_t *cautions);
