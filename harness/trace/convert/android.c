/* The log of Android's malloc debug (record_allocs), which memory_replay also reads.
 *
 *     712: malloc 0x7f10 24           the thread, the function, its result, its arguments
 *     712: realloc 0x7f80 0x7f10 90
 *     712: free 0x7f80
 *     712: thread_done 0x0
 *
 * Newer files end each line with times, which are passed over. */
#include "harness/base/lines.h"
#include "harness/trace/convert/call.h"

static bool scan_event(const char *cursor, event_t *event)
{
    uint64_t thread, result = 0;
    if (!log_scan_number(&cursor, &thread) || !log_scan_word(&cursor, ":"))
        return false;
    if (log_scan_word(&cursor, "thread_done")) {
        *event = (event_t){.kind = EVENT_THREAD_END, .thread = call_thread(thread)};
        return true;
    }
    cursor = lines_skip_space(cursor);
    const call_t *call = call_scan_name(&cursor);
    bool overflows;
    if (!call || call->kind == CALL_QUERY ||
        (call->kind != EVENT_FREE && !log_scan_number(&cursor, &result)) ||
        !call_scan_arguments(&cursor, call, event, &overflows))
        return false;
    event->thread = call_thread(thread);
    event->result = result;
    return *lines_skip_space(cursor) == '\0';
}

static bool recognizes(const char *line)
{
    event_t event;
    return scan_event(line, &event);
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    event_t event;
    if (*line == '#')
        return true;
    if (!scan_event(line, &event))
        return LOG_FAIL(log, error,
                        "this is not a line of an Android log, such as \"712: malloc 0x7f10 24\"");
    return log_add_event(log, log_find_process(log, 0), &event, error);
}

const log_format_t android_format = {
    .name = "an Android log",
    .recognizes = recognizes,
    .read_line = read_line,
    .how_to_log = "dump it after the program has allocated",
};
