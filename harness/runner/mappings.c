/* Sums the mappings in /proc/self/smaps, less those that any program has. It never calls malloc. */
#include "harness/runner/mappings.h"

#include "harness/base/base.h"

#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    library_memory_t sum;
    char program[PATH_MAX];
    bool counts; /* the mapping at hand */
    bool is_file;
    uint64_t end, rss; /* of that */
} reader_t;

static bool starts_with(const char *string, const char *start)
{
    return strncmp(string, start, strlen(start)) == 0;
}

static bool is_usual_file(const reader_t *reader, const char *path)
{
    static const char *const usual[] = {"ld-",   "libc.so",    "libc-", "libm.so",
                                        "libm-", "libpthread", "libdl", "memfd:mdriver"};
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (starts_with(strrchr(path, '/') + 1, usual[i]))
            return true;
    return strcmp(path, reader->program) == 0;
}

/* The line is "START-END PERMISSIONS OFFSET DEVICE INODE NAME". */
static void begin_mapping(reader_t *reader, const char *line)
{
    char *cursor;
    uint64_t start = strtoull(line, &cursor, 16);
    const char *name = strpbrk(line, "/[");
    bool holds_usual_variables =
        !name && start == reader->end && reader->is_file && !reader->counts;
    reader->end = strtoull(cursor + 1, NULL, 16);
    reader->is_file = name && *name == '/';
    if (reader->is_file)
        reader->counts = !is_usual_file(reader, name);
    else if (name)
        reader->counts = starts_with(name, "[heap") || starts_with(name, "[anon");
    else
        reader->counts = !holds_usual_variables;
}

static void read_line(reader_t *reader, const char *line)
{
    if (line[strspn(line, "0123456789abcdef")] == '-') {
        begin_mapping(reader, line);
    } else if (starts_with(line, "Rss:")) {
        reader->rss = KIB * strtoull(line + strlen("Rss:"), NULL, 10);
    } else if (starts_with(line, "Anonymous:") && reader->counts) {
        uint64_t written = KIB * strtoull(line + strlen("Anonymous:"), NULL, 10);
        reader->sum.written += written;
        reader->sum.read_only += reader->is_file ? reader->rss - written : 0;
    }
}

library_memory_t mappings_of_library(void)
{
    reader_t reader = {0};
    if (readlink("/proc/self/exe", reader.program, sizeof reader.program - 1) < 0)
        return reader.sum;
    int fd = open("/proc/self/smaps", O_RDONLY | O_CLOEXEC);
    char piece[1024], line[PATH_MAX + 128] = "";
    size_t length = 0;
    for (ssize_t count; (count = read(fd, piece, sizeof piece)) > 0;) {
        for (ssize_t i = 0; i < count; i++) {
            if (piece[i] == '\n') {
                line[length] = '\0';
                read_line(&reader, line);
                length = 0;
            } else if (length + 1 < sizeof line) {
                line[length++] = piece[i];
            }
        }
    }
    close(fd);
    return reader.sum;
}
