/* What mdriver and the recorder inside a program (tools/recorder) share.
 *
 * Each process puts its events in a ring of its own, and mdriver takes them out as they come. The
 * rings are System V shared memory, which is reached by a number: no descriptor, path or working
 * directory is involved, so a program can do what it likes with those. An event that is in the
 * ring outlives the process, however that ends, and the kernel's count of attachments tells
 * mdriver of an exit or an exec. Every segment is marked for removal as soon as it is made, so
 * that none is left behind; Linux lets such a segment be attached all the same.
 *
 * To join, a process attaches the control segment that the environment names, makes a ring, puts
 * its number in `new_ring`, and waits until mdriver has cleared that again. */
#pragma once

#include "harness/trace/recorder/event.h"

#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define CONTROL_VARIABLE "MDRIVER_RECORDING"
#define CONTROL_MAGIC 0x6d6472697665722e
#define PROTOCOL_VERSION 1 /* a linked program can be older than mdriver */

/* The ELF note that marks a program with the recorder linked in. */
#define LINKED_NOTE_NAME "mdriver"

typedef _Atomic uint32_t futex_t; /* one that can be waited on */

enum { MISSED_NAMED = 4, MISSED_NAME_SIZE = 256 };

/* Fields are only added, at the end: a program that was linked long ago knows the first ones. */
typedef struct {
    uint64_t magic;
    uint32_t version;
    int32_t lifeline; /* a segment that only mdriver holds: when it is gone, so is mdriver */
    futex_t wakeups;  /* changes when there is work for mdriver */
    futex_t new_ring; /* 0, or a ring's segment plus 1 */
    futex_t failure;  /* 0, or the errno of a process that could not make its ring */
    futex_t missed;   /* static programs that were started, and so were not recorded */
    char missed_names[MISSED_NAMED][MISSED_NAME_SIZE];
} control_t;

enum { RING_EVENTS = 1 << 15, RING_BATCH = RING_EVENTS / 4 };

typedef struct {
    /* The process writes these. */
    futex_t head;   /* events put in; it wraps */
    futex_t forked; /* it began with fork, and so has blocks that it did not allocate */
    futex_t exited; /* it got as far as its exit handlers */
    futex_t execs;  /* it is calling exec */
    uint64_t fork;  /* the argument of its parent's EVENT_FORK, or 0 */
    /* mdriver writes these. */
    _Alignas(128) futex_t tail; /* events taken out */
    futex_t wanted;             /* mdriver is taking them out */
    _Alignas(128) event_t events[RING_EVENTS];
} ring_t;

enum { FUTEX_OP_WAIT = 0, FUTEX_OP_WAKE = 1 }; /* futex(2); musl has no header with these */

/* Sleeps while the word holds `value`, but not for long: the other side may have died. */
static inline void futex_wait(futex_t *word, uint32_t value)
{
    struct timespec patience = {0, 50L * 1000 * 1000};
    syscall(SYS_futex, word, FUTEX_OP_WAIT, value, &patience, NULL, 0);
}

static inline void futex_wake(futex_t *word)
{
    syscall(SYS_futex, word, FUTEX_OP_WAKE, INT_MAX, NULL, NULL, 0);
}

static inline void control_wake_mdriver(control_t *control)
{
    atomic_fetch_add(&control->wakeups, 1);
    futex_wake(&control->wakeups);
}

/* NULL on failure, with errno set. */
static inline void *segment_attach(int segment)
{
    void *memory = shmat(segment, NULL, 0);
    return memory == (void *)-1 ? NULL : memory;
}

/* Zeroed memory that lasts while anyone has it attached. NULL on failure, with errno set. */
static inline void *segment_create(size_t size, int *segment)
{
    *segment = shmget(IPC_PRIVATE, size, IPC_CREAT | 0600);
    if (*segment < 0)
        return NULL;
    void *memory = segment_attach(*segment);
    int cause = errno;
    shmctl(*segment, IPC_RMID, NULL);
    errno = cause;
    return memory;
}
