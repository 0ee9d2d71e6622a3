/* The output of ltrace, in which other functions and the program's own text are passed over.
 *
 *     712 app->malloc(24)                  = 0x5a10
 *     712 realloc@libc.so.6(0, 7 <unfinished ...>
 *     712 malloc@libc.so.6(7)              = 0x5a40     an inner call, which does not count
 *     712 <... realloc resumed> )          = 0x5a40 */
#include "harness/base/lines.h"
#include "harness/trace/convert/call.h"

#include <ctype.h>
#include <string.h>

/* No function of the family makes more, so the outer call's end was never written. */
#define MOST_INNER_CALLS 4
#define ADDRESS_SPACE ((uint64_t)1 << 48)

enum { CALL_WITH_STATUS = CALL_QUERY + 1 }; /* posix_memalign: ltrace does not show its block */

/* "712 " in a file, and "[pid 712] " on standard error. */
static uint64_t scan_pid(const char *cursor)
{
    uint64_t pid;
    bool is_bracketed = log_scan_word(&cursor, "[pid");
    if (!log_scan_number(&cursor, &pid))
        return 0;
    return is_bracketed || lines_skip_space(cursor) != cursor ? pid : 0;
}

/* The call is the name before the line's first bracket, less any caller and library. */
static const call_t *scan_call(const char *line, event_t *event)
{
    const char *bracket = strchr(line, '(');
    if (!bracket)
        return NULL;
    const char *name = bracket;
    while (name > line && isgraph((unsigned char)name[-1]) && name[-1] != '>')
        name--;
    const call_t *call = call_scan_name(&name);
    const char *cursor = bracket + 1;
    bool overflows;
    if (!call || (*name != '(' && *name != '@') ||
        !call_scan_arguments(&cursor, call, event, &overflows))
        return NULL;
    if (overflows)
        event->size = UINT64_MAX;
    if (strcmp(call->name, "posix_memalign") == 0)
        event->kind = CALL_WITH_STATUS;
    return call;
}

static bool is_unfinished(const char *line)
{
    return strstr(line, "<unfinished") || strstr(line, "<no return");
}

static bool is_call(const char *line, event_t *event)
{
    const char *end = strrchr(line, ')');
    return scan_call(line, event) &&
           (is_unfinished(line) || (end && *lines_skip_space(end + 1) == '='));
}

static bool recognizes(const char *line)
{
    event_t event;
    return is_call(line, &event);
}

static bool is_resumption(const char *line)
{
    const char *cursor = strstr(line, "<...");
    if (!cursor || !strstr(cursor, "resumed>"))
        return false;
    cursor = lines_skip_space(cursor + strlen("<..."));
    return call_scan_name(&cursor) != NULL;
}

/* `line` ends with the call's result. */
static bool finish_call(log_t *log, log_process_t *process, event_t *event, const char *line,
                        text_t *error)
{
    if (process->pending.count > 0 || event->kind == CALL_QUERY)
        return true;
    const char *result = strrchr(line, '=');
    if (!result)
        return LOG_FAIL(log, error, "the call has no result");
    result++;
    if (event->kind != EVENT_FREE && !log_scan_number(&result, &event->result))
        return LOG_FAIL(log, error, "cannot read the result after \"=\"");
    if (event->kind == CALL_WITH_STATUS) {
        log->incomplete += event->result == 0;
        return true;
    }
    if (event->kind != EVENT_FREE && event->result != 0 && event->size >= ADDRESS_SPACE) {
        log_doubt(log); /* ltrace 0.7 gives some of libc's own calls the wrong name */
        return true;
    }
    return log_add_event(log, process, event, error);
}

static log_process_t *find_process(log_t *log, const char *line)
{
    size_t known = log->processes.count;
    log_process_t *process = log_find_process(log, scan_pid(line));
    if (known == 1 && log->processes.count == 2)
        LIST_PUSH(log->warnings,
                  text_format("%s: warning: ltrace does not tell threads from processes, so each "
                              "is read by itself; mdriver record keeps threads together",
                              log->name));
    return process;
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    event_t event;
    if (strstr(line, "--- Called exec()")) {
        log_add_process(log, scan_pid(line));
        return true;
    }
    if (is_resumption(line)) {
        log_process_t *process = find_process(log, line);
        if (process->pending.count == 0)
            return true;
        event = process->pending.items[--process->pending.count];
        return finish_call(log, process, &event, line, error);
    }
    if (!is_call(line, &event))
        return true;
    log_process_t *process = find_process(log, line);
    process->inner_calls = process->pending.count > 0 ? process->inner_calls + 1 : 0;
    if (process->inner_calls > MOST_INNER_CALLS) {
        log_doubt(log);
        process->pending.count = 0;
    }
    if (!is_unfinished(line))
        return finish_call(log, process, &event, line, error);
    LIST_PUSH(process->pending, event);
    return true;
}

const log_format_t ltrace_format = {
    .name = "an ltrace log",
    .recognizes = recognizes,
    .read_line = read_line,
    .doubt = "ltrace lost track of a call, and some calls are left out; mdriver record is exact",
    .how_to_log = "run ltrace -e malloc+calloc+realloc+free",
};
