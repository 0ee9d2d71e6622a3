/* Passes the right to run from thread to thread. Only its holder touches the state here. */
#include "harness/runner/turns.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

typedef struct {
    sem_t may_run;
    pthread_t handle;
    bool started;
} thread_t;

static struct {
    runner_t *runner;
    turn_body_t *body;
    void *context;
    thread_t *threads;
    uint64_t *last_turns;
    uint64_t turn, request; /* the next of each */
    thread_t *ending;       /* has had its last turn, and is yet to be joined */
} state;

uint64_t *turns_find_last(runner_t *runner)
{
    const job_t *job = runner->job;
    uint64_t *last = runner_table(runner, job->thread_count, sizeof *last);
    for (uint64_t i = 0; i < job->turn_count; i++)
        last[job->turns[i].thread] = i;
    last[0] = UINT64_MAX; /* the main thread outlives the others */
    return last;
}

/* A job that looks into a failure stops before the turns do. */
static bool is_over(void)
{
    const job_t *job = state.runner->job;
    return state.turn == job->turn_count ||
           (state.request == job->request_count && job->turns[state.turn].count > 0);
}

static void *take_own_turns(void *own);

static void hand_over(void)
{
    thread_t *next = &state.threads[is_over() ? 0 : state.runner->job->turns[state.turn].thread];
    if (!next->started) {
        next->started = true;
        sem_init(&next->may_run, 0, 0);
        errno = pthread_create(&next->handle, NULL, take_own_turns, next);
        if (errno != 0)
            runner_give_up(state.runner, "start as many threads as the trace has");
    }
    sem_post(&next->may_run);
}

static void *take_own_turns(void *own)
{
    thread_t *self = own;
    const job_t *job = state.runner->job;
    for (bool is_last = false; !is_last; hand_over()) {
        while (sem_wait(&self->may_run) != 0)
            continue;
        /* An allocator can reuse what a thread held only once that thread has really gone. */
        if (state.ending)
            pthread_join(state.ending->handle, NULL);
        if (is_over())
            break;
        uint64_t first = state.request;
        state.request = min_u64(first + job->turns[state.turn].count, job->request_count);
        state.body(state.context, first, state.request);
        is_last = state.turn++ == state.last_turns[self - state.threads];
        state.ending = is_last ? self : NULL;
    }
    return NULL;
}

void turns_take(runner_t *runner, turn_body_t *body, void *context)
{
    const job_t *job = runner->job;
    if (job->turn_count == 0) {
        body(context, 0, job->request_count);
        return;
    }
    state.runner = runner;
    state.body = body;
    state.context = context;
    state.threads = runner_table(runner, job->thread_count, sizeof *state.threads);
    state.last_turns = turns_find_last(runner);
    state.threads[0].started = true;
    sem_init(&state.threads[0].may_run, 0, 1);
    take_own_turns(&state.threads[0]);
}
