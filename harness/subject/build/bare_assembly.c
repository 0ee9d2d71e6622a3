/* Takes the debugging information out of gcc's assembly, which leaves what -g0 would have given.
 * Nothing rests on this being right: the result is read and counted like any other assembly. */
#include "harness/subject/build/build.h"

#include <string.h>

static bool starts(const char *line, const char *start)
{
    return strncmp(line, start, strlen(start)) == 0;
}

/* These mark lines, scopes and the lives of variables. Each would cut a counted run in two. */
static bool is_debugging_label(const char *line)
{
    static const char *const families[] = {".LM", ".LVL", ".LBB", ".LBE"};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        if (!starts(line, families[i]))
            continue;
        const char *number = line + strlen(families[i]);
        return starts(number + strspn(number, "0123456789"), ":\n");
    }
    return false;
}

char *assembly_without_debugging(const char *assembly)
{
    text_t bare = {0};
    bool in_debugging = false;
    for (size_t length; *assembly; assembly += length) {
        length = strcspn(assembly, "\n");
        length += assembly[length] == '\n';
        if (starts(assembly, "\t.section\t"))
            in_debugging = starts(assembly, "\t.section\t.debug_");
        if (!in_debugging && !is_debugging_label(assembly))
            text_append(&bare, assembly, length);
    }
    return text_take(&bare);
}
