/* Takes file names apart, reads and makes files and folders, and finds mdriver's own data. */
#include "harness/base/paths.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Tells our data from a course's traces/ folder beside a copy of the program. */
#define DATA_MARKER "traces/recipes.txt"

char *paths_join(const char *folder, const char *name)
{
    return text_format("%s%s%s", folder, text_ends_with(folder, "/") ? "" : "/", name);
}

const char *paths_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *paths_folder_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? text_format("%.*s", (int)(slash - path) + (slash == path), path)
                 : memory_copy_string(".");
}

uint64_t paths_read_stream(FILE *file, uint64_t limit, text_t *content)
{
    char chunk[1 << 16];
    uint64_t total = 0;
    for (size_t size; total <= limit && (size = fread(chunk, 1, sizeof chunk, file)) > 0;
         total += size)
        text_append(content, chunk, size);
    return total;
}

bool paths_read_file(const char *path, uint64_t limit, text_t *content, text_t *error)
{
    FILE *file = fopen(path, "rb");
    uint64_t total = file ? paths_read_stream(file, limit, content) : 0;
    bool read = file && !ferror(file) && total <= limit;
    if (!read)
        text_printf(error, "cannot read %s: %s", path, strerror(total > limit ? EFBIG : errno));
    if (file)
        fclose(file);
    return read;
}

bool paths_write_file(const char *path, const char *mode, const void *bytes, size_t size,
                      text_t *error)
{
    FILE *file = fopen(path, mode);
    bool written = file && fwrite(bytes, 1, size, file) == size;
    if (!file || fclose(file) != 0 || !written)
        return FAIL(error, "cannot write %s: %s", path, strerror(errno));
    return true;
}

char *paths_find_program(const char *name)
{
    const char *path = strchr(name, '/') ? ":" : getenv("PATH");
    for (const char *at = path ? path : "/usr/bin:/bin"; *at; at += *at == ':') {
        size_t length = strcspn(at, ":");
        char *candidate = text_format("%.*s%s%s", (int)length, at, length ? "/" : "", name);
        if (access(candidate, X_OK) == 0 && !paths_is_folder(candidate))
            return candidate;
        free(candidate);
        at += length;
    }
    return NULL;
}

bool paths_make_folder(const char *path, text_t *error)
{
    if (paths_is_folder(path))
        return true;
    char *parent = paths_folder_of(path);
    bool ready =
        access(parent, F_OK) == 0 || strcmp(parent, path) == 0 || paths_make_folder(parent, error);
    free(parent);
    if (ready && mkdir(path, 0777) != 0 && !(errno == EEXIST && paths_is_folder(path)))
        return FAIL(error, "cannot make the folder %s: %s", path, strerror(errno));
    return ready;
}

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *place)
{
    (void)info, (void)type, (void)place;
    remove(path);
    return 0;
}

void paths_remove_tree(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

bool paths_exists(const char *path)
{
    struct stat info;
    return lstat(path, &info) == 0;
}

bool paths_is_regular(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool paths_is_folder(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

bool paths_are_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

bool paths_list(const char *folder, strings_t *names, text_t *error)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return FAIL(error, "%s: cannot open the folder: %s", folder, strerror(errno));
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (entry->d_name[0] != '.' && !text_ends_with(entry->d_name, "~"))
            strings_add(names, entry->d_name);
    closedir(entries);
    if (names->count > 0)
        qsort(names->items, names->count, sizeof *names->items, compare_names);
    return true;
}

strings_t paths_places(const char *variable, const char *const *usual)
{
    strings_t folders = {0};
    const char *chosen = getenv(variable);
    if (chosen && *chosen) {
        strings_add(&folders, chosen);
        return folders;
    }
    char *program = realpath("/proc/self/exe", NULL);
    for (; *usual; usual++) {
        if (**usual == '/')
            strings_add(&folders, *usual);
        else if (program)
            LIST_PUSH(folders, text_format("%.*s%s", (int)(paths_base_name(program) - program),
                                           program, *usual));
    }
    free(program);
    return folders;
}

char *paths_shipped(const char *name, text_t *error)
{
    static const char *const usual[] = {"", "../share/mdriver", "/usr/local/share/mdriver",
                                        "/usr/share/mdriver", NULL};
    strings_t folders = paths_places("MDRIVER_DATA", usual);
    char *path = NULL;
    for (size_t i = 0; i < folders.count && !path; i++) {
        char *marker = paths_join(folders.items[i], DATA_MARKER);
        char *folder = access(marker, R_OK) == 0 ? realpath(folders.items[i], NULL) : NULL;
        if (folder)
            path = paths_are_same_file(folder, ".") ? memory_copy_string(name)
                                                    : paths_join(folder, name);
        free(folder);
        free(marker);
    }
    if (!path) {
        text_printf(error,
                    "cannot find the shipped %s; set MDRIVER_DATA to mdriver's checkout or "
                    "its share/mdriver folder. Looked in:",
                    name);
        for (size_t i = 0; i < folders.count; i++)
            text_printf(error, "\n  %s", folders.items[i]);
    }
    strings_free(&folders);
    return path;
}
