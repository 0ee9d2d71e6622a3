/* Gives each worker its requests in one array. Threads of the trace that never live at the same
 * time share a worker. A request waits only for an earlier one, so there can be no deadlock. */
#include "harness/runner/parallel.h"

#include "harness/runner/turns.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#define PROGRESS_EVERY 4096 /* steps; mdriver takes a pass that shows no progress for a hang */

typedef struct step {
    request_t request;
    const struct step *source; /* the step that placed the block that this one is given, or NULL */
    void *result;
    uint32_t index;         /* of the request */
    _Atomic uint32_t stamp; /* the last pass in which `result` was set */
} step_t;

typedef struct {
    step_t *steps;
    uint64_t count;
} worker_t;

static struct {
    const runner_t *runner;
    worker_t *workers;
    uint32_t worker_count;
    step_t **by_placement;
    pthread_barrier_t start, finish;
} state;

static _Thread_local __attribute__((tls_model("initial-exec"))) const step_t *volatile current;

void parallel_blame(const runner_t *runner)
{
    if (!current)
        return;
    parallel_write_log(runner);
    runner->channel->request = current->index;
}

static void work(const worker_t *worker)
{
    const runner_t *runner = state.runner;
    uint32_t pass = (uint32_t)runner->channel->pass;
    for (uint64_t i = 0; i < worker->count; i++) {
        step_t *step = &worker->steps[i];
        const step_t *source = step->source;
        while (source && atomic_load_explicit(&source->stamp, memory_order_acquire) != pass)
            sched_yield();
        current = step;
        if (i % PROGRESS_EVERY == 0)
            runner->channel->request = step->index;
        step->result = runner_call(runner, &step->request, source ? source->result : NULL);
        atomic_store_explicit(&step->stamp, pass, memory_order_release);
    }
    current = NULL;
}

static void work_one_pass(const worker_t *worker)
{
    pthread_barrier_wait(&state.start);
    work(worker);
    pthread_barrier_wait(&state.finish);
}

static void *work_to_the_end(void *worker)
{
    while (!state.runner->channel->finished)
        work_one_pass(worker);
    return NULL;
}

void parallel_serve(const runner_t *runner, uint64_t *log)
{
    (void)runner, (void)log;
    work_one_pass(&state.workers[0]);
}

void parallel_write_log(const runner_t *runner)
{
    for (uint64_t i = 0; i < runner->job->placement_count; i++)
        runner->channel->log[i] = (uintptr_t)state.by_placement[i]->result;
}

/* Returns each thread's worker, and sets the workers' counts to the room that they need. */
static uint32_t *choose_workers(runner_t *runner)
{
    const job_t *job = runner->job;
    const uint64_t *last_turns = turns_find_last(runner);
    uint32_t *worker_of = runner_table(runner, job->thread_count, sizeof *worker_of);
    uint32_t *idle = runner_table(runner, job->thread_count, sizeof *idle), idle_count = 0;
    for (uint64_t i = 0, seen = 0; i < job->turn_count; i++) {
        uint32_t thread = job->turns[i].thread;
        if (thread == seen) {
            seen++;
            worker_of[thread] = idle_count > 0 ? idle[--idle_count] : state.worker_count++;
        }
        state.workers[worker_of[thread]].count += job->turns[i].count;
        if (i == last_turns[thread])
            idle[idle_count++] = worker_of[thread];
    }
    return worker_of;
}

static void deal_steps(runner_t *runner, const uint32_t *worker_of)
{
    const job_t *job = runner->job;
    step_t **in_slot = runner_table(runner, job->slot_count, sizeof *in_slot);
    uint32_t index = 0;
    for (uint64_t turn = 0, placed = 0; turn < job->turn_count; turn++) {
        worker_t *worker = &state.workers[worker_of[job->turns[turn].thread]];
        for (uint32_t end = index + job->turns[turn].count; index < end; index++) {
            const request_t *request = &job->requests[index];
            if (!request_places(request) && !request_releases(request))
                continue;
            step_t *step = &worker->steps[worker->count++];
            step->request = *request;
            step->index = index;
            if (request_releases(request))
                step->source = in_slot[request->slot];
            if (request_places(request))
                in_slot[request->slot] = state.by_placement[placed++] = step;
        }
    }
}

void parallel_open(runner_t *runner)
{
    const job_t *job = runner->job;
    state.runner = runner;
    state.workers = runner_table(runner, job->thread_count, sizeof *state.workers);
    state.by_placement = runner_table(runner, job->placement_count, sizeof *state.by_placement);
    const uint32_t *worker_of = choose_workers(runner);
    for (worker_t *worker = state.workers; worker < state.workers + state.worker_count; worker++)
        *worker = (worker_t){runner_table(runner, worker->count, sizeof(step_t)), 0};
    deal_steps(runner, worker_of);

    pthread_barrier_init(&state.start, NULL, state.worker_count);
    pthread_barrier_init(&state.finish, NULL, state.worker_count);
    for (uint32_t i = 1; i < state.worker_count; i++) {
        pthread_t handle;
        errno = pthread_create(&handle, NULL, work_to_the_end, &state.workers[i]);
        if (errno != 0)
            runner_give_up(runner, "start as many threads as the trace has");
    }
}
