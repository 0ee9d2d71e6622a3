/* Checks, from the witness's records, that the allocator of a run is the one that was meant. */
#include "harness/evaluate/try/tryout.h"

#include "harness/base/paths.h"
#include "harness/trace/recorder/python.h"
#include "harness/trace/recorder/witness.h"

#include <stdlib.h>
#include <string.h>

/* The loader keeps a path as it was given, and adds a folder to a bare name. */
static bool is_meant(const candidate_t *candidate, const char *server)
{
    if (!candidate->preload)
        return strcmp(server, WITNESS_LIBC) == 0;
    return strcmp(server, candidate->preload) == 0 ||
           strcmp(paths_base_name(server), candidate->preload) == 0;
}

static void note_once(tryout_t *tryout, char *note)
{
    if (!strings_have(&tryout->notes, note))
        strings_add(&tryout->notes, note);
    free(note);
}

static bool read_record(tryout_t *tryout, candidate_t *candidate, const char *const *fields,
                        text_t *error)
{
    const char *program = fields[WITNESS_PROGRAM], *server = fields[WITNESS_SERVER];
    if (python_hides_calls(program, fields[WITNESS_PYTHON]))
        note_once(tryout, memory_copy_string(PYTHON_WARNING));
    if (is_meant(candidate, server)) {
        if (!candidate->server)
            candidate->server = memory_copy_string(server);
        if (!strings_have(&candidate->programs, program))
            strings_add(&candidate->programs, program);
        return true;
    }
    if (strtol(fields[WITNESS_PID], NULL, 10) == tryout->launcher->launch->pid)
        return FAIL(error,
                    "cannot try %s: %s takes its malloc from %s instead. Build it without an "
                    "allocator of its own, and leave none in LD_PRELOAD",
                    candidate->subject->name, program, server);
    note_once(tryout, text_format("warning: under %s, the child %s took its malloc from %s instead",
                                  candidate->subject->name, program, server));
    return true;
}

bool testimony_read(tryout_t *tryout, candidate_t *candidate, text_t *error)
{
    text_t records = {0};
    char *path = candidate_path_of(fileno(tryout->launcher->files[LAUNCHER_WITNESS]));
    bool read = paths_read_file(path, GIB, &records, error);
    free(path);
    const char *fields[WITNESS_FIELDS], *all = text_string(&records);
    size_t count = 0;
    for (const char *at = all; read && at < all + records.length; at += strlen(at) + 1) {
        fields[count++ % WITNESS_FIELDS] = at;
        if (count % WITNESS_FIELDS == 0)
            read = read_record(tryout, candidate, fields, error);
    }
    text_free(&records);
    return read;
}
