/* Finds the program to be recorded or tried, and tells whether a library can be loaded into it. */
#include "harness/trace/recorder/program.h"

#include "harness/base/paths.h"
#include "harness/trace/recorder/note.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

static bool is_runnable(const char *path)
{
    if (!paths_is_folder(path))
        return access(path, X_OK) == 0;
    errno = EISDIR;
    return false;
}

char *program_find(const char *word, text_t *error)
{
    if (strchr(word, '/')) {
        if (is_runnable(word))
            return memory_copy_string(word);
        text_printf(error, "cannot run %s: %s", word, strerror(errno));
        return NULL;
    }
    const char *folders = getenv("PATH");
    for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
        int length = (int)strcspn(folder, ":");
        char *path = text_format("%.*s/%s", length ? length : 1, length ? folder : ".", word);
        if (is_runnable(path))
            return path;
        free(path);
        folder += length;
        if (*folder == '\0')
            break;
    }
    text_printf(error, "cannot run \"%s\": there is no such program in PATH", word);
    if (is_runnable(word))
        text_printf(error, "; for the one in this folder, write ./%s", word);
    return NULL;
}

static bool changes_identity(const char *path)
{
    struct stat info;
    struct statvfs volume;
    if (stat(path, &info) != 0 || (statvfs(path, &volume) == 0 && volume.f_flag & ST_NOSUID))
        return false;
    return (info.st_mode & S_ISUID && info.st_uid != getuid()) ||
           (info.st_mode & S_ISGID && info.st_mode & S_IXGRP && info.st_gid != getgid());
}

obstacle_t program_obstacle(const char *path)
{
    Elf64_Ehdr header;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool is_binary = fd >= 0 && header_read(fd, &header);
    obstacle_t obstacle = OBSTACLE_NONE;
    if ((fd < 0 || is_binary) && changes_identity(path)) { /* a script's bits are ignored */
        obstacle = OBSTACLE_SETUID;
    } else if (is_binary && header.e_ident[EI_CLASS] != ELFCLASS64) {
        obstacle = OBSTACLE_32_BITS;
    } else if (is_binary) {
        linkage_t linkage = linkage_of(fd, &header, path);
        if (linkage != LINKAGE_DYNAMIC)
            obstacle = linkage == LINKAGE_STATIC ? OBSTACLE_STATIC : OBSTACLE_STATIC_RECORDING;
    }
    if (fd >= 0)
        close(fd);
    return obstacle;
}

const char *program_obstacle_words(obstacle_t obstacle)
{
    if (obstacle == OBSTACLE_SETUID)
        return "it is setuid or setgid, so the loader will not preload anything";
    if (obstacle == OBSTACLE_32_BITS)
        return "it is not a 64-bit program";
    return "it is statically linked, so nothing can be preloaded";
}

bool program_check(const char *path, text_t *error)
{
    obstacle_t obstacle = program_obstacle(path);
    if (obstacle == OBSTACLE_NONE || obstacle == OBSTACLE_STATIC_RECORDING)
        return true;
    text_printf(error, "cannot record %s: %s", path, program_obstacle_words(obstacle));
    if (obstacle == OBSTACLE_SETUID)
        text_add(error, ".\nRecord a copy without that mode.");
    if (obstacle == OBSTACLE_STATIC)
        text_add(error,
                 ".\nLink it again with the recorder: cc ... $(mdriver record --link-flags)");
    return false;
}
