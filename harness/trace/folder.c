/* Lists the files of a folder, and tells the traces from the rest by name or by content. */
#include "harness/trace/folder.h"

#include "harness/base/paths.h"
#include "harness/trace/trace.h"

#include <stdlib.h>
#include <sys/stat.h>

/* Leaving out a damaged trace would change the averages in silence. So a file that is named like
 * a trace, or that cannot be looked into, counts as one, and loading it says what is wrong. */
static bool is_trace(const char *path)
{
    if (text_ends_with(path, ".rep") || text_ends_with(path, ".script") ||
        text_ends_with(path, ".dmas"))
        return true;
    struct stat info;
    if (stat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return false;
    FILE *file = fopen(path, "rb");
    if (!file)
        return true;
    bool resembles = trace_resembles(file);
    fclose(file);
    return resembles;
}

bool folder_find_traces(const char *folder, strings_t *traces, strings_t *others, text_t *error)
{
    strings_t names = {0};
    if (!paths_list(folder, &names, error))
        return false;
    size_t before = traces->count;
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (!paths_is_folder(path)) {
            if (is_trace(path))
                strings_add(traces, path);
            else
                strings_add(others, names.items[i]);
        }
        free(path);
    }
    strings_free(&names);
    if (traces->count > before)
        return true;
    return FAIL(error, "%s: the folder holds no traces (its subfolders are not searched)", folder);
}
