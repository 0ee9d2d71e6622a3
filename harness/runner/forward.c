/* The checker's half of a split replay: an allocator that sends each call to the server, and brings
 * this process's view of the heap up to date with the answer. */
#include "harness/runner/split.h"

#include "memlib.h"
#include "memlib_control.h"

static struct {
    runner_t *runner;
    split_server_t server;
    allocator_t allocator;
    span_t *blocks; /* by slot, at the server's addresses */
    uint64_t shift; /* from those to ours; not 0 only if the heap's usual place was taken */
} forward;

/* The ledger verifies each change. They are copied, so that none can be altered afterwards. */
static void copy_changes(void)
{
    runner_t *runner = forward.runner;
    channel_t *channel = runner->channel;
    const change_t *theirs = channel_changes(forward.server.channel, forward.server.job);
    uint64_t count = *(volatile uint64_t *)&forward.server.channel->change_count;
    if (count < channel->change_count || count > channel_change_room(runner->job))
        runner_fail(runner, FAULT_CHANNEL);
    for (; channel->change_count < count; channel->change_count++) {
        change_t *change = &channel_changes(channel, runner->job)[channel->change_count];
        *change = theirs[channel->change_count];
        change->begun = (uint32_t)runner_requests_begun(runner);
    }
}

static void follow_heap(const split_answer_t *answer)
{
    runner_t *runner = forward.runner;
    if (answer->heap_size < mem_heapsize() || answer->heap_size > answer->heap_peak ||
        answer->heap_peak > runner->job->heap_limit)
        runner_fail(runner, FAULT_CHANNEL);
    if (!memlib_follow(answer->heap_size, answer->heap_peak))
        runner_give_up(runner, "make the heap writable");
    if (answer->refusal != 0)
        memlib_refuse(answer->refusal);
    if (runner->job->holes)
        copy_changes();
}

static void follow_tally(void)
{
    channel_t *channel = forward.runner->channel;
    uint64_t count = forward.server.tally->count;
    channel->tally_seen = count < channel->tally_seen ? CHANNEL_NO_FIGURE : count;
}

static uint64_t ask(const split_call_t *call)
{
    const split_t *split = &forward.runner->job->split;
    split_answer_t answer;
    if (!split_send(split->output, call, sizeof *call) ||
        !split_receive(split->input, &answer, sizeof answer))
        runner_fail(forward.runner, FAULT_EXIT);
    follow_heap(&answer);
    if (forward.server.tally)
        follow_tally();
    return answer.result;
}

static bool forward_init(const allocator_config_t *config)
{
    runner_t *runner = forward.runner;
    (void)config;
    forward.blocks = runner_table(runner, runner->job->slot_count, sizeof *forward.blocks);
    ask(&(split_call_t){.kind = CALL_INIT}); /* if that fails, the server says so and goes */
    forward.shift = (uintptr_t)mem_heap_lo() - forward.server.channel->heap_base;
    return true;
}

/* The request in hand says all that the arguments of the functions below would. */
static void *forward_request(void)
{
    const job_t *job = forward.runner->job;
    uint64_t index = forward.runner->channel->request;
    const request_t *request = &job->requests[index];
    span_t *block = &forward.blocks[request->slot];
    split_call_t call = {.kind = CALL_REQUEST, .index = index, .request = *request};
    if (request_releases(request))
        call.old = *block;
    uint64_t address = ask(&call);
    if (!request_places(request))
        return NULL;
    *block = (span_t){address, job_extent(job, request), index};
    return address ? (void *)(uintptr_t)(address + forward.shift) : NULL;
}

static void *forward_malloc(size_t size)
{
    (void)size;
    return forward_request();
}

static void forward_free(void *payload)
{
    (void)payload;
    forward_request();
}

static void *forward_realloc(void *payload, size_t size)
{
    (void)payload, (void)size;
    return forward_request();
}

static void *forward_calloc_or_memalign(size_t first, size_t size)
{
    (void)first, (void)size;
    return forward_request();
}

static const char *forward_check(void)
{
    return ask(&(split_call_t){.kind = CALL_CHECKER}) ? "it reported failure" : NULL;
}

void split_forward(runner_t *runner, const split_server_t *server)
{
    const entry_t *entry = &runner->job->entry;
    signal(SIGPIPE, SIG_IGN);
    forward.runner = runner;
    forward.server = *server;
    forward.allocator = (allocator_t){
        .init = forward_init,
        .malloc = forward_malloc,
        .free = forward_free,
        .realloc = forward_realloc,
        .calloc = entry->calloc ? forward_calloc_or_memalign : NULL,
        .memalign = entry->memalign ? forward_calloc_or_memalign : NULL,
        .check = entry->checker ? forward_check : NULL,
    };
    runner->allocator = &forward.allocator;
}
