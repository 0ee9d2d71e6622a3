/* What the kernel offers, but the headers of an old system do not name. A container often pairs
 * such headers with a new kernel. These are all in Linux 3.19 and in glibc 2.27. */
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifdef __x86_64__
#define CALL_NUMBER(x86_64, aarch64) x86_64
#else
#define CALL_NUMBER(x86_64, aarch64) aarch64
#endif

#ifndef SYS_getrandom
#define SYS_getrandom CALL_NUMBER(318, 278)
#endif
#ifndef SYS_memfd_create
#define SYS_memfd_create CALL_NUMBER(319, 279)
#endif
#ifndef SYS_execveat
#define SYS_execveat CALL_NUMBER(322, 281)
#endif

#ifndef F_ADD_SEALS
#define F_ADD_SEALS 1033
#define F_SEAL_SHRINK 2
#define F_SEAL_GROW 4
#define F_SEAL_WRITE 8
#endif

#ifndef MFD_CLOEXEC
#define MFD_CLOEXEC 1U
#define MFD_ALLOW_SEALING 2U

static inline int memfd_create(const char *name, unsigned flags)
{
    return (int)syscall(SYS_memfd_create, name, flags);
}
#endif
