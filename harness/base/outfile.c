/* Writes an output file under a temporary name, and renames it once it is complete. */
#include "harness/base/outfile.h"

#include "harness/base/paths.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool outfile_is_stdout(const char *path)
{
    return !path || strcmp(path, "-") == 0;
}

static bool cannot_write(const char *name, text_t *error)
{
    return FAIL(error, "cannot write %s: %s", name, strerror(errno));
}

static void discard(outfile_t *out)
{
    if (out->temporary)
        unlink(out->temporary);
    free(out->temporary);
    free(out->target);
}

/* Names such as /dev/stdout stand for a file that is already open, perhaps for appending. */
bool outfile_is_in_place(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && (!S_ISREG(info.st_mode) || strncmp(path, "/dev/std", 8) == 0 ||
                                      strncmp(path, "/dev/fd/", 8) == 0);
}

static mode_t mode_for(const char *path)
{
    struct stat info;
    if (stat(path, &info) == 0)
        return info.st_mode & 0777;
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Opens a new file beside the target, or beside what it links to. */
static FILE *open_temporary(outfile_t *out, const char *path)
{
    if (access(path, W_OK) != 0 && errno != ENOENT)
        return NULL;
    out->target = realpath(path, NULL);
    if (!out->target)
        out->target = memory_copy_string(path);
    int folder_length = (int)(paths_base_name(out->target) - out->target);
    out->temporary = text_format("%.*s" OUTFILE_TEMPORARY "XXXXXX", folder_length, out->target);
    int fd = mkstemp(out->temporary);
    if (fd < 0)
        return NULL;
    fchmod(fd, mode_for(path));
    return fdopen(fd, "w");
}

bool outfile_open(outfile_t *out, const char *path, text_t *error)
{
    *out = (outfile_t){.stream = stdout, .name = "standard output"};
    if (outfile_is_stdout(path))
        return true;
    out->name = path;
    out->stream = outfile_is_in_place(path) ? fopen(path, "a") : open_temporary(out, path);
    if (out->stream)
        return true;
    cannot_write(path, error);
    discard(out);
    return false;
}

bool outfile_check(const char *path, text_t *error)
{
    struct stat info;
    /* Opening and closing a named pipe would end its reader. */
    if (outfile_is_stdout(path) || (stat(path, &info) == 0 && S_ISFIFO(info.st_mode)))
        return true;
    outfile_t trial;
    if (!outfile_open(&trial, path, error))
        return false;
    fclose(trial.stream);
    discard(&trial);
    return true;
}

bool outfile_commit(outfile_t *out, text_t *error)
{
    bool written = fflush(out->stream) == 0 && !ferror(out->stream);
    if (out->stream != stdout)
        written = fclose(out->stream) == 0 && written;
    if (written && out->temporary)
        written = rename(out->temporary, out->target) == 0;
    if (!written)
        cannot_write(out->name, error);
    discard(out);
    return written;
}

bool outfile_write(const char *path, const text_t *content, text_t *error)
{
    outfile_t out;
    if (!outfile_open(&out, path, error))
        return false;
    fwrite(text_string(content), 1, content->length, out.stream);
    return outfile_commit(&out, error);
}
