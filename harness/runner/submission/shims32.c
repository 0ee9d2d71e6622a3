/* libc for code with 4-byte pointers and longs, in a process whose libc has 8-byte ones.
 *
 * Most calls need nothing: arguments travel in the same registers, and the submission's own
 * pointers are all below 4 GiB. These are the ones that give it a pointer of libc's, or that take
 * a size whose upper half may hold anything.
 */
#include "harness/runner/submission/submission.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#define MAX_STREAMS 16

/* A FILE * is an index into this table. */
static FILE *streams[MAX_STREAMS];
extern const uint32_t shim32_stdin, shim32_stdout, shim32_stderr;
const uint32_t shim32_stdin = 1, shim32_stdout = 2, shim32_stderr = 3;

static FILE *stream(uint32_t handle)
{
    streams[shim32_stdin] = stdin;
    streams[shim32_stdout] = stdout;
    streams[shim32_stderr] = stderr;
    return handle < MAX_STREAMS ? streams[handle] : NULL;
}

SHIM(uint32_t shim32_fopen(const char *path, const char *mode))
{
    for (uint32_t handle = shim32_stderr + 1; handle < MAX_STREAMS; handle++)
        if (!streams[handle])
            return (streams[handle] = fopen(path, mode)) ? handle : 0;
    return 0;
}

SHIM(int shim32_fclose(uint32_t handle))
{
    int result = fclose(stream(handle));
    streams[handle] = NULL;
    return result;
}

/* Drops the l, z and t of each conversion, which here mean 32 bits. */
static const char *narrowed(const char *format)
{
    static char narrow[4096];
    size_t length = 0;
    bool converting = false;
    for (const char *c = format; *c; c++) {
        if (length + 2 >= sizeof narrow)
            return format;
        if (converting && c[0] == 'l' && c[1] == 'l')
            narrow[length++] = *c++;
        else if (converting && strchr("lzt", *c))
            continue;
        narrow[length++] = *c;
        converting = converting ? strchr("-+ #0123456789.*'hlL", *c) != NULL : *c == '%';
    }
    narrow[length] = '\0';
    return narrow;
}

#pragma GCC diagnostic ignored "-Wformat-nonliteral"
#define FORMATS(name, parameters, call)                                                            \
    SHIM(int shim32_##name parameters)                                                             \
    {                                                                                              \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int result = call;                                                                         \
        va_end(arguments);                                                                         \
        return result;                                                                             \
    }

FORMATS(printf, (const char *format, ...), vprintf(narrowed(format), arguments))
FORMATS(fprintf, (uint32_t to, const char *format, ...),
        vfprintf(stream(to), narrowed(format), arguments))
FORMATS(sprintf, (char *to, const char *format, ...),
        counted_formatting(vsprintf(to, narrowed(format), arguments)))
FORMATS(snprintf, (char *to, uint32_t size, const char *format, ...),
        counted_formatting(vsnprintf(to, size, narrowed(format), arguments)))

/* A va_list of theirs is laid out differently from ours. */
typedef struct {
    uint32_t gp_offset, fp_offset, stack_area, register_area;
} list32_t;

static int print_list(FILE *to, const char *format, const list32_t *theirs)
{
    struct {
        uint32_t gp_offset, fp_offset;
        uint64_t stack_area, register_area;
    } wide = {theirs->gp_offset, theirs->fp_offset, theirs->stack_area, theirs->register_area};
    va_list ours;
    memcpy(&ours, &wide, sizeof wide);
    return vfprintf(to, narrowed(format), ours);
}

SHIM_RETURNS(int shim32_vprintf(const char *format, const list32_t *list),
             print_list(stdout, format, list))
SHIM_RETURNS(int shim32_vfprintf(uint32_t to, const char *format, const list32_t *list),
             print_list(stream(to), format, list))
SHIM_RETURNS(int shim32_fflush(uint32_t to), fflush(stream(to)))
SHIM_RETURNS(int shim32_fputs(const char *text, uint32_t to), fputs(text, stream(to)))
SHIM_RETURNS(int shim32_fputc(int byte, uint32_t to), fputc(byte, stream(to)))
SHIM_RETURNS(int shim32_putc(int byte, uint32_t to), fputc(byte, stream(to)))
SHIM_RETURNS(int shim32_getc(uint32_t from), fgetc(stream(from)))
SHIM_RETURNS(size_t shim32_fwrite(const void *from, uint32_t size, uint32_t count, uint32_t to),
             fwrite(from, size, count, stream(to)))
SHIM_RETURNS(int shim32_setvbuf(uint32_t to, char *buffer, int mode, uint32_t size),
             setvbuf(stream(to), buffer, mode, size))
SHIM_RETURNS(void *shim32_memcpy(void *to, const void *from, uint32_t size), memcpy(to, from, size))
SHIM_RETURNS(void *shim32_memmove(void *to, const void *from, uint32_t size),
             memmove(to, from, size))
SHIM_RETURNS(void *shim32_memset(void *to, int byte, uint32_t size), memset(to, byte, size))
SHIM_RETURNS(int shim32_memcmp(const void *a, const void *b, uint32_t size), memcmp(a, b, size))

SHIM(void shim32_setbuf(uint32_t to, char *buffer))
{
    setvbuf(stream(to), buffer, buffer ? _IOFBF : _IONBF, BUFSIZ);
}

SHIM(int *shim32___errno_location(void))
{
    static int copy;
    copy = errno;
    return &copy;
}

SHIM(char *shim32_strerror(int number))
{
    static char copy[128];
    snprintf(copy, sizeof copy, "%s", strerror(number));
    return copy;
}

SHIM(char *shim32_getenv(const char *name))
{
    (void)name;
    return NULL;
}
