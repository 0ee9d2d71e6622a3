/* Reads the student, the id and the version out of a platform's name for a file. */
#include "harness/grade/naming.h"

#include <regex.h>
#include <stdlib.h>

enum { GROUPS = 6 };

/* Each number is that of a group in the pattern, or 0 for none. */
static const struct {
    platform_t platform;
    bool is_folder;
    const char *pattern;
    int student, id, version, file;
} forms[] = {
    {PLATFORM_MOODLE, true, "^(.+)_([0-9]+)_assignsubmission_[a-z]+_?$", 1, 2, 0, 0},
    {PLATFORM_GRADESCOPE, true, "^(submission_([0-9]+))$", 1, 2, 0, 0},
    {PLATFORM_AUTOLAB, true, "^(.+@[^_]+)_([0-9]+)_.+$", 1, 1, 2, 0},
    {PLATFORM_MOODLE, false, "^(.+)_([0-9]+)_assignsubmission_[a-z]+_(.+)$", 1, 2, 0, 3},
    {PLATFORM_AUTOLAB, false, "^(.+@[^_]+)_([0-9]+)_(.+)$", 1, 1, 2, 3},
    {PLATFORM_CANVAS, false, "^([^_]+(_LATE|_late)?)_([0-9]+)_([0-9]+)_(.+)$", 1, 3, 4, 5},
    {PLATFORM_CANVAS, false, "^([^0-9]+)_([0-9]+)_([0-9]+)_(.+)$", 1, 2, 3, 4},
    {PLATFORM_AUTOLAB, false, "^([^_]+)_([0-9]{1,3})_(mm\\.c)$", 1, 1, 2, 3},
};

static char *group(const char *name, const regmatch_t *groups, int number)
{
    int length = number ? (int)(groups[number].rm_eo - groups[number].rm_so) : 0;
    return text_format("%.*s", length, name + groups[number].rm_so);
}

/* Canvas marks lateness in the name, and calls a second mm.c mm-1.c. That number breaks ties. */
static void undo_canvas(naming_t *naming)
{
    enum { RESUBMISSIONS = 1000 };
    naming->late =
        text_ends_with(naming->student, "_LATE") || text_ends_with(naming->student, "_late");
    if (naming->late)
        naming->student[strlen(naming->student) - strlen("_LATE")] = '\0';
    naming->version = min_u64(naming->version, UINT64_MAX / RESUBMISSIONS - 1) * RESUBMISSIONS;
    char *dash = strrchr(naming->file, '-');
    size_t digits = dash ? strspn(dash + 1, "0123456789") : 0;
    if (digits > 0 && digits <= 3 && dash > naming->file && dash[1 + digits] == '.') {
        naming->version += strtoull(dash + 1, NULL, 10);
        memmove(dash, dash + 1 + digits, strlen(dash + 1 + digits) + 1);
    }
}

bool naming_parse(const char *name, bool is_folder, naming_t *naming)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        regex_t pattern;
        regmatch_t groups[GROUPS];
        if (forms[i].is_folder != is_folder ||
            regcomp(&pattern, forms[i].pattern, REG_EXTENDED) != 0)
            continue;
        bool matches = regexec(&pattern, name, GROUPS, groups, 0) == 0;
        regfree(&pattern);
        if (!matches)
            continue;
        *naming = (naming_t){
            .platform = forms[i].platform,
            .student = group(name, groups, forms[i].student),
            .id = group(name, groups, forms[i].id),
            .file = group(name, groups, forms[i].file),
            .version =
                forms[i].version ? strtoull(name + groups[forms[i].version].rm_so, NULL, 10) : 0,
        };
        if (naming->platform == PLATFORM_CANVAS)
            undo_canvas(naming);
        return true;
    }
    return false;
}

void naming_free(naming_t *naming)
{
    free(naming->student);
    free(naming->id);
    free(naming->file);
}
