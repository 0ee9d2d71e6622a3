/* The log of Mozilla's logalloc, raw or after logalloc_munge.py has put slots for the addresses.
 *
 *     712 714 malloc(24)=0x7f10       the process, the thread, and the call
 *     1 1 realloc(#3,90)=#4
 *     1 1 jemalloc_stats() */
#include "harness/base/lines.h"
#include "harness/trace/convert/call.h"

static bool scan_event(const char *cursor, uint64_t *pid, event_t *event)
{
    uint64_t thread;
    if (!log_scan_number(&cursor, pid) || !log_scan_number(&cursor, &thread))
        return false;
    if (log_scan_word(&cursor, "jemalloc_stats()")) {
        *event = (event_t){.kind = CALL_QUERY};
        return true;
    }
    cursor = lines_skip_space(cursor);
    const call_t *call = call_scan_name(&cursor);
    bool overflows;
    if (!call || !log_scan_word(&cursor, "(") ||
        !call_scan_arguments(&cursor, call, event, &overflows) || !log_scan_word(&cursor, ")"))
        return false;
    event->thread = call_thread(thread);
    if (call->kind != EVENT_FREE &&
        (!log_scan_word(&cursor, "=") || !call_scan_value(&cursor, &event->result)))
        return false;
    return *lines_skip_space(cursor) == '\0';
}

static bool recognizes(const char *line)
{
    uint64_t pid;
    event_t event;
    return scan_event(line, &pid, &event);
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    uint64_t pid;
    event_t event;
    if (*line == '#')
        return true;
    if (!scan_event(line, &pid, &event))
        return LOG_FAIL(log, error,
                        "this is not a line of a logalloc log, such as \"1 1 malloc(24)=#1\"");
    return event.kind == CALL_QUERY ||
           log_add_event(log, log_find_process(log, pid), &event, error);
}

const log_format_t logalloc_format = {
    .name = "a logalloc log",
    .recognizes = recognizes,
    .read_line = read_line,
    .how_to_log = "run Firefox with MALLOC_LOG set to a file",
};
