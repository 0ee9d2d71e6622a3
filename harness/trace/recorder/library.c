/* Finds the recorder's library, and gives the settings that preload it or link it in. */
#include "harness/trace/recorder/library.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SHARED_LIBRARY "lib/mdriver/libmdriver-record.so"
#define ARCHIVE "lib/mdriver/libmdriver-record.a"
#define HEADER "include/mdriver_record.h"

char *library_find(const char *file, text_t *error)
{
    /* The build folder's recorder/ is laid out as a prefix is. */
    static const char *const usual[] = {"build/recorder", "recorder", "..",
                                        "/usr/local",     "/usr",     NULL};
    strings_t prefixes = paths_places("MDRIVER_RECORDER", usual);
    char *found = NULL;
    for (size_t i = 0; i < prefixes.count && !found; i++) {
        char *path = paths_join(prefixes.items[i], file);
        found = realpath(path, NULL);
        free(path);
    }
    if (!found) {
        text_printf(error,
                    "cannot find %s; run make in mdriver's checkout, or set MDRIVER_RECORDER to "
                    "the prefix that it was installed in. Looked in:",
                    file);
        for (size_t i = 0; i < prefixes.count; i++)
            text_printf(error, "\n  %s", prefixes.items[i]);
    }
    strings_free(&prefixes);
    return found;
}

static void prepend(const char *variable, const char *item)
{
    const char *old = getenv(variable);
    char *value = old && *old ? text_format("%s:%s", item, old) : memory_copy_string(item);
    setenv(variable, value, true);
    free(value);
}

bool library_preload(text_t *error)
{
    char *path = library_find(SHARED_LIBRARY, error);
    if (!path)
        return false;
    /* The loader splits LD_PRELOAD at spaces and colons, and LD_LIBRARY_PATH at colons and
     * semicolons. Neither has an escape. */
    bool usable = true;
    if (!strpbrk(path, " :")) {
        prepend("LD_PRELOAD", path);
    } else if (!strpbrk(path, ":;")) {
        prepend("LD_PRELOAD", paths_base_name(path));
        path[paths_base_name(path) - path - 1] = '\0';
        prepend("LD_LIBRARY_PATH", path);
    } else {
        usable = FAIL(error,
                      "the loader cannot preload %s: move mdriver to a path with no colon or "
                      "semicolon",
                      path);
    }
    free(path);
    return usable;
}

static bool add_path(text_t *out, const char *before, const char *file, text_t *error)
{
    char *path = library_find(file, error);
    if (!path)
        return false;
    text_printf(out, "%s%s", out->length ? " " : "", before);
    escape_shell(out, path);
    free(path);
    return true;
}

/* -u draws the code out of the archive wherever that stands on the command line. */
bool library_link_flags(text_t *out, text_t *error)
{
    return add_path(out,
                    "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=reallocarray,"
                    "--wrap=free,--wrap=posix_memalign,--wrap=aligned_alloc,--wrap=memalign,"
                    "--wrap=valloc,--wrap=pvalloc -Wl,-u,__wrap_malloc -pthread ",
                    ARCHIVE, error);
}

bool library_header_flags(text_t *out, text_t *error)
{
    return add_path(out, "-include ", HEADER, error);
}

bool library_header_libs(text_t *out, text_t *error)
{
    return add_path(out, "-Wl,-u,mdriver_malloc -pthread ", ARCHIVE, error);
}
