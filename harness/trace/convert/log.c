/* What the readers of logs share: the loop over lines, and the scanning. */
#include "harness/trace/convert/log.h"

#include "harness/base/lines.h"
#include "harness/base/units.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const log_format_t *format_of(const char *line)
{
    static const log_format_t *const formats[] = {
        &mtrace_format,   &valgrind_format, &heaptrack_format, &android_format,
        &logalloc_format, &esp_format,      &esp_dump_format,  &ltrace_format};
    for (size_t i = 0; i < COUNT_OF(formats) && *line != '#'; i++)
        if (formats[i]->recognizes(line))
            return formats[i];
    return NULL;
}

/* A program may print what looks like a line of ltrace's, so after one the search goes on a while.
 */
const log_format_t *log_recognize(FILE *file, uint64_t most)
{
    enum { FURTHER_LINES = 1000 };
    const log_format_t *found = NULL;
    text_t ignored = {0};
    lines_t *lines = lines_open(file, "");
    for (char *line; most > 0 && lines_next(lines, &line, &ignored) == LINES_LINE;) {
        const char *start = lines_skip_space(line);
        const log_format_t *format = format_of(start);
        most -= *start != '\0';
        if (format) {
            found = format;
            most = min_u64(most, format == &ltrace_format ? FURTHER_LINES : 0);
        }
    }
    lines_close(lines);
    text_free(&ignored);
    return found;
}

static void add_warnings(log_t *log, const log_format_t *format)
{
    size_t unanswered = 0;
    for (size_t i = 0; i < log->processes.count; i++)
        unanswered += log->processes.items[i]->pending.count;
    if (unanswered > 0)
        LIST_PUSH(log->warnings,
                  text_format("%s: warning: left out %s call%s with no result", log->name,
                              units_count(unanswered).text, plural(unanswered)));
    if (log->incomplete > 0)
        LIST_PUSH(log->warnings,
                  text_format("%s: warning: left out %s call%s whose size or address is not in "
                              "the log",
                              log->name, units_count(log->incomplete).text,
                              plural(log->incomplete)));
    if (log->doubts > 0)
        LIST_PUSH(log->warnings,
                  text_format("%s:%" PRIu64 ": warning: in %s place%s, %s", log->name,
                              log->first_doubt, units_count(log->doubts).text, plural(log->doubts),
                              format->doubt));
}

bool log_read(log_t *log, const log_format_t *format, FILE *file, const char *name, text_t *error)
{
    *log = (log_t){.name = name};
    if (format->refusal)
        return FAIL(error, "%s: this is %s, %s", name, format->name, format->refusal);
    text_t mistake = {0};
    lines_t *lines = lines_open(file, name);
    lines_status_t status;
    for (char *line; (status = lines_next(lines, &line, error)) == LINES_LINE;) {
        const char *start = lines_skip_space(line);
        if (*start == '\0' || log->ended)
            continue;
        if (mistake.length > 0) {
            text_add(error, text_string(&mistake));
            break;
        }
        log->line = lines_number(lines);
        format->read_line(log, start, &mistake);
    }
    lines_close(lines);
    if (mistake.length > 0)
        LIST_PUSH(log->warnings,
                  text_format("%s:%" PRIu64 ": warning: the last line is cut short or damaged, and "
                              "is left out",
                              name, log->line));
    text_free(&mistake);
    add_warnings(log, format);
    return status == LINES_END;
}

void log_free(log_t *log)
{
    for (size_t i = 0; i < log->processes.count; i++) {
        log_process_t *process = log->processes.items[i];
        trace_t trace = translator_finish(&process->translator);
        trace_free(&trace);
        free(process->pending.items);
        free(process->command);
        free(process);
    }
    free(log->processes.items);
    free(log->kinds.items);
    strings_free(&log->warnings);
}

log_process_t *log_add_process(log_t *log, uint64_t pid)
{
    log_process_t *process = memory_new(1, sizeof *process);
    process->pid = pid;
    translator_start(&process->translator, log->name);
    LIST_PUSH(log->processes, process);
    return process;
}

log_process_t *log_find_process(log_t *log, uint64_t pid)
{
    for (size_t i = log->processes.count; i-- > 0;)
        if (log->processes.items[i]->pid == pid)
            return log->processes.items[i];
    return log_add_process(log, pid);
}

bool log_add_event(const log_t *log, log_process_t *process, const event_t *event, text_t *error)
{
    process->translator.builder.line = log->line;
    return translator_add(&process->translator, event, error);
}

void log_doubt(log_t *log)
{
    if (log->doubts++ == 0)
        log->first_doubt = log->line;
}

bool log_scan_word(const char **cursor, const char *word)
{
    const char *start = lines_skip_space(*cursor);
    size_t length = strlen(word);
    if (strncmp(start, word, length) != 0)
        return false;
    *cursor = start + length;
    return true;
}

bool log_scan_number(const char **cursor, uint64_t *number)
{
    *number = 0;
    if (log_scan_word(cursor, "(nil)") || log_scan_word(cursor, "nil"))
        return true;
    const char *start = lines_skip_space(*cursor);
    bool is_hex = start[0] == '0' && (start[1] == 'x' || start[1] == 'X');
    if (is_hex ? !isxdigit((unsigned char)start[2]) : !isdigit((unsigned char)start[0]))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(start, &end, is_hex ? 16 : 10);
    *cursor = end;
    return errno == 0;
}
