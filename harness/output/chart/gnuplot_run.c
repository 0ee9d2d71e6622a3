/* Runs gnuplot on a script, to get a PNG or PDF picture. */
#include "harness/output/chart/gnuplot.h"

#include "harness/base/paths.h"
#include "harness/base/process/tool.h"

#include <errno.h>
#include <string.h>

static bool run_on_files(tool_t *tool, const text_t *script, text_t *picture, text_t *error)
{
    if (!tool->input || !tool->result)
        return FAIL(error, "cannot make a temporary file: %s", strerror(errno));
    if (fputs(text_string(script), tool->input) < 0 || fseek(tool->input, 0, SEEK_SET) != 0)
        return FAIL(error, "cannot write a script for gnuplot: %s", strerror(errno));
    if (!tool_run(tool, error))
        return false;
    if (tool->refusal)
        return FAIL(error,
                    ".png and .pdf need gnuplot, which %s%s\n"
                    "Install it (Debian: gnuplot-nox), or write a .svg, which needs nothing.",
                    tool->refusal == ENOENT ? "is not on the PATH" : "cannot be run: ",
                    tool->refusal == ENOENT ? "" : strerror(tool->refusal));
    rewind(tool->result);
    paths_read_stream(tool->result, UINT64_MAX, picture);
    if (!tool->succeeded || (picture->length == 0 && script->length > 0))
        return FAIL(error, "gnuplot failed; a .svg does not need it. It said:\n%s", tool->output);
    return true;
}

bool gnuplot_run(const text_t *script, text_t *picture, text_t *error)
{
    tool_t tool = {.input = tmpfile(), .result = tmpfile()};
    strings_add(&tool.argv, "gnuplot");
    strings_add(&tool.argv, "-d"); /* a start-up file could change the terminal or the output */
    bool drawn = run_on_files(&tool, script, picture, error);
    if (tool.input)
        fclose(tool.input);
    if (tool.result)
        fclose(tool.result);
    tool_free(&tool);
    return drawn;
}
