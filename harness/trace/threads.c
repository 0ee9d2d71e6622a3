/* Builds, reads and writes the list of the turns that a trace's threads take. */
#include "harness/trace/threads.h"

#include "harness/base/lines.h"
#include "harness/base/units.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LABEL "threads:"
#define TURNS_ON_A_LINE 12

void threads_add_turn(builder_t *builder, uint64_t name, uint32_t count)
{
    threads_t *threads = &builder->trace.threads;
    uint32_t entry = idmap_get(&builder->threads, name);
    if (entry == 0 && count == 0) /* a thread begins with its first request */
        return;
    if (entry == 0) {
        entry = ++threads->count;
        idmap_put(&builder->threads, name, entry);
    }
    LIST_PUSH(threads->turns, (turn_t){entry - 1, count});
}

static bool scan_number(const char **cursor, uint64_t most, uint64_t *number)
{
    if (!isdigit((unsigned char)**cursor))
        return false;
    char *end;
    *number = strtoull(*cursor, &end, 10);
    *cursor = lines_skip_space(end);
    return *number <= most;
}

void threads_read_comment(builder_t *builder, const char *comment)
{
    const char *cursor = lines_skip_space(comment + 1);
    if (strncasecmp(cursor, LABEL, strlen(LABEL)) != 0)
        return;
    cursor = lines_skip_space(cursor + strlen(LABEL));
    uint64_t name, count;
    while (scan_number(&cursor, TRACE_MAX_ID, &name) && *cursor == '*') {
        cursor++;
        if (!scan_number(&cursor, TRACE_MAX_REQUESTS, &count))
            return;
        threads_add_turn(builder, name, (uint32_t)count);
    }
}

void threads_settle(builder_t *builder, uint64_t requests)
{
    threads_t *threads = &builder->trace.threads;
    uint64_t covered = 0;
    for (size_t i = 0; i < threads->turns.count; i++)
        covered += threads->turns.items[i].count;
    if (threads->count > 0 && covered != requests)
        builder_warn(builder, WARNING_THREADS, builder->line,
                     "the \"# " LABEL "\" lines cover %s requests, but the file has %s; it is "
                     "replayed on one thread",
                     units_count(covered).text, units_count(requests).text);
    if (threads->count < 2 || covered != requests)
        threads_free(threads);
}

void threads_write(const threads_t *threads, FILE *file)
{
    for (size_t i = 0; i < threads->turns.count; i++) {
        const turn_t *turn = &threads->turns.items[i];
        bool ends_line = (i + 1) % TURNS_ON_A_LINE == 0 || i + 1 == threads->turns.count;
        fprintf(file, "%s %" PRIu32 "*%" PRIu32 "%s", i % TURNS_ON_A_LINE == 0 ? "# " LABEL : "",
                turn->thread, turn->count, ends_line ? "\n" : "");
    }
}

void threads_free(threads_t *threads)
{
    free(threads->turns.items);
    *threads = (threads_t){0};
}
