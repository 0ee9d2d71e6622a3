/* Compile-time interposition for `mdriver record`: in a C file that includes this, calls of malloc
 * and its kin are recorded. Calls in other files, and inside libraries, are not.
 *
 *     cc -c app.c $(mdriver record --header-flags)      or #include <mdriver_record.h>
 *     cc -o app app.o $(mdriver record --header-libs)
 *     mdriver record -- ./app
 *
 * Run without mdriver, the program records nothing.
 *
 * The functions get other symbol names, where macros would be the textbook way. So a pointer to
 * free is recorded too, a member called free is left alone, and no libc header is included ahead
 * of the file's own feature macros. Include this before the first call. */
#ifndef MDRIVER_RECORD_H
#define MDRIVER_RECORD_H

#ifdef __cplusplus
#error "mdriver_record.h is for C. For C++, use mdriver record --link-flags, or nothing at all."
#endif

/* It repeats libc's declarations, which is not worth a warning. */
#pragma GCC system_header

#include <stddef.h>

void *malloc(size_t) __asm__("mdriver_malloc");
void *calloc(size_t, size_t) __asm__("mdriver_calloc");
void *realloc(void *, size_t) __asm__("mdriver_realloc");
void *reallocarray(void *, size_t, size_t) __asm__("mdriver_reallocarray");
void free(void *) __asm__("mdriver_free");
int posix_memalign(void **, size_t, size_t) __asm__("mdriver_posix_memalign");
void *aligned_alloc(size_t, size_t) __asm__("mdriver_aligned_alloc");
void *memalign(size_t, size_t) __asm__("mdriver_memalign");
void *valloc(size_t) __asm__("mdriver_valloc");
void *pvalloc(size_t) __asm__("mdriver_pvalloc");

#endif
