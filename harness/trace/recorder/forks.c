/* Keeps each fork until its child has got its inheritance, or has turned out not to need it. */
#include "harness/trace/recorder/forks.h"

#include <stdlib.h>

#define LEAST_PATIENCE 4096 /* events */

typedef struct fork {
    uint64_t name;
    size_t patience;   /* how many events of either process may be held back */
    process_t *parent; /* NULL once it has gone on; then `blocks` has what it held */
    events_t blocks, parent_events, child_events;
} fork_t;

static void pass_on(forks_t *forks, process_t *process, events_t events)
{
    for (size_t i = 0; i < events.count; i++)
        forks_add_event(forks, process, &events.items[i]);
    free(events.items);
}

static void release_parent(forks_t *forks, fork_t *fork, bool lists_blocks)
{
    process_t *parent = fork->parent;
    if (!parent)
        return;
    if (lists_blocks)
        fork->blocks = translator_live_blocks(&parent->translator);
    fork->parent = NULL;
    parent->as_parent = NULL;
    pass_on(forks, parent, fork->parent_events);
}

static void release_child(forks_t *forks, process_t *child, bool inherits)
{
    fork_t *fork = child->as_child;
    release_parent(forks, fork, inherits);
    if (inherits)
        process_inherit(child, &fork->blocks, fork->child_events.items[0].thread);
    child->as_child = NULL;
    pass_on(forks, child, fork->child_events);
    free(fork->blocks.items);
    free(fork);
}

/* False if no more can be held. A second fork must see the blocks as they then are. */
static bool hold(const fork_t *fork, events_t *held, const event_t *event)
{
    LIST_PUSH(*held, *event);
    return event->kind != EVENT_FORK && held->count < fork->patience;
}

void forks_follow(forks_t *forks, process_t *process, const event_t *event)
{
    if (process->as_child) {
        if (!hold(process->as_child, &process->as_child->child_events, event))
            release_child(forks, process, true);
    } else if (process->as_parent) {
        if (!hold(process->as_parent, &process->as_parent->parent_events, event))
            release_parent(forks, process->as_parent, true);
    } else {
        process->as_parent = memory_new(1, sizeof(fork_t));
        *process->as_parent =
            (fork_t){.name = event->argument,
                     .patience = max_u64(process->translator.ids.count, LEAST_PATIENCE),
                     .parent = process};
        LIST_PUSH(*forks, process->as_parent);
    }
}

void forks_claim(forks_t *forks, process_t *child, uint64_t name)
{
    for (size_t i = 0; i < forks->count; i++) {
        if (forks->items[i]->name == name) {
            child->as_child = forks->items[i];
            forks->items[i] = forks->items[--forks->count];
            return;
        }
    }
}

void forks_end(forks_t *forks, process_t *process, bool by_exec)
{
    if (process->as_child)
        release_child(forks, process, !by_exec && process->as_child->child_events.count > 0);
    if (process->as_parent)
        release_parent(forks, process->as_parent, true);
}

/* What is left are forks that failed, or whose children never joined. */
void forks_free(forks_t *forks)
{
    for (size_t i = 0; i < forks->count; i++) {
        free(forks->items[i]->blocks.items);
        free(forks->items[i]);
    }
    free(forks->items);
}
