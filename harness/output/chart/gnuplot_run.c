/* Runs gnuplot on a script, to get a PNG or PDF picture. */
#include "harness/output/chart/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define STREAMS 3 /* gnuplot's standard input, output and error, by descriptor */

static void read_back(FILE *file, text_t *text)
{
    char buffer[4096];
    rewind(file);
    for (size_t length; (length = fread(buffer, 1, sizeof buffer, file)) > 0;)
        text_append(text, buffer, length);
}

static bool spawn_and_wait(FILE *const *files, int *status, text_t *error)
{
    /* -d: the user's start-up file could change the terminal or the output. */
    char *words[] = {(char[]){"gnuplot"}, (char[]){"-d"}, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int fd = 0; fd < STREAMS; fd++)
        posix_spawn_file_actions_adddup2(&actions, fileno(files[fd]), fd);
    pid_t pid;
    int refusal = posix_spawnp(&pid, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (refusal)
        return FAIL(error,
                    ".png and .pdf need gnuplot, which %s%s\n"
                    "Install it (Debian: gnuplot-nox), or write a .svg, which needs nothing.",
                    refusal == ENOENT ? "is not on the PATH" : "cannot be run: ",
                    refusal == ENOENT ? "" : strerror(refusal));
    while (waitpid(pid, status, 0) < 0)
        if (errno != EINTR)
            return FAIL(error, "cannot wait for gnuplot: %s", strerror(errno));
    return true;
}

static bool run_with(FILE *const *files, const text_t *script, text_t *picture, text_t *error)
{
    if (fputs(text_string(script), files[0]) < 0 || fseek(files[0], 0, SEEK_SET) != 0)
        return FAIL(error, "cannot write a script for gnuplot: %s", strerror(errno));
    int status = 0;
    if (!spawn_and_wait(files, &status, error))
        return false;
    read_back(files[1], picture);
    if (status == 0 && (picture->length > 0 || script->length == 0))
        return true;
    text_add(error, "gnuplot failed; a .svg does not need it. It said:\n");
    read_back(files[2], error);
    return false;
}

bool gnuplot_run(const text_t *script, text_t *picture, text_t *error)
{
    FILE *files[STREAMS];
    size_t opened = 0;
    while (opened < STREAMS && (files[opened] = tmpfile()))
        opened++;
    bool done = opened == STREAMS
                    ? run_with(files, script, picture, error)
                    : FAIL(error, "cannot make a temporary file: %s", strerror(errno));
    while (opened > 0)
        fclose(files[--opened]);
    return done;
}
