/* ESP-IDF's heap tracing to a host, as sysviewtrace_proc.py -p prints it. Other lines lie between.
 *
 *     [0.0022] HEAP: Allocated 24 bytes @ 0x3ffaffd8 from task "alloc" on core 0 by:
 *     [0.0025] HEAP: Freed bytes @ 0x3ffaffd8 from task "free" on core 0 by: */
#include "harness/trace/convert/log.h"

#include <string.h>

/* What follows "HEAP:" if that is an allocation or a free; else NULL. */
static const char *find_call(const char *line, event_t *event)
{
    const char *cursor = strstr(line, "HEAP:");
    if (!cursor)
        return NULL;
    cursor += strlen("HEAP:");
    *event = (event_t){.kind = log_scan_word(&cursor, "Freed") ? EVENT_FREE : EVENT_MALLOC};
    return event->kind == EVENT_FREE || log_scan_word(&cursor, "Allocated") ? cursor : NULL;
}

static bool recognizes(const char *line)
{
    event_t event;
    return find_call(line, &event) != NULL;
}

static bool is_report(const char *line)
{
    const char *cursor = strstr(line, "HEAP");
    return cursor && log_scan_word(&cursor, "HEAP") && log_scan_word(&cursor, "TRACE") &&
           log_scan_word(&cursor, "REPORT");
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    log->ended = is_report(line); /* it repeats the blocks that were never freed */
    event_t event;
    const char *cursor = find_call(line, &event);
    if (!cursor)
        return true;
    bool frees = event.kind == EVENT_FREE;
    if ((!frees && !log_scan_number(&cursor, &event.size)) || !log_scan_word(&cursor, "bytes") ||
        !log_scan_word(&cursor, "@") ||
        !log_scan_number(&cursor, frees ? &event.argument : &event.result))
        return LOG_FAIL(log, error, "cannot read the size or the address after \"HEAP:\"");
    return log_add_event(log, log_find_process(log, 0), &event, error);
}

const log_format_t esp_format = {
    .name = "an ESP-IDF heap trace",
    .recognizes = recognizes,
    .read_line = read_line,
    .how_to_log = "call heap_trace_start before the program allocates",
};

/* As in "24 bytes (@ 0x3ffaf214, Internal) allocated CPU 0 ccount 0x2e9b7384". */
static bool recognizes_dump(const char *line)
{
    return strstr(line, "(@") && strstr(line, "allocated") && strstr(line, "ccount");
}

const log_format_t esp_dump_format = {
    .name = "the output of ESP-IDF's heap_trace_dump()",
    .recognizes = recognizes_dump,
    .refusal = "which does not say when a block was freed, so it cannot be replayed. Trace to a "
               "host instead, and give the output of sysviewtrace_proc.py -p",
};
