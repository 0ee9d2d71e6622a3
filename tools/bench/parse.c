/* How many times as fast source_load is as the fscanf loop of the course drivers.
 * usage: parse LABEL TRACE...
 * Each round is a new process that loads every trace and keeps it, as a driver does, so both sides
 * pay for their memory: the target is for that. What a new page costs differs tenfold between
 * machines, so a second figure has malloc's pages mapped beforehand. Times are CPU times, the
 * kernel's included, and the best of the rounds. */
#include "harness/trace/convert/source.h"
#include "harness/trace/trace.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TARGET = 8, MIN_ROUNDS = 5, MIN_SECONDS = 2 };

typedef struct {
    int type;
    unsigned index, size;
} course_request_t;

/* Each returns the number of requests, or 0 if it cannot read the trace. */
typedef size_t loader_t(const char *path);

static size_t load_with_fscanf(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    size_t expected = 0, count = 0;
    if (fscanf(file, "%*s %*s %zu %*s", &expected) != 1)
        expected = 0;
    static course_request_t *requests;
    requests = memory_new(expected, sizeof *requests);
    for (char type[1024]; count < expected && fscanf(file, "%1023s", type) == 1; count++) {
        course_request_t *request = &requests[count];
        request->type = (unsigned char)type[0];
        if (type[0] == 'f' ? fscanf(file, "%u", &request->index) != 1
                           : fscanf(file, "%u %u", &request->index, &request->size) != 2)
            break;
    }
    fclose(file);
    return count;
}

static size_t load_with_mdriver(const char *path)
{
    trace_t trace;
    text_t error = {0};
    if (source_load(&trace, path, 0, &error))
        return trace.requests.count;
    fprintf(stderr, "%s\n", text_string(&error));
    return 0;
}

typedef struct {
    double seconds;
    size_t requests;
} round_t;

#ifdef __GLIBC__
#define CAN_MAP_BEFOREHAND true
static void map_beforehand(char **paths)
{
    size_t size = 96 * MIB, page = (size_t)sysconf(_SC_PAGESIZE);
    for (struct stat status; *paths; paths++)
        size += stat(*paths, &status) == 0 ? 8 * (size_t)status.st_size : 0;
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    volatile char *room = aligned_alloc(page, size = align_up(size, page));
    madvise((void *)(uintptr_t)room, size, MADV_HUGEPAGE);
    for (size_t i = 0; room && i < size; i += page)
        room[i] = 0;
    free((void *)(uintptr_t)room);
}
#else
#define CAN_MAP_BEFOREHAND false
#define map_beforehand(paths) (void)(paths)
#endif

static round_t run_round(loader_t *load, char **paths, bool mapped)
{
    int channel[2];
    round_t round = {0};
    pid_t child = pipe(channel) == 0 ? fork() : -1;
    if (child < 0) {
        perror("parse");
        exit(EXIT_BAD_INPUT);
    }
    if (child == 0) {
        if (mapped)
            map_beforehand(paths);
        double start = clock_seconds(CLOCK_PROCESS_CPUTIME_ID);
        for (; *paths; paths++)
            round.requests += load(*paths);
        round.seconds = clock_seconds(CLOCK_PROCESS_CPUTIME_ID) - start;
        _exit(write(channel[1], &round, sizeof round) != sizeof round);
    }
    close(channel[1]);
    if (read(channel[0], &round, sizeof round) != sizeof round)
        round.requests = 0;
    close(channel[0]);
    waitpid(child, NULL, 0);
    return round;
}

static double measure_ratio(char **paths, bool mapped)
{
    double theirs = INFINITY, ours = INFINITY, spent = 0, requests = 0;
    for (int i = 0; i < MIN_ROUNDS || spent < MIN_SECONDS; i++) {
        round_t loop = run_round(load_with_fscanf, paths, mapped);
        round_t parser = run_round(load_with_mdriver, paths, mapped);
        if (parser.requests == 0 || loop.requests != parser.requests) {
            fprintf(stderr, "parse: the fscanf loop read %zu requests and source_load %zu\n",
                    loop.requests, parser.requests);
            exit(EXIT_BAD_INPUT);
        }
        theirs = fmin(theirs, loop.seconds);
        ours = fmin(ours, parser.seconds);
        spent += loop.seconds + parser.seconds;
        requests = (double)parser.requests;
    }
    printf("  into %s memory: fscanf %.1f ns a request; source_load %.1f ns; ratio %.1f\n",
           mapped ? "mapped" : "new", theirs / requests * 1e9, ours / requests * 1e9,
           theirs / ours);
    return theirs / ours;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        fprintf(stderr, "usage: %s LABEL TRACE...\n", argv[0]);
        return EXIT_BAD_INPUT;
    }
    printf("parsing %s; the target is a ratio of at least %d, into new memory\n", argv[1], TARGET);
    double ratio = measure_ratio(argv + 2, false);
    if (CAN_MAP_BEFOREHAND)
        measure_ratio(argv + 2, true);
    return ratio < TARGET;
}
