/* The recording core, which the three interpositions share. It runs inside the program, maybe
 * before libc is ready or after it has been torn down. So it never allocates, keeps no descriptor,
 * and leaves errno alone. harness/trace/recorder/protocol.h tells where the events go. */
#ifndef MDRIVER_RECORDER_CORE_H
#define MDRIVER_RECORDER_CORE_H

#include "harness/trace/recorder/event.h"

#include <stdbool.h>

/* This kind never allocates when a thread first uses it. */
#define RECORDER_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* Whether the call at hand is to be recorded: mdriver is listening, and it is not made from
 * inside another call, as when calloc calls malloc. If so, mdriver_recorder_leave must follow. */
bool mdriver_recorder_enter(void);
void mdriver_recorder_leave(void);

/* The order in which threads hold the lock is the order of the trace. */
void mdriver_recorder_lock(void);
void mdriver_recorder_unlock(void);

/* With the lock held. The fields of an event_t go one by one, since a struct would go through
 * memory, and reading it straight back stalls the processor. */
void mdriver_recorder_log(uint64_t kind, uint64_t argument, uint64_t size, uint64_t result);

/* Once entered: tells mdriver of a program that is about to run without the recorder. */
void mdriver_recorder_note_missed(const char *program);

/* Tells mdriver that this process is about to exec, or that it has failed to. */
void mdriver_recorder_note_exec(bool begins);

/* Each library defines this: whether another copy of the core is to record this program. */
bool mdriver_recorder_is_redundant(void);

#endif
