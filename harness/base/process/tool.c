/* Runs another program, such as the compiler, and collects what it prints. */
#include "harness/base/process/tool.h"

#include "harness/base/paths.h"
#include "harness/base/process/child.h"
#include "harness/base/process/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define TOOL_SECONDS 20
#define TOOL_OUTPUT 6000

int tool_exec(const strings_t *argv)
{
    char **arguments = memory_new(argv->count + 1, sizeof *arguments);
    memcpy(arguments, argv->items, argv->count * sizeof *arguments);
    execvp(arguments[0], arguments);
    int cause = errno;
    fprintf(stderr, "cannot run %s: %s\n", arguments[0], strerror(cause));
    free(arguments);
    return cause;
}

/* `context` is a copy of the tool in memory that the parent shares, to carry a refusal back. */
static void run_tool(void *context)
{
    tool_t *tool = context;
    if (tool->input) {
        dup2(fileno(tool->input), STDIN_FILENO);
        dup2(fileno(tool->result), STDOUT_FILENO);
    } else {
        setenv("LC_ALL", "C", true); /* its messages are read, and must not vary */
    }
    if (tool->temporary)
        setenv("TMPDIR", tool->temporary, true);
    if (tool->passed_fd > 0)
        fcntl(tool->passed_fd, F_SETFD, 0);
    if (sandbox_confine_tool(tool->temporary))
        tool->refusal = tool_exec(&tool->argv);
    else
        perror("cannot enter the sandbox");
}

bool tool_run(tool_t *tool, text_t *error)
{
    tool_t *shared =
        mmap(NULL, sizeof *tool, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        return FAIL(error, "cannot start a process: %s", strerror(errno));
    *shared = *tool;
    child_t child = {.body = run_tool,
                     .context = shared,
                     .limits = {.total = tool->input ? 0 : TOOL_SECONDS},
                     .output = {.head_limit = TOOL_OUTPUT}};
    bool started = child_run(&child, error);
    tool->refusal = shared->refusal;
    munmap(shared, sizeof *tool);
    if (!started)
        return false;
    tool->succeeded = child.status == 0 && child.overrun == OVERRUN_NONE;
    tool->too_slow = child.overrun != OVERRUN_NONE;
    char *printed = capture_text(&child.output);
    const char *name = tool->argv.items[0];
    if (child.overrun != OVERRUN_NONE)
        tool->output =
            text_format("%s%s did not finish in %d seconds\n", printed, name, TOOL_SECONDS);
    else if (WIFSIGNALED(child.status))
        tool->output =
            text_format("%s%s was ended by signal %d\n", printed, name, WTERMSIG(child.status));
    else
        tool->output = memory_copy_string(printed);
    free(printed);
    capture_free(&child.output);
    return true;
}

void tool_free(tool_t *tool)
{
    strings_free(&tool->argv);
    free(tool->output);
    *tool = (tool_t){0};
}

bool tool_exists(const char *name)
{
    char *path = paths_find_program(name);
    bool exists = path != NULL;
    free(path);
    return exists;
}
