/* For a program that counts its instructions: the functions that are charged as they run.
 * In such a program, a symbol X is pointed at counted_X where there is one. */
#include "harness/runner/submission/submission.h"

#include <stdarg.h>
#include <stdio.h>

/* About what a vectorised copy executes. */
#define CALL_COST 10
#define BYTES_PER_INSTRUCTION 16
#define PRINTING_COST 500

/* Returns the size as the caller meant it. */
static size_t charge(size_t size)
{
    size = submission_runner.job && submission_runner.job->entry.bits == 32 ? (uint32_t)size : size;
    tally_charge(CALL_COST + size / BYTES_PER_INSTRUCTION);
    return size;
}

#define COPIES(name)                                                                               \
    SHIM_RETURNS(void *counted_##name(void *to, const void *from, size_t size),                    \
                 memmove(to, from, charge(size)))
#define SETS(name)                                                                                 \
    SHIM_RETURNS(void *counted_##name(void *to, int byte, size_t size),                            \
                 memset(to, byte, charge(size)))

COPIES(memcpy)
COPIES(memmove)
COPIES(mem_memcpy)
COPIES(mm_memcpy)
SETS(memset)
SETS(mem_memset)
SETS(mm_memset)
SHIM_RETURNS(void *counted_bcopy(const void *from, void *to, size_t size),
             memmove(to, from, charge(size)))
SHIM_RETURNS(void *counted_bzero(void *to, size_t size), memset(to, 0, charge(size)))
SHIM_RETURNS(int counted_memcmp(const void *a, const void *b, size_t size),
             memcmp(a, b, charge(size)))
SHIM_RETURNS(int counted_bcmp(const void *a, const void *b, size_t size),
             memcmp(a, b, charge(size)))
SHIM_RETURNS(void *counted_memchr(const void *bytes, int byte, size_t size),
             memchr(bytes, byte, charge(size)))
SHIM_RETURNS(size_t counted_strlen(const char *string), charge(strlen(string)))
SHIM_RETURNS(int counted_strcmp(const char *a, const char *b), strncmp(a, b, charge(strlen(a) + 1)))
SHIM_RETURNS(int counted_strncmp(const char *a, const char *b, size_t size),
             strncmp(a, b, charge(size)))
SHIM_RETURNS(char *counted_strcpy(char *to, const char *from),
             memmove(to, from, charge(strlen(from) + 1)))
SHIM_RETURNS(char *counted_strncpy(char *to, const char *from, size_t size),
             strncpy(to, from, charge(size)))

/* Nobody reads what a counted run prints. So it prints nothing, which saves the time, and leaves no
 * way to copy bytes at a flat charge through a stream's buffer. */
#define PRINTS(name)                                                                               \
    SHIM(int counted_##name(void))                                                                 \
    {                                                                                              \
        tally_charge(PRINTING_COST);                                                               \
        return 0;                                                                                  \
    }

PRINTS(printf)
PRINTS(fprintf)
PRINTS(vprintf)
PRINTS(vfprintf)
PRINTS(puts)
PRINTS(fputs)
PRINTS(putchar)
PRINTS(putc)
PRINTS(fputc)
PRINTS(fwrite)
PRINTS(fflush)
PRINTS(perror)
PRINTS(setbuf)
PRINTS(setvbuf)
PRINTS(hprobe)
PRINTS(fopen)
PRINTS(fclose)
/* No handler is installed either, since one could run in the middle of an addition to the tally. */
PRINTS(signal)

/* The call has had a flat charge. A text too long for that is a copy like any other. */
int counted_formatting(int length)
{
    if (length > PRINTING_COST * BYTES_PER_INSTRUCTION)
        charge((size_t)length);
    return length;
}

#pragma GCC diagnostic ignored "-Wformat-nonliteral"
SHIM(int shim_sprintf(char *to, const char *format, ...))
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsprintf(to, format, arguments);
    va_end(arguments);
    return counted_formatting(length);
}

SHIM(int shim_snprintf(char *to, size_t size, const char *format, ...))
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(to, size, format, arguments);
    va_end(arguments);
    return counted_formatting(length);
}

/* These two go by the count, so that a seed taken from them is the same on every run. */
#define INSTRUCTIONS_PER_SECOND 1000000000

SHIM(time_t counted_time(time_t *also))
{
    time_t now = (time_t)(tally_read() / INSTRUCTIONS_PER_SECOND);
    return also ? *also = now : now;
}

SHIM(clock_t counted_clock(void))
{
    return (clock_t)(tally_read() / (INSTRUCTIONS_PER_SECOND / CLOCKS_PER_SEC));
}

/* Stands in for every function that has no charge. */
SHIM(void counted_unknown(void))
{
    submission_fail(FAULT_UNCOUNTED, "");
}
