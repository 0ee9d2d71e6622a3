/* Confines untrusted submissions, and the tools that read them. docs/sandbox.md gives the threat
 * model. Until sandbox_enable is called, tools are not confined. */
#pragma once

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/base/units.h"

typedef struct {
    int landlock; /* the version of its interface, or 0 */
    bool seccomp;
    bool other_user;    /* mdriver is root, and runs tools and submissions as somebody else */
    char *out_of_reach; /* if only this kept it from that: a path that such a user could not use */
    strings_t readable; /* the system's programs, libraries and headers */
} sandbox_t;

/* What can be had here. `compilers` are commands whose installations must be readable, and `flags`
 * what they will be given. */
sandbox_t sandbox_probe(const strings_t *compilers, const strings_t *flags);
void sandbox_free(sandbox_t *sandbox);

/* Whether hidden traces and classmates' files can be kept from a submission. */
static inline bool sandbox_guards_files(const sandbox_t *sandbox)
{
    return sandbox->landlock || sandbox->other_user;
}

/* As in "Landlock, NO seccomp, resource limits". */
void sandbox_describe(const sandbox_t *sandbox, text_t *out);

/* Whether this path is among those that confined programs must be able to read. */
bool sandbox_exposes(const sandbox_t *sandbox, const char *path);

/* Every private file or folder must be given to the first of these, which may change its mode. The
 * second puts the modes back, and returns how many it could not, for the sake of another mdriver.
 */
bool sandbox_close(const sandbox_t *sandbox, const char *path, text_t *error);
size_t sandbox_reopen(void);

/* For a worker, whose working directory holds one student's files and can be read by tools. That
 * folder and the one above it must be mdriver's own, since their modes may be changed. The sandbox
 * must outlast the process. */
bool sandbox_enable(const sandbox_t *sandbox, const char *work_folder, text_t *error);

/* These are for a child that is about to exec, and are false, with errno, if it must not. A tool
 * may write only in `scratch`, which may be NULL. A runner may only compute and print. */
bool sandbox_confine_tool(const char *scratch);
bool sandbox_confine_runner(uint64_t heap_limit, uint64_t memory, double seconds);

/* As in "socket", or "number 321". */
label_t sandbox_call_name(uint64_t number);

/* The rest is for the files of this folder. */
strings_t toolchain_folders(const strings_t *compilers, const strings_t *flags);
int landlock_version(void);
bool landlock_confine(int version, const strings_t *readable, const char *also_readable,
                      const char *writable);
bool seccomp_is_offered(void);
bool seccomp_confine_tool(bool without_landlock);
bool seccomp_confine_runner(void);
bool other_user_is_offered(void);
/* The path, or the nearest folder above it, whose mode keeps that user out; NULL if there is none.
 */
char *other_user_find_barrier(const char *path);
bool other_user_can_reach(const char *path);
/* After the first of these: makes a folder the user's, or readable to it; and turns into it. */
bool other_user_claim(text_t *error);
bool other_user_give(const char *folder);
bool other_user_show(const char *folder);
bool other_user_become(void);
