/* Looks for a library where the system's loader would, without loading it. */
#include "harness/subject/installed.h"

#include "harness/base/paths.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name;
    const char *files[5]; /* in order of preference */
} known_t;

static const known_t known[] = {
    {"jemalloc", {"libjemalloc.so.2", "libjemalloc.so.1", "libjemalloc.so"}},
    {"mimalloc", {"libmimalloc.so.3", "libmimalloc.so.2", "libmimalloc.so.1", "libmimalloc.so"}},
    {"tcmalloc",
     {"libtcmalloc_minimal.so.4", "libtcmalloc.so.4", "libtcmalloc_minimal.so", "libtcmalloc.so"}},
};

static bool is_in_folders(const char *folders, const char *file)
{
    bool found = false;
    for (const char *at = folders; at && *at && !found; at += *at == ':') {
        int length = (int)strcspn(at, ":");
        char *path = text_format("%.*s/%s", length, at, file);
        found = length > 0 && access(path, R_OK) == 0;
        free(path);
        at += length;
    }
    return found;
}

/* glibc's loader has a cache, which holds each library's path as a string. musl's has none. */
static bool is_in_system(const char *file)
{
#ifdef __GLIBC__
    static text_t cache;
    text_t ignored = {0};
    if (cache.length == 0)
        paths_read_file("/etc/ld.so.cache", 64 * MIB, &cache, &ignored);
    text_free(&ignored);
    char *ending = text_format("/%s", file);
    bool found = memmem(text_string(&cache), cache.length, ending, strlen(ending) + 1) != NULL;
    free(ending);
    return found;
#else
    return is_in_folders("/lib:/usr/local/lib:/usr/lib", file);
#endif
}

static const known_t *find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(known[i].name, name) == 0)
            return &known[i];
    return NULL;
}

const char *installed_name_at(size_t index)
{
    return index < COUNT_OF(known) ? known[index].name : NULL;
}

bool installed_is_short_name(const char *name)
{
    return find(name) != NULL;
}

const char *installed_library(const char *name)
{
    const known_t *library = find(name);
    for (size_t i = 0; library && library->files[i]; i++)
        if (is_in_folders(getenv("LD_LIBRARY_PATH"), library->files[i]))
            return library->files[i];
    for (size_t i = 0; library && library->files[i]; i++)
        if (is_in_system(library->files[i]))
            return library->files[i];
    return NULL;
}

char *installed_list(void)
{
    text_t list = {0};
    text_add(&list, "libc");
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (installed_library(known[i].name))
            text_printf(&list, ",%s", known[i].name);
    return text_take(&list);
}
