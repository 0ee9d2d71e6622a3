/* Starts the two processes of a split replay, and makes one outcome of their ends. */
#include "harness/evaluate/split_replay.h"

#include "harness/base/old_headers.h"
#include "harness/base/units.h"
#include "harness/runner/split.h"
#include "memlib_control.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

/* The program has met its limits already, and must not fail now for what the splitting costs. */
#define SLOWDOWN 4
#define SECONDS_A_CALL 200e-6
#define SPARE_MEMORY (256 * MIB)

typedef struct {
    replay_t *checker; /* the caller's */
    replay_t server;
} pair_t;

/* A host may limit the size of a file, even one in memory, to less than a heap's. */
static bool open_heap(split_t *split, uint64_t heap_limit, text_t *error)
{
    struct rlimit files = {RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_FSIZE, &files);
    uint64_t size = memlib_mapped_size(heap_limit);
    split->piece_size = min_u64(size, files.rlim_cur - files.rlim_cur % MIB);
    if (split->piece_size * SPLIT_MAX_PIECES < size)
        return FAIL(error,
                    "the audit cannot share a heap of %s while files are limited to %s; raise "
                    "ulimit -f, lower --heap-limit, or give --audit none",
                    units_size(heap_limit).text, units_size(files.rlim_cur).text);
    while (split->piece_count * split->piece_size < size) {
        int fd = memfd_create("mdriver-heap", MFD_CLOEXEC | MFD_ALLOW_SEALING);
        if (fd >= 0)
            split->pieces[split->piece_count++] = fd;
        if (fd < 0 || ftruncate(fd, (off_t)split->piece_size) != 0 ||
            fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW) != 0)
            return FAIL(error, "cannot make a file in memory for the heap: %s", strerror(errno));
    }
    return true;
}

/* Pages of a file stay in memory after the process that touched them has let them go. */
static uint64_t heap_memory(void *context)
{
    const split_t *split = &((const replay_t *)context)->job.split;
    uint64_t bytes = 0;
    for (unsigned i = 0; i < split->piece_count; i++) {
        struct stat info;
        if (fstat(split->pieces[i], &info) == 0)
            bytes += 512 * (uint64_t)info.st_blocks;
    }
    return bytes;
}

static void prepare_server(pair_t *pair)
{
    replay_t *server = &pair->server, *checker = pair->checker;
    *server = *checker;
    server->job.mode = JOB_SERVE;
    server->job.requests = NULL;
    server->job.request_count = 0;
    server->child.context = server;
    server->child.file_memory = heap_memory;
    limits_t *limits = &server->child.limits;
    if (limits->total > 0)
        limits->total =
            SLOWDOWN * limits->total + SECONDS_A_CALL * (double)checker->job.request_count;
    limits->stall *= SLOWDOWN;
    if (limits->memory != UINT64_MAX)
        limits->memory = 2 * limits->memory + SPARE_MEMORY;
}

static void run_checker(void *context)
{
    const pair_t *pair = context;
    const replay_t *server = &pair->server;
    static runner_t runner;
    runner = (runner_t){.job = &pair->checker->job, .channel = pair->checker->channel};
    split_forward(&runner, &(split_server_t){&server->job, server->channel, server->tally});
    runner_main(&runner);
}

/* The server is started first, so that the checker can inherit a view of its channel. Each end of
 * a pipe stays open in one process only, so that either sees the other go. */
static bool start_both(pair_t *pair, text_t *error)
{
    replay_t *server = &pair->server, *checker = pair->checker;
    int calls[2] = {-1, -1}, answers[2] = {-1, -1};
    bool started = (pipe2(calls, O_CLOEXEC) == 0 && pipe2(answers, O_CLOEXEC) == 0) ||
                   FAIL(error, "cannot make a pipe: %s", strerror(errno));
    server->job.split.input = calls[0];
    server->job.split.output = answers[1];
    checker->job.split.input = answers[0];
    checker->job.split.output = calls[1];
    started = started && replay_start(server, error);
    close(calls[0]);
    close(answers[1]);
    if (started) {
        madvise(server->channel, channel_size(&server->job), MADV_DOFORK);
        checker->child = (child_t){.body = run_checker, .context = pair};
        started = replay_start(checker, error);
        server->child.partner = checker->child.pid;
    }
    close(calls[1]);
    close(answers[0]);
    return started;
}

/* Only one of the two runs at a time, and handing over is far cheaper on one core than between
 * two. They inherit the core that this process is on. */
static bool start_on_one_core(pair_t *pair, text_t *error)
{
    cpu_set_t before, one;
    int core = sched_getcpu();
    bool pinned = core >= 0 && core < CPU_SETSIZE && !sched_getaffinity(0, sizeof before, &before);
    if (pinned) {
        CPU_ZERO(&one);
        CPU_SET((size_t)core, &one);
        sched_setaffinity(0, sizeof one, &one);
    }
    bool started = start_both(pair, error);
    if (pinned)
        sched_setaffinity(0, sizeof before, &before);
    return started;
}

/* A server that outlives the checker has nothing more to do. */
static void wait_for_both(child_t *server, child_t *checker)
{
    if (child_wait_any((child_t *[]){server, checker}, 2) == 0)
        child_wait_any(&checker, 1);
    else
        child_wait_any(&server, 1);
}

/* If the server went before the pass was over, its own account says why, and the checker's where.
 */
static void take_last_words(channel_t *channel, const channel_t *server)
{
    channel->finished = server->finished;
    channel->fault = server->fault;
    channel->fault.phase = channel->phase;
    channel->fault.pass = channel->pass;
    channel->fault.request = channel->request;
    if (channel->fault.kind == FAULT_NONE)
        channel->fault.kind = FAULT_CHANNEL;
}

/* The caller's replay gets the server's process and tally, as if there had been no other. */
static bool merge(pair_t *pair, text_t *error)
{
    replay_t *server = &pair->server, *checker = pair->checker;
    channel_t *channel = checker->channel;
    if (!channel->finished || channel->fault.kind == FAULT_SIGNAL)
        return FAIL(error, "the audit's checker was killed; is the machine short of memory?");
    if (channel->fault.kind == FAULT_EXIT)
        take_last_words(channel, server->channel);
    capture_free(&checker->child.output);
    checker->child = server->child;
    checker->tally = server->tally;
    server->child = (child_t){0};
    server->tally = NULL;
    return replay_finish(checker, error);
}

bool split_replay_run(replay_t *replay, text_t *error)
{
    ASSERT(replay->subject->source && replay->job.mode == JOB_CHECK && !replay->job.giant);
    pair_t pair = {.checker = replay};
    split_t *split = &replay->job.split;
    bool ran = open_heap(split, replay->job.heap_limit, error);
    if (ran) {
        prepare_server(&pair);
        ran = start_on_one_core(&pair, error);
    }
    if (ran) {
        wait_for_both(&pair.server.child, &replay->child);
        ran = merge(&pair, error);
    }
    replay_free(&pair.server);
    while (split->piece_count > 0)
        close(split->pieces[--split->piece_count]);
    return ran;
}
