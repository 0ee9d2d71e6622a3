/* The secret that chooses which of a student's traces are audited. It is kept in the grading folder
 * as records/.audit, so that grading there again chooses the same. */
#pragma once

#include "harness/base/text.h"

/* Reads it, or makes a new one if it is missing or damaged. */
bool audit_secret_get(const char *folder, uint64_t *secret, text_t *error);
