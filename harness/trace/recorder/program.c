/* Finds the program to be recorded, and refuses one that the recorder cannot be loaded into. */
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

/* Whether a loader, or the program itself, brings in the recorder. */
static bool gets_recorder(int fd, const Elf64_Ehdr *header)
{
    for (size_t i = 0; i < header->e_phnum; i++) {
        Elf64_Phdr segment;
        char notes[4096];
        off_t at = (off_t)(header->e_phoff + i * sizeof segment);
        if (pread(fd, &segment, sizeof segment, at) != sizeof segment)
            return true; /* exec will say what is wrong */
        if (segment.p_type == PT_INTERP)
            return true;
        if (segment.p_type != PT_NOTE)
            continue;
        ssize_t length =
            pread(fd, notes, min_u64(segment.p_filesz, sizeof notes), (off_t)segment.p_offset);
        segment.p_filesz = length > 0 ? (uint64_t)length : 0;
        if (notes_mark_linked(notes, &segment))
            return true;
    }
    return false;
}

static bool check_binary(int fd, const Elf64_Ehdr *header, const char *path, text_t *error)
{
    if (header->e_ident[EI_CLASS] != ELFCLASS64)
        return FAIL(error, "cannot record %s: it is not a 64-bit program", path);
    bool is_loader = strncmp(paths_base_name(path), "ld-", 3) == 0;
    if (is_loader || gets_recorder(fd, header))
        return true;
    return FAIL(error,
                "cannot record %s: it is statically linked, so nothing can be preloaded.\n"
                "Link it again with the recorder: cc ... $(mdriver record --link-flags)",
                path);
}

bool program_check(const char *path, text_t *error)
{
    Elf64_Ehdr header;
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    bool is_binary = fd >= 0 && read(fd, &header, sizeof header) == sizeof header &&
                     memcmp(header.e_ident, ELFMAG, SELFMAG) == 0;
    bool recordable = true;
    if ((fd < 0 || is_binary) && changes_identity(path)) /* a script's bits are ignored */
        recordable = FAIL(error,
                          "cannot record %s: it is setuid or setgid, so the loader will not "
                          "preload the recorder.\nRecord a copy without that mode.",
                          path);
    else if (is_binary)
        recordable = check_binary(fd, &header, path, error);
    if (fd >= 0)
        close(fd);
    return recordable;
}
