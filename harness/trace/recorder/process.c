/* Records one process: its requests go to a temporary file, which becomes its trace at the end. */
#include "harness/trace/recorder/process.h"

#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/trace/recorder/python.h"
#include "harness/trace/threads.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Reads the start of a file in /proc, terminates it, and returns its length. */
static size_t read_proc(pid_t pid, const char *file, char *bytes, size_t room)
{
    int fd = open(units_label("/proc/%d/%s", (int)pid, file).text, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? 0 : read(fd, bytes, room - 1);
    if (fd >= 0)
        close(fd);
    length = length < 0 ? 0 : length;
    bytes[length] = '\0';
    return (size_t)length;
}

char *process_title(pid_t pid)
{
    char title[64];
    size_t length = read_proc(pid, "comm", title, sizeof title);
    return text_format("%.*s", length ? (int)length - 1 : 0, title);
}

static void identify(process_t *process)
{
    enum { SHOWN = 60, NAME_LENGTH = 32 };
    char argv[4096];
    size_t length = read_proc(process->pid, "cmdline", argv, sizeof argv);
    const char *program = paths_base_name(argv);
    process->name = text_format("%.*s", NAME_LENGTH, *program ? program : "process");
    for (char *c = process->name; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("+-.", *c))
            *c = '_';

    text_t command = {0}, safe = {0};
    for (const char *word = program; word < argv + length; word += strlen(word) + 1) {
        text_add(&command, word == program ? "" : " ");
        escape_shell(&command, word);
    }
    if (command.length > SHOWN) {
        for (command.length = SHOWN - 3; command.length > 0; command.length--)
            if ((command.bytes[command.length] & 0xc0) != 0x80) /* not inside a character */
                break;
        text_add(&command, "...");
    }
    escape_line(&safe, text_string(&command));
    process->command = text_take(&safe);
    process->title = process_title(process->pid);
    process->hides_calls = python_process_hides_calls(process->name, process->pid);
    text_free(&command);
}

static void close_spool(process_t *process)
{
    if (process->spool)
        fclose(process->spool);
    process->spool = process->translator.stream = NULL;
}

/* The room goes back at once: the program may need it. */
static void lose(process_t *process, const char *folder)
{
    text_printf(&process->error, "cannot write in %s: %s", folder, strerror(errno));
    close_spool(process);
}

process_t *process_start(pid_t pid, const char *folder, uint64_t limit)
{
    process_t *process = memory_new(1, sizeof *process);
    process->pid = pid;
    identify(process);
    translator_start(&process->translator, process->name);
    process->translator.limit = limit;

    char *path = paths_join(folder, ".mdriver-XXXXXX");
    int fd = mkostemp(path, O_CLOEXEC);
    if (fd >= 0) {
        unlink(path);
        process->spool = process->translator.stream = fdopen(fd, "w+");
    }
    if (!process->spool)
        lose(process, folder);
    free(path);
    return process;
}

void process_inherit(process_t *process, events_t *blocks, uint32_t thread)
{
    if (process->spool &&
        !translator_inherit(&process->translator, blocks, thread, &process->error))
        close_spool(process);
}

void process_add(process_t *process, const event_t *event)
{
    if (!process->spool)
        return;
    process->translator.builder.line = process->translator.tally.requests + 1;
    bool added = event->kind <= EVENT_THREAD_END
                     ? translator_add(&process->translator, event, &process->error)
                     : FAIL(&process->error, "the program wrote over the recorder's memory");
    if (!added)
        close_spool(process);
}

void process_check(process_t *process, const char *folder)
{
    if (process->spool && ferror(process->spool))
        lose(process, folder);
}

void process_end(process_t *process, const char *folder)
{
    if (process->spool && fflush(process->spool) != 0)
        lose(process, folder);
    trace_t trace = translator_finish(&process->translator);
    process->header = (header_t){DIALECT_CMU, trace.weight, trace.id_count,
                                 process->translator.tally.requests, trace.peak_payload};
    process->threads = trace.threads;
    trace.threads = (threads_t){0};
    trace_free(&trace);
    if (!process_has_trace(process))
        close_spool(process);
}

bool process_has_trace(const process_t *process)
{
    return process->error.length == 0 && process->header.ids > 0 && process_calls(process) > 0;
}

bool process_is_shell(const process_t *process)
{
    static const char *const shells[] = {"sh",   "ash", "bash", "dash", "ksh",
                                         "mksh", "zsh", "csh",  "tcsh", "fish"};
    for (size_t i = 0; i < COUNT_OF(shells); i++)
        if (strcmp(process->name, shells[i]) == 0)
            return true;
    return false;
}

/* What has been copied is given back to the disk, so that a trace need not fit there twice. */
static bool move_spool(int spool, FILE *to)
{
    enum { PIECE = 1 << 20 };
    char *piece = memory_new(PIECE, 1);
    ssize_t length;
    for (off_t at = 0; (length = pread(spool, piece, PIECE, at)) > 0; at += length) {
        fallocate(spool, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, at, length);
        if (fwrite(piece, 1, (size_t)length, to) != (size_t)length)
            break; /* the stream remembers */
    }
    free(piece);
    return length >= 0;
}

void process_save(process_t *process, const char *path)
{
    outfile_t out;
    if (outfile_open(&out, path, &process->error)) {
        trace_write_header(&process->header, out.stream);
        if (!move_spool(fileno(process->spool), out.stream))
            text_printf(&process->error, "%s is cut short: %s", path, strerror(errno));
        threads_write(&process->threads, out.stream);
        if (outfile_commit(&out, &process->error))
            process->path = memory_copy_string(path);
    }
    close_spool(process);
}

void process_free(process_t *process)
{
    close_spool(process);
    threads_free(&process->threads);
    text_free(&process->error);
    free(process->name);
    free(process->command);
    free(process->title);
    free(process->path);
    free(process);
}
