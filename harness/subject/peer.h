/* Peers: the system's malloc, and shared libraries that replace it.
 *
 * A peer runs in a new copy of this program, with the library preloaded. Some libraries work in
 * no other way, and a forked child would start with mdriver's own heap.
 */
#pragma once

#include "harness/base/text.h"
#include "harness/subject/subject.h"

/* Tries the library in a child. Returns what a subject needs to know of it, whose functions are
 * not to be called; or NULL, if it cannot be loaded or would not serve the calls itself. */
const allocator_t *peer_examine(const char *library, text_t *error);

/* For a child: becomes the runner of the job in these files. `library` is NULL for the system's
 * malloc. It returns only on failure, with errno. */
void peer_exec(const char *library, job_mode_t mode, int job_fd, int channel_fd);
