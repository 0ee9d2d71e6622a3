/* Recognises a Python that has not been told to use malloc for everything. */
#include "harness/trace/recorder/python.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <string.h>

static bool starts_with(const char *string, const char *start)
{
    return strncmp(string, start, strlen(start)) == 0;
}

bool python_hides_calls(const char *name, const char *setting)
{
    const char *version = starts_with(name, "python") ? name + strlen("python") : NULL;
    return version && version[strspn(version, "0123456789.")] == '\0' &&
           !starts_with(setting, "malloc");
}

bool python_process_hides_calls(const char *name, pid_t pid)
{
    if (!python_hides_calls(name, ""))
        return false;
    text_t environment = {0}, ignored = {0};
    paths_read_file(units_label("/proc/%d/environ", (int)pid).text, 16 * MIB, &environment,
                    &ignored);
    const char *all = text_string(&environment), *setting = "";
    for (const char *entry = all; entry < all + environment.length; entry += strlen(entry) + 1)
        if (starts_with(entry, PYTHON_VARIABLE "="))
            setting = entry + strlen(PYTHON_VARIABLE "=");
    bool hides = python_hides_calls(name, setting);
    text_free(&environment);
    text_free(&ignored);
    return hides;
}
