/* Starts the runner in a child, and takes nothing that it reports on trust. */
#include "harness/evaluate/replay.h"

#include "harness/base/old_headers.h"
#include "harness/base/process/sandbox.h"
#include "harness/evaluate/limits.h"
#include "harness/runner/runner.h"
#include "harness/subject/peer.h"
#include "memlib_control.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

/* Above the runner's low stack, and low enough that every address is a positive int. */
#define LOW_HEAP_BASE ((uint64_t)0x50000000)
/* Between two turns a thread must be woken, which can take this long on a busy machine. */
#define SECONDS_A_TURN 0.005

static void run_builtin(void *context)
{
    const replay_t *replay = context;
    static runner_t runner;
    runner = (runner_t){
        .allocator = replay->subject->allocator, .job = &replay->job, .channel = replay->channel};
    runner_main(&runner);
}

void replay_pass_files(const replay_t *replay, strings_t *command)
{
    const int fds[] = {replay->job_fd, replay->channel_fd};
    fcntl(replay->job.requests_fd, F_SETFD, 0);
    for (size_t i = 0; i < COUNT_OF(fds); i++) {
        fcntl(fds[i], F_SETFD, 0);
        LIST_PUSH(*command, text_format("%d", fds[i]));
    }
}

static void report_no_exec(const replay_t *replay, const char *what)
{
    fault_t *fault = &replay->channel->fault;
    *fault = (fault_t){.kind = FAULT_SETUP, .number = errno};
    snprintf(fault->note, sizeof fault->note, "%s", what);
    replay->channel->finished = true;
}

static void run_peer(void *context)
{
    const replay_t *replay = context;
    fcntl(replay->job.requests_fd, F_SETFD, 0);
    peer_exec(replay->subject->library, replay->job.mode, replay->job_fd, replay->channel_fd);
    report_no_exec(replay, "start a process for the system's malloc or a library");
}

static void pass_split_files(const split_t *split)
{
    fcntl(split->input, F_SETFD, 0);
    fcntl(split->output, F_SETFD, 0);
    for (unsigned i = 0; i < split->piece_count; i++)
        fcntl(split->pieces[i], F_SETFD, 0);
}

/* The sandbox allows execveat alone, and before glibc 2.27 fexecve calls execve. An emulator may
 * have only that. */
static void exec_program(int fd, char **arguments, char **environment)
{
    syscall(SYS_execveat, fd, "", arguments, environment, AT_EMPTY_PATH);
    if (errno == ENOSYS)
        fexecve(fd, arguments, environment);
}

static void run_submission(void *context)
{
    const replay_t *replay = context;
    char *environment[] = {NULL, NULL};
    if (replay->tally) {
        fcntl(replay->tally_fd, F_SETFD, 0);
        environment[0] = text_format(TALLY_VARIABLE "=%d", replay->tally_fd);
    }
    if (replay->job.mode == JOB_SERVE)
        pass_split_files(&replay->job.split);
    strings_t command = {0};
    strings_add(&command, "mdriver-runner");
    replay_pass_files(replay, &command);
    LIST_PUSH(command, NULL);
    const limits_t *limits = &replay->child.limits;
    if (!replay->subject->rules.overrides.grading ||
        sandbox_confine_runner(replay->job.heap_limit, limits->memory, limits->total))
        exec_program(replay->subject->program->fd, command.items, environment);
    report_no_exec(replay, "start the submission's program");
}

static uint64_t position(void *context)
{
    const channel_t *channel = ((const replay_t *)context)->channel;
    return (channel->pass << 32 ^ channel->request) + channel->steps;
}

/* Only a peer is safe to call from several threads, and only there would it make a difference. */
static void add_threads(replay_t *replay)
{
    const threads_t *threads = &replay->trace->threads;
    replay->job.turns = threads->turns.items;
    replay->job.turn_count = threads->turns.count;
    replay->job.thread_count = threads->count;
    if (replay->child.limits.total > 0)
        replay->child.limits.total += SECONDS_A_TURN * (double)threads->turns.count;
}

void replay_prepare(replay_t *replay, const subject_t *subject, const trace_t *trace)
{
    ASSERT(subject_can_run(subject) && (subject->allocator || subject->program));
    const allocator_t *allocator = subject->allocator;
    const rules_t *rules = &subject->rules;
    *replay = (replay_t){.subject = subject, .trace = trace};
    replay->job = (job_t){
        .mode = JOB_CHECK,
        .requests = trace->requests.items,
        .request_count = trace->requests.count,
        .placement_count = trace->ids.count,
        .slot_count = trace->slot_count,
        .alignment = rules->alignment,
        .heap_base = MEMLIB_DEFAULT_BASE,
        .heap_limit = rules_heap_limit(rules, trace),
        .giant = trace->giant,
        .ends_only = trace->ends_only,
        .foreign_heap = subject_is_foreign(subject),
        .collector = allocator && allocator->collected,
        .native_memalign =
            allocator ? allocator->memalign != NULL : subject->program->entry.memalign != 0,
        .margin = rules->course && subject_heap(subject) != HEAP_SEGMENT,
        .sbrk_calls_system = rules->course && rules->course->sbrk_calls_system,
        .config = subject->config,
        .call_checker = rules->call_checker,
        .verify_all = rules->overrides.thorough,
    };
    replay->child = (child_t){.body = subject_is_foreign(subject) ? run_peer : run_builtin,
                              .position = position,
                              .context = replay,
                              .limits = limits_for(rules, trace)};
    if (subject->program) {
        replay->job.entry = subject->program->entry;
        replay->child.body = run_submission;
    }
    if (subject->source && rules->course) {
        replay->job.heap_base =
            replay->job.entry.bits == 32 ? LOW_HEAP_BASE : rules->course->heap_base;
        replay->job.segment = rules->course->heap == HEAP_SEGMENT;
        replay->job.holes = rules->course->heap == HEAP_HOLES;
        replay->job.maps_call_system = rules->course->maps_call_system;
        snprintf(replay->job.setting, sizeof replay->job.setting, "%s", trace->setting);
        if (replay->child.limits.memory == 0) /* watched all the same, to warn of grading's limit */
            replay->child.limits.memory = UINT64_MAX;
    }
    if (subject_is_foreign(subject))
        add_threads(replay);
}

static bool write_all(int fd, const void *bytes, size_t size)
{
    for (ssize_t written; size > 0; bytes = (const char *)bytes + written, size -= (size_t)written)
        if ((written = write(fd, bytes, size)) <= 0)
            return false;
    return true;
}

/* Sealed, or a submission could cut it short under mdriver's mapping. */
static bool open_shared(int *fd, const char *name, size_t size)
{
    *fd = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    return ftruncate(*fd, (off_t)size) == 0 &&
           fcntl(*fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW) == 0;
}

static bool open_tally(replay_t *replay)
{
    if (!open_shared(&replay->tally_fd, "mdriver-tally", sizeof(tally_page_t)))
        return false;
    void *page = mmap(NULL, sizeof(tally_page_t), PROT_READ, MAP_SHARED, replay->tally_fd, 0);
    replay->tally = page == MAP_FAILED ? NULL : page;
    return replay->tally != NULL;
}

void request_file_close(request_file_t *file)
{
    if (file->trace)
        close(file->fd);
    *file = (request_file_t){0};
}

static bool open_requests(replay_t *replay)
{
    job_t *job = &replay->job;
    request_file_t *file = replay->shared ? replay->shared : &replay->own;
    ASSERT(!replay->shared || job->request_count == replay->trace->requests.count);
    if (file->trace != replay->trace) {
        request_file_close(file);
        *file = (request_file_t){replay->trace,
                                 memfd_create("mdriver-requests", MFD_CLOEXEC | MFD_ALLOW_SEALING)};
        if (!write_all(file->fd, job->requests, job->request_count * sizeof(request_t)) ||
            fcntl(file->fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE) != 0)
            return false;
    }
    job->requests_fd = file->fd;
    return true;
}

bool replay_open_files(replay_t *replay, text_t *error)
{
    const job_t *job = &replay->job;
    replay->job_fd = memfd_create("mdriver-job", MFD_CLOEXEC);
    replay->channel_fd = replay->tally_fd = -1;
    return (open_requests(replay) && write_all(replay->job_fd, job, sizeof *job) &&
            write_all(replay->job_fd, job->turns, job->turn_count * sizeof(turn_t)) &&
            open_shared(&replay->channel_fd, "mdriver-channel", channel_size(job)) &&
            (!job->entry.counts || open_tally(replay))) ||
           FAIL(error, "cannot make a file in memory for the replay: %s", strerror(errno));
}

void replay_close_files(replay_t *replay)
{
    close(replay->job_fd);
    close(replay->channel_fd);
    close(replay->tally_fd);
    request_file_close(&replay->own);
}

static bool map_and_start(replay_t *replay, int fd, text_t *error)
{
    size_t size = channel_size(&replay->job);
    int flags = MAP_SHARED | MAP_NORESERVE | (fd < 0 ? MAP_ANONYMOUS : 0);
    void *shared = mmap(NULL, size, PROT_READ | PROT_WRITE, flags, fd, 0);
    if (shared == MAP_FAILED)
        return FAIL(error, "cannot allocate memory for the placements: %s", strerror(errno));
    replay->channel = shared;
    bool started = child_start(&replay->child, error);
    madvise(shared, size, MADV_DONTFORK); /* no other child may reach it */
    return started;
}

bool replay_start(replay_t *replay, text_t *error)
{
    if (replay->child.body != run_submission && replay->child.body != run_peer)
        return map_and_start(replay, -1, error);
    bool started =
        replay_open_files(replay, error) && map_and_start(replay, replay->channel_fd, error);
    replay_close_files(replay);
    return started;
}

/* The child's own account, or failing that, how it ended and where it had got to. */
static fault_t reported_fault(const replay_t *replay)
{
    const channel_t *channel = replay->channel;
    const child_t *child = &replay->child;
    fault_t fault = {.phase = channel->phase, .pass = channel->pass, .request = channel->request};
    if (child->overrun == OVERRUN_MEMORY) {
        fault.kind = FAULT_MEMORY_LIMIT;
    } else if (channel->finished) {
        fault = channel->fault;
        fault.note[sizeof fault.note - 1] = '\0';
        if (fault.kind == FAULT_TIMEOUT && child->overrun == OVERRUN_NONE)
            fault.kind = FAULT_SIGNAL; /* the signal was not ours */
    } else if (child->overrun != OVERRUN_NONE) {
        fault.kind = FAULT_TIMEOUT;
    } else if (WIFSIGNALED(child->status)) {
        fault.kind = FAULT_SIGNAL;
        fault.number = WTERMSIG(child->status);
    } else {
        fault.kind = FAULT_EXIT;
        fault.number = WEXITSTATUS(child->status);
    }
    if (fault.kind == FAULT_NONE && child->output.forged)
        fault = (fault_t){.kind = FAULT_FORGED_SCORE, .pass = channel->pass};
    return fault;
}

static bool is_possible(const replay_t *replay, const fault_t *fault)
{
    const job_t *job = &replay->job;
    const channel_t *channel = replay->channel;
    return fault->kind < FAULT_OUT_OF_MEMORY && fault->phase < PHASE_KINDS &&
           fault->request < job->request_count && fault->block.request < job->request_count &&
           fault->other.request < job->request_count && channel->heap_size <= job->heap_limit &&
           channel->extent <= 2 * job->heap_limit + MEMLIB_MARGIN &&
           channel->held <= job->heap_limit && channel->change_count <= channel_change_room(job) &&
           channel->log_start <= (job->mode == JOB_TIME ? CHANNEL_BATCH_ROOM : 0) &&
           channel->growth_count <= job->placement_count &&
           channel->sample_count <= CHANNEL_MAX_SAMPLES && channel->heap_base % job->alignment == 0;
}

/* How many requests have their placements in the log. */
static uint64_t requests_logged(const replay_t *replay)
{
    const fault_t *fault = &replay->fault;
    if (fault->kind == FAULT_NONE || fault->phase == PHASE_END)
        return replay->job.request_count;
    return fault->phase < PHASE_CALL ? 0 : fault->request + (fault->phase > PHASE_CALL);
}

/* Most timed passes repeat the placements of the checked pass, which was audited. */
static bool needs_audit(const replay_t *replay)
{
    const job_t *job = &replay->job;
    return job->mode != JOB_TIME || replay->fault.kind != FAULT_NONE ||
           !ledger_is_plainly_valid(job, &replay->placements, job->timing.digest,
                                    job->timing.heap_size);
}

/* A misplaced block in the log comes before whatever else went wrong, and may be its cause. */
static void audit(replay_t *replay)
{
    fault_t *fault = &replay->fault, found = {.pass = replay->channel->pass};
    uint64_t logged = requests_logged(replay);
    if (!ledger_audit(&replay->ledger, &replay->placements, logged, &found)) {
        if (fault->kind != found.kind || fault->request != found.request)
            *fault = found;
    } else if (fault->kind != FAULT_NONE && logged == fault->request + 1 &&
               fault->phase != PHASE_END) {
        ledger_audit(&replay->ledger, &replay->placements, fault->request, &found);
    }
}

/* Threads that ran freely leave no order to audit. A message needs only the block that the failing
 * request was given. */
static void enter_operand(replay_t *replay)
{
    const request_t *requests = replay->job.requests, *failing = &requests[replay->fault.request];
    uint64_t origin = 0, address = 0;
    for (uint64_t i = 0, placed = 0; request_releases(failing) && i < replay->fault.request; i++) {
        placed += request_places(&requests[i]);
        if (request_places(&requests[i]) && requests[i].slot == failing->slot) {
            origin = i;
            address = replay->placements.addresses[placed - 1];
        }
    }
    if (address != 0)
        ledger_place(&replay->ledger, origin, address, 0, &(fault_t){0});
}

/* A heap that is handed over whole is as large as the highest payload reaches. */
static void measure_segment(replay_t *replay)
{
    const job_t *job = &replay->job;
    growth_t *growths = job->mode == JOB_CHECK ? channel_growths(replay->channel, job) : NULL;
    uint64_t reach = 0, grown = 0;
    for (uint64_t i = 0, placed = 0; i < replay->requests_done; i++) {
        if (!request_places(&job->requests[i]))
            continue;
        uint64_t address = replay->placements.addresses[placed++];
        uint64_t end = address - replay->heap_base + job_extent(job, &job->requests[i]);
        if (address == 0 || end <= reach)
            continue;
        reach = end;
        if (growths)
            growths[grown++] = (growth_t){placed - 1, reach};
    }
    replay->placements.growth_count = grown;
    replay->heap_size = reach;
}

static void measure_held(replay_t *replay)
{
    replay->held = replay->heap_size;
    if (!replay->job.holes)
        return;
    replay->held = max_u64(replay->channel->held, placements_peak_held(&replay->placements));
    if (replay->extent > 0)
        replay->extent = replay->held + replay->extent - min_u64(replay->extent, replay->heap_size);
}

ranges_t replay_held_after(const replay_t *replay, uint64_t requests)
{
    const placements_t *placements = &replay->placements;
    ranges_t held = {memory_new(placements->change_count + 1, sizeof(range_t)), 0,
                     placements->change_count + 1};
    if (!replay->job.holes)
        ranges_add(&held, (range_t){0, UINT64_MAX});
    for (const change_t *change = placements->changes;
         change < placements->changes + placements->change_count && change->begun <= requests;
         change++)
        if (change->range.start < change->range.end) /* those of a failed request are not audited */
            (change->holds ? ranges_add : ranges_remove)(&held, change->range);
    return held;
}

bool replay_finish(replay_t *replay, text_t *error)
{
    const job_t *job = &replay->job;
    channel_t *channel = replay->channel;
    replay->fault = reported_fault(replay);
    if (!is_possible(replay, &replay->fault)) {
        replay->fault = (fault_t){.kind = FAULT_CHANNEL};
        memset(channel, 0, sizeof *channel);
    }
    if (replay->fault.kind == FAULT_SETUP)
        return FAIL(error, "cannot %s: %s", replay->fault.note, strerror(replay->fault.number));

    replay->heap_base = channel->heap_base;
    replay->heap_size = channel->heap_size;
    replay->extent = channel->extent;
    replay->placements = (placements_t){
        .addresses = channel->log + channel->log_start,
        .growths = job->mode == JOB_CHECK ? channel_growths(channel, job) : NULL,
        .growth_count = job->mode == JOB_CHECK ? channel->growth_count : 0,
        .heap_size = channel->finished ? channel->heap_size : job->heap_limit,
        .changes = channel_changes(channel, job),
        .change_count = channel->change_count,
    };
    if (!ledger_open(&replay->ledger, job, replay->heap_base, replay->placements.heap_size))
        return FAIL(error, "cannot allocate memory for a map of the heap: %s", strerror(errno));
    if (job->parallel && replay->fault.kind != FAULT_NONE && replay->fault.phase == PHASE_CALL)
        enter_operand(replay);
    else if (needs_audit(replay))
        audit(replay);
    bool unfinished = replay->fault.kind != FAULT_NONE && replay->fault.phase != PHASE_END;
    replay->requests_done = unfinished ? replay->fault.request : job->request_count;
    if (job->segment)
        measure_segment(replay);
    measure_held(replay);
    if (channel->block_count > 0 && channel->block_count <= channel_block_room(job)) {
        replay->blocks = channel_blocks(channel, job);
        replay->block_count = channel->block_count;
    }
    return true;
}

bool replay_run(replay_t *replay, text_t *error)
{
    if (!replay_start(replay, error))
        return false;
    child_wait_any((child_t *[]){&replay->child}, 1);
    return replay_finish(replay, error);
}

replay_t *replay_keep(replay_t *replay)
{
    ledger_close(&replay->ledger);
    replay_t *kept = memcpy(memory_new(1, sizeof *kept), replay, sizeof *kept);
    *replay = (replay_t){0};
    return kept;
}

void replay_free(replay_t *replay)
{
    if (replay->child.pid > 0)
        child_stop(&replay->child);
    capture_free(&replay->child.output);
    ledger_close(&replay->ledger);
    if (replay->channel)
        munmap(replay->channel, channel_size(&replay->job));
    if (replay->tally)
        munmap(replay->tally, sizeof *replay->tally);
    *replay = (replay_t){0};
}
