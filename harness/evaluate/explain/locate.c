/* Asks addr2line about a submission's program, and falls back on its table of symbols. */
#include "harness/evaluate/explain/locate.h"

#include "harness/base/escape.h"
#include "harness/base/process/tool.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_PLACES 8

char *locate_program(const program_t *program)
{
    return text_format("/proc/self/fd/%d", program->fd);
}

static const symbol_t *symbol_at(const symbols_t *symbols, uint64_t address)
{
    for (size_t i = 0; i < symbols->count; i++)
        if (address - symbols->items[i].address < symbols->items[i].size)
            return &symbols->items[i];
    return NULL;
}

label_t locate_global(const program_t *program, uint64_t address)
{
    const symbol_t *global = symbol_at(&program->globals, address);
    if (!global || global->address == address)
        return units_label("%s", global ? global->name : "?");
    return units_label("%.32s+%" PRIu64, global->name, address - global->address);
}

/* The debugging information has absolute paths. */
static const char *shortened(const char *path)
{
    char *here = getcwd(NULL, 0);
    size_t length = here ? strlen(here) : 0;
    bool is_inside = length > 1 && strncmp(path, here, length) == 0 && path[length] == '/';
    free(here);
    path += is_inside ? length + 1 : 0;
    return path + (strncmp(path, "./", 2) == 0 ? 2 : 0);
}

/* addr2line gives two lines for each place: the function, then file:line and perhaps a remark.
 * Warnings are mixed in, and unlike a function's name they hold spaces. */
static void read_places(strings_t *places, char *output)
{
    char *rest = NULL;
    for (char *function, *source; (function = strtok_r(rest ? NULL : output, "\n", &rest));) {
        if (strchr(function, ' ') || !(source = strtok_r(NULL, "\n", &rest)))
            continue;
        char *remark = strstr(source, " (discriminator");
        if (remark)
            *remark = '\0';
        if (strncmp(function, SUBMISSION_PREFIX, strlen(SUBMISSION_PREFIX)) == 0)
            function += strlen(SUBMISSION_PREFIX);
        bool known = !text_ends_with(source, ":?") && !text_ends_with(source, ":0");
        LIST_PUSH(*places, text_format("%s%s%s", function, known ? " at " : "",
                                       known ? shortened(source) : ""));
    }
}

static void find_places(strings_t *places, const program_t *program, const uint64_t *frames)
{
    tool_t tool = {.passed_fd = program->fd};
    strings_add(&tool.argv, "addr2line");
    strings_add(&tool.argv, "-fie");
    LIST_PUSH(tool.argv, locate_program(program));
    for (size_t i = 0; i < FAULT_FRAMES && frames[i]; i++) {
        const symbol_t *function = symbol_at(&program->functions, frames[i]);
        if (function) {
            strings_add(places, function->name);
            LIST_PUSH(tool.argv, text_format("%" PRIx64, frames[i]));
        }
    }
    text_t ignored = {0};
    if (places->count > 0 && tool_run(&tool, &ignored) && tool.succeeded) {
        strings_free(places);
        read_places(places, tool.output);
    }
    text_free(&ignored);
    tool_free(&tool);
}

void locate_frames(failure_t *failure, const program_t *program,
                   const uint64_t frames[FAULT_FRAMES])
{
    strings_t places = {0};
    find_places(&places, program, frames);
    for (size_t i = 0, shown = 0; i < places.count && shown < MAX_PLACES; shown++) {
        size_t first = i;
        while (i < places.count && strcmp(places.items[i], places.items[first]) == 0)
            i++;
        failure_add(failure, DETAIL_SOURCE, "%-6s", shown == 0 ? "in" : "from");
        text_t *out = failure_last_line(failure);
        escape_line(out, places.items[first]);
        if (i - first > 2)
            text_add(out, ", again and again");
    }
    strings_free(&places);
}
