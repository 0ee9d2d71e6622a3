/* glibc's mtrace log. After an optional "@ caller[address]", a line is one of
 *
 *     + ADDRESS SIZE       malloc, calloc or memalign: it does not say which
 *     - ADDRESS            free
 *     < OLD                realloc, whose result is on the next line:
 *     > NEW SIZE
 *     ! OLD SIZE           a realloc that failed
 *     = Start, = End */
#include "harness/base/lines.h"
#include "harness/trace/convert/log.h"

#include <string.h>

/* The caller's path can hold any character, but nothing after it holds a bracket. */
static const char *after_caller(const char *line)
{
    const char *bracket = *line == '@' ? strrchr(line, ']') : NULL;
    return bracket ? lines_skip_space(bracket + 1) : line;
}

typedef struct {
    char sign;
    uint64_t address, size;
} entry_t;

static bool scan_entry(const char *line, entry_t *entry)
{
    const char *cursor = after_caller(line);
    *entry = (entry_t){.sign = *cursor++};
    return entry->sign != '\0' && strchr("+-<>!", entry->sign) &&
           log_scan_number(&cursor, &entry->address) &&
           (strchr("-<", entry->sign) || log_scan_number(&cursor, &entry->size)) &&
           *lines_skip_space(cursor) == '\0';
}

static bool is_mark(const char *line, const char *word)
{
    return log_scan_word(&line, "=") && log_scan_word(&line, word);
}

static bool recognizes(const char *line)
{
    entry_t entry;
    return is_mark(line, "Start") || (strstr(line, "0x") && scan_entry(line, &entry));
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    /* A forked child writes its copy of the parent's buffer, first line and all. */
    if (is_mark(line, "Start") && log->processes.count > 0)
        log_doubt(log);
    log_process_t *process = log_find_process(log, 0);
    if (is_mark(line, "Start") || is_mark(line, "End"))
        return true;

    entry_t entry;
    if (!scan_entry(line, &entry))
        return LOG_FAIL(log, error,
                        "this is not a line of an mtrace log, such as \"+ 0x5a10 0x18\"");
    event_t event = {.kind = EVENT_MALLOC, .size = entry.size, .result = entry.address};
    if (entry.sign == '<') {
        LIST_PUSH(process->pending, (event_t){.kind = EVENT_REALLOC, .argument = entry.address});
        return true;
    }
    if (entry.sign == '>') {
        if (process->pending.count == 0)
            return LOG_FAIL(log, error, "a realloc's new address (>) has no old one (<) before it");
        event.kind = EVENT_REALLOC;
        event.argument = process->pending.items[--process->pending.count].argument;
    } else if (entry.sign == '!') {
        event.result = 0;
    } else if (entry.sign == '-') {
        event = (event_t){.kind = EVENT_FREE, .argument = entry.address};
    }
    return log_add_event(log, process, &event, error);
}

const log_format_t mtrace_format = {
    .name = "an mtrace log",
    .recognizes = recognizes,
    .read_line = read_line,
    .doubt = "the log starts again. If the program forked, its processes are mixed, and mtrace "
             "does not tell them apart; mdriver record does",
    .how_to_log = "the program must call mtrace() before it allocates",
};
