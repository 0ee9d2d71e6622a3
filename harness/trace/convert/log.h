/* Other tools' allocation logs, read into a trace for each process. */
#pragma once

#include "harness/trace/recorder/translate.h"

typedef struct {
    uint64_t pid;  /* 0 if the log does not say */
    char *command; /* or NULL */
    translator_t translator;
    LIST_OF(event_t) pending; /* calls whose results are still to come, the latest last */
    uint64_t last_result;
    uint64_t inner_calls; /* passed over since the outermost pending one began */
    uint64_t open_since;  /* if its last line is unfinished: when it last wrote, else 0 */
} log_process_t;

/* Blocks that a heaptrack log does not tell apart. */
typedef struct {
    uint64_t size, live;
} log_kind_t;

typedef struct {
    const char *name;
    uint64_t line;
    bool ended;          /* the rest of the file is no part of the log */
    uint64_t incomplete; /* calls whose size or address the log does not give */
    LIST_OF(log_kind_t) kinds;
    uint64_t clock;               /* counts the pieces read */
    uint64_t doubts, first_doubt; /* pieces that could be more than one process's, and the line */
    LIST_OF(log_process_t *) processes;
    strings_t warnings;
} log_t;

typedef struct {
    const char *name;
    bool (*recognizes)(const char *line);
    bool (*read_line)(log_t *log, const char *line, text_t *error);
    const char *doubt;      /* what to say if there are doubts */
    const char *how_to_log; /* what to say if the log holds no allocations */
    const char *refusal;    /* instead of all three and read_line: why it cannot be replayed */
} log_format_t;

extern const log_format_t android_format, esp_format, esp_dump_format, heaptrack_format,
    logalloc_format, ltrace_format, mtrace_format, valgrind_format;

#define LOG_FORMAT_NAMES "valgrind, heaptrack, mtrace, ltrace, Android, logalloc and ESP-IDF"

/* The format of the first line that has one, or NULL. It looks at `most` lines that are not blank.
 */
const log_format_t *log_recognize(FILE *file, uint64_t most);

/* A mistake in the last line is only a warning: a killed program leaves half of one. */
bool log_read(log_t *log, const log_format_t *format, FILE *file, const char *name, text_t *error);
void log_free(log_t *log);

/* For the formats. */

log_process_t *log_add_process(log_t *log, uint64_t pid);
/* The latest program with this pid, or else a new one. */
log_process_t *log_find_process(log_t *log, uint64_t pid);
bool log_add_event(const log_t *log, log_process_t *process, const event_t *event, text_t *error);
void log_doubt(log_t *log);

/* These step over white space, and then over what they read if it is there. */
bool log_scan_word(const char **cursor, const char *word);
bool log_scan_number(const char **cursor, uint64_t *number); /* decimal, 0x hex, nil or (nil) */

/* Like FAIL, with "name:line: " first. */
#define LOG_FAIL(log, error, ...) FAIL_AT(error, (log)->name, (log)->line, __VA_ARGS__)
