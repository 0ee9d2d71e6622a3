/* A replay in two processes, which share only the heap and two pipes. The checker is mdriver's own
 * code alone: it makes an ordinary checked pass, on an allocator that forwards each call. The
 * server is the submission's program: it has no trace and no checks, and only makes the calls.
 *
 * The server keeps the heap's functions, and tells what has become of the heap. The checker holds
 * every block to that account, and measures by it.
 */
#pragma once

#include "harness/runner/runner.h"
#include "harness/runner/tally.h"

#include <errno.h>

typedef struct {
    enum { CALL_INIT, CALL_REQUEST, CALL_CHECKER } kind;
    uint64_t index; /* of the request */
    request_t request;
    span_t old; /* the block that it is given */
} split_call_t;

typedef struct {
    uint64_t result; /* an address; from the heap checker, whether it complained */
    uint64_t heap_size, heap_peak;
    int64_t refusal;
} split_answer_t;

/* The server's whole job. It returns when the checker has gone. */
void split_serve(runner_t *runner);

/* What the checker can see of the server, none of which it takes on trust. */
typedef struct {
    const job_t *job;
    channel_t *channel;
    const volatile tally_page_t *tally; /* NULL if it does not count */
} split_server_t;

/* Gives the checker's runner its allocator. If the server goes, the pass ends with FAULT_EXIT. */
void split_forward(runner_t *runner, const split_server_t *server);

/* A message is short enough to go through a pipe whole. These are false once the other end has
 * gone, or has sent something else. */
static inline bool split_send(int fd, const void *message, size_t size)
{
    ssize_t sent;
    while ((sent = write(fd, message, size)) < 0 && errno == EINTR)
        ;
    return sent == (ssize_t)size;
}

static inline bool split_receive(int fd, void *message, size_t size)
{
    ssize_t received;
    while ((received = read(fd, message, size)) < 0 && errno == EINTR)
        ;
    return received == (ssize_t)size;
}
