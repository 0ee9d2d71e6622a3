/* Which platform a roster is from, and what each of its columns holds. */
#pragma once

#include "harness/grade/roster/class_list.h"

/* Splits the sheet by the delimiter that makes most sense of it, and sets the list's kind, first
 * row and columns. False if nothing in it tells people apart. */
bool columns_find(class_list_t *list);

/* ROLE_COUNT for a title that is not known. */
role_t columns_role(const char *title);

/* The digits that end a Moodle identifier such as "Participant 501"; NULL if it is none. */
const char *columns_participant(const char *identifier);
