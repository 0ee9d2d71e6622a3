/* Confines untrusted submissions, and the tools that read them. docs/sandbox.md gives the threat
 * model. Until sandbox_enable is called, tools are not confined. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/base/units.h"

typedef struct {
    int landlock; /* the version of its interface, or 0 */
    bool seccomp;
    strings_t readable; /* the system's programs, libraries and headers */
} sandbox_t;

/* What this kernel offers. `compilers` are commands whose installations must be readable. */
sandbox_t sandbox_probe(const strings_t *compilers);

/* Whether confined programs can read what is at this path. */
bool sandbox_exposes(const sandbox_t *sandbox, const char *path);

/* The sandbox must outlast the process. Tools can also read its working directory. */
void sandbox_enable(const sandbox_t *sandbox);

/* These are for a child that is about to exec, and are false, with errno, if it must not. A tool
 * may write only in `scratch`, which may be NULL. A runner may only compute and print. */
bool sandbox_confine_tool(const char *scratch);
bool sandbox_confine_runner(uint64_t heap_limit, uint64_t memory, double seconds);

/* As in "socket", or "number 321". */
label_t sandbox_call_name(uint64_t number);

/* The rest is for the files of this folder. */
int landlock_version(void);
bool landlock_confine(int version, const strings_t *readable, const char *also_readable,
                      const char *writable);
bool seccomp_is_offered(void);
bool seccomp_confine_tool(void);
bool seccomp_confine_runner(void);
