/* Draws the progress line, and finds out how wide a terminal is. */
#include "harness/cli/progress.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/base/utf8.h"
#include "harness/output/page.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool is_drawn;

size_t terminal_width(int fd)
{
    const char *kind = getenv("TERM"), *columns = getenv("COLUMNS");
    if (!isatty(fd) || (kind && strcmp(kind, "dumb") == 0))
        return 0;
    uint64_t chosen;
    if (columns && units_parse_count(columns, &chosen) && chosen > 0)
        return chosen;
    struct winsize window = {0};
    ioctl(fd, TIOCGWINSZ, &window);
    return window.ws_col ? window.ws_col : PAGE_WIDTH;
}

void progress_show(const char *format, ...)
{
    size_t width = terminal_width(STDERR_FILENO);
    if (width == 0)
        return;
    text_t text = {0}, line = {0};
    TEXT_ADD_ARGUMENTS(&text, format);
    escape_line(&line, text_string(&text));
    while (utf8_width(text_string(&line)) >= width) { /* a line that wraps could not be redrawn */
        while ((line.bytes[--line.length] & 0xc0) == 0x80)
            ;
        line.bytes[line.length] = '\0';
    }
    fprintf(stderr, "\r%s\033[K", text_string(&line));
    is_drawn = true;
    text_free(&line);
    text_free(&text);
}

void progress_step(const char *activity, const char *allocator, const char *input, size_t done,
                   size_t total)
{
    progress_show("[%zu/%zu] %s %s on %s", done + 1, total, activity, allocator,
                  paths_base_name(input));
}

void progress_end(void)
{
    if (is_drawn)
        fputs("\r\033[K", stderr);
    is_drawn = false;
}
