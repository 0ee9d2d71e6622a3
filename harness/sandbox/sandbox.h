/* Confines untrusted submissions, and the tools that read them. docs/grading.md gives the threat
 * model. Until sandbox_enable is called, confining does nothing. */
#ifndef MDRIVER_SANDBOX_H
#define MDRIVER_SANDBOX_H

#include "harness/base/text.h"
#include "harness/base/units.h"

typedef struct {
    int landlock; /* the version of its interface, or 0 */
    bool seccomp;
    uint64_t memory; /* for a submission, beyond its heap */
} sandbox_t;

/* What this kernel offers. */
sandbox_t sandbox_probe(void);
void sandbox_enable(const sandbox_t *sandbox);

/* These are for a child that is about to exec, and are false, with errno, if it must not. A tool
 * may read the system's folders, and write only in `scratch`. A runner may only compute and print.
 */
bool sandbox_confine_tool(const char *scratch);
bool sandbox_confine_runner(uint64_t heap_limit, double seconds);

/* As in "socket", or "number 321". */
label_t sandbox_call_name(uint64_t number);

#endif
