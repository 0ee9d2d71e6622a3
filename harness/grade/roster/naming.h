/* The platforms' names for what they download. */
#pragma once

#include "harness/grade/roster/class_list.h"

/* In the order of the choices of --names. */
typedef enum {
    SCHEME_NONE,
    SCHEME_CANVAS,
    SCHEME_AUTOLAB,
    SCHEME_MOODLE,
    SCHEME_GRADESCOPE,
    SCHEME_PRAIRIELEARN,
    SCHEME_BLACKBOARD,
    SCHEME_HANDIN,
    SCHEME_PLAIN
} scheme_t;

/* No string is NULL. */
typedef struct {
    scheme_t scheme;
    char *student, *id;
    char *file;     /* as it was uploaded; empty for a folder, or for the platform's receipt */
    char *question; /* PrairieLearn's; each has versions of its own */
    uint64_t version;
    lateness_t lateness;
    bool is_certain; /* nobody would choose such a name by chance */
    char *doubt;     /* what had to be guessed, in words; or empty */
} naming_t;

/* What can settle a name that reads in two ways. */
typedef struct {
    const class_list_t *list; /* or NULL */
    uint64_t attachment;      /* a Canvas attachment id from a name that is in no doubt, or 0 */
    bool is_chosen;           /* the teacher named the scheme */
} naming_hints_t;

/* False, with nothing to free, if that platform does not name things so. */
bool naming_parse(scheme_t scheme, const char *name, bool is_folder, const naming_hints_t *hints,
                  naming_t *naming);

naming_t naming_plain(const char *student, const char *file);

/* Canvas calls a second mm.c mm-1.c. Gives the name without that, to be freed, and the number. */
char *naming_first_upload(const char *file, unsigned *repeat);

const char *naming_scheme_name(scheme_t scheme);
const char *naming_example(scheme_t scheme);
void naming_free(naming_t *naming);
