/* heaptrack's data file. Numbers are hexadecimal, and lines of other kinds are passed over.
 *
 *     v 10400 3             the versions of the program and of the file
 *     + SIZE STACK ADDRESS  in a raw file: allocate
 *     - ADDRESS             free
 *     a SIZE STACK          in an interpreted file: the next kind of block, counted from 0
 *     + KIND                allocate one of that kind
 *     - KIND                free one of that kind; it does not say which */
#include "harness/base/lines.h"
#include "harness/trace/convert/log.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FIELDS = 3, OLDEST_VERSION = 0x10000 };

/* The numbers after the line's first character, or 0 if it has anything else. */
static size_t scan_fields(const char *line, uint64_t fields[MOST_FIELDS])
{
    size_t count = 0;
    for (const char *cursor = lines_skip_space(line + 1); *cursor; count++) {
        size_t digits = strspn(cursor, "0123456789abcdefABCDEF");
        if (count == MOST_FIELDS || digits == 0 || digits > 2 * sizeof *fields)
            return 0;
        fields[count] = strtoull(cursor, NULL, 16);
        cursor = lines_skip_space(cursor + digits);
    }
    return count;
}

static bool recognizes(const char *line)
{
    uint64_t fields[MOST_FIELDS];
    return *line == 'v' && !isalnum((unsigned char)line[1]) && scan_fields(line, fields) > 0 &&
           fields[0] >= OLDEST_VERSION;
}

static void add_kind(log_t *log, uint64_t size)
{
    if (log->kinds.count == 0)
        LIST_PUSH(log->warnings,
                  text_format("%s: heaptrack does not say which block of a size and a stack was "
                              "freed, so the latest is taken. Sizes and the peak are exact, and "
                              "lifetimes are not; heaptrack --raw keeps those too",
                              log->name));
    LIST_PUSH(log->kinds, (log_kind_t){.size = size});
}

/* The live blocks of a kind are a stack, so a kind and a depth can stand for an address. */
static event_t event_of_kind(log_t *log, uint64_t index, bool allocates)
{
    log_kind_t *kind = &log->kinds.items[index];
    uint64_t base = (index + 1) << 32;
    if (allocates)
        return (event_t){.kind = EVENT_MALLOC, .size = kind->size, .result = base + ++kind->live};
    event_t event = {.kind = EVENT_FREE, .argument = base + kind->live};
    kind->live -= kind->live > 0;
    return event;
}

static bool read_line(log_t *log, const char *line, text_t *error)
{
    if (!strchr("a+-", *line))
        return true;
    uint64_t fields[MOST_FIELDS];
    size_t count = scan_fields(line, fields);
    bool is_raw = log->kinds.count == 0;
    event_t event;
    if (*line == 'a' && count == 2) {
        add_kind(log, fields[0]);
        return true;
    }
    if (*line == '+' && count == 3)
        event = (event_t){.kind = EVENT_MALLOC, .size = fields[0], .result = fields[2]};
    else if (*line == 'a' || count != 1)
        return LOG_FAIL(log, error, "this is not a line of a heaptrack log, such as \"+ 1f\"");
    else if (*line == '-' && is_raw)
        event = (event_t){.kind = EVENT_FREE, .argument = fields[0]};
    else if (fields[0] < log->kinds.count)
        event = event_of_kind(log, fields[0], *line == '+');
    else
        return LOG_FAIL(log, error, "no \"a\" line has defined the kind %" PRIx64, fields[0]);
    return log_add_event(log, log_find_process(log, 0), &event, error);
}

const log_format_t heaptrack_format = {
    .name = "a heaptrack log",
    .recognizes = recognizes,
    .read_line = read_line,
    .how_to_log = "the program must be dynamically linked, and call malloc",
};
