/* Maps the job and the channel into a runner that was started by exec, and so gets them as
 * files. */
#include "harness/runner/runner.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static void *map_file(int fd, int protection)
{
    struct stat info;
    void *mapped = fstat(fd, &info) != 0
                       ? MAP_FAILED
                       : mmap(NULL, (size_t)info.st_size, protection, MAP_SHARED, fd, 0);
    if (mapped == MAP_FAILED) {
        perror("mdriver's runner cannot map its job");
        _exit(EXIT_BAD_INPUT);
    }
    close(fd);
    return mapped;
}

void runner_inherit(runner_t *runner, job_t *job, const char *job_fd, const char *channel_fd)
{
    const job_t *given = map_file((int)strtol(job_fd, NULL, 10), PROT_READ);
    *job = *given;
    job->requests = (const request_t *)(given + 1);
    runner->job = job;
    runner->channel = map_file((int)strtol(channel_fd, NULL, 10), PROT_READ | PROT_WRITE);
    memset(runner->channel, 0, sizeof *runner->channel); /* a debugger may run this many times */
}
