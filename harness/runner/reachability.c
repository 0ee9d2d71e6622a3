/* Works out from a trace when each block becomes garbage, for testing a garbage collector.
 * Only a block with a root can be stored into or pointed at anew, so garbage stays garbage and its
 * pointers never change. A block therefore lasts until it loses its last reference, or as long as
 * any block that points to it in the end. One pass through the trace finds the first; the second
 * is spread from the latest to the earliest, which settles each block once.
 */
#include "harness/runner/reachability.h"

#include "harness/runner/pages.h"
#include "harness/runner/pointer_table.h"

/* One for each request, and one more for the end of the trace. */
typedef struct {
    /* Of the block that the request places. */
    uint32_t until; /* the request that makes it garbage; the end while it has a root */
    uint32_t pointer;
    uint32_t first_word;
    uint32_t next;  /* on a list of blocks, which holds each as its request plus one */
    uint32_t below; /* the same, on the stack */
    uint32_t slot;
    bool is_block, stale;

    /* Of the request as a moment. */
    uint32_t dying;    /* a list */
    uint32_t unrooted; /* a list of at most one */
} node_t;

typedef struct {
    uint32_t block;
    word_list_t words;
    uint64_t size;
} root_t;

typedef struct {
    const job_t *job;
    pointer_table_t pointers; /* a value is the target's request, over that of the `p` */
    node_t *nodes;
    root_t *roots; /* by slot */
    uint32_t now, end;
} graph_t;

static void extend(node_t *target, const word_t *word, uint32_t until)
{
    target->until = until;
    target->pointer = (uint32_t)word->value;
}

/* The word's target, if the word is a pointer that could keep it for longer. */
static node_t *needy_target(const graph_t *graph, const word_t *word, uint32_t until)
{
    node_t *target = &graph->nodes[word->value >> 32];
    return word->held && !target->stale && target->until < until ? target : NULL;
}

static void cut(word_t *word, uint8_t bytes, void *context)
{
    const graph_t *graph = context;
    node_t *target = needy_target(graph, word, graph->now);
    if (target)
        extend(target, word, graph->now);
    (void)bytes;
    word->held = 0;
}

static void follow(graph_t *graph, const request_t *request)
{
    root_t *root = &graph->roots[request->slot];
    node_t *old = &graph->nodes[root->block];
    if (request->kind == REQUEST_WRITE) {
        pointer_table_visit(&graph->pointers, &root->words, 0, request->size, cut, graph);
    } else if (request->kind == REQUEST_POINTER) {
        uint64_t offset = request->offset;
        pointer_table_visit(&graph->pointers, &root->words, offset, offset + WORD_BYTES, cut,
                            graph);
        if (offset % WORD_BYTES == 0 && request->target != SLOT_NULL) {
            word_t *word = pointer_table_at(&graph->pointers, &root->words, offset / WORD_BYTES);
            word->value = (uint64_t)graph->roots[request->target].block << 32 | graph->now;
            word->held = UINT8_MAX;
        }
    } else if (request->kind == REQUEST_REALLOC) {
        old->stale = true;
        pointer_table_visit(&graph->pointers, &root->words, request->size, root->size, cut, graph);
    } else if (request_releases(request) && request->slot != SLOT_NULL) {
        old->until = graph->now;
        old->first_word = root->words.first;
        graph->nodes[graph->now].unrooted = root->block + 1;
        *root = (root_t){0};
    }
    if (request_places(request)) {
        graph->nodes[graph->now] = (node_t){.until = graph->end, .is_block = true};
        root->block = graph->now;
        root->size = request->size;
    }
}

static void list_by_death(const graph_t *graph)
{
    for (uint32_t i = 0; i <= graph->end; i++)
        graph->nodes[i].dying = 0;
    for (uint32_t i = 0; i < graph->end; i++) {
        node_t *node = &graph->nodes[i];
        if (node->is_block && !node->stale) {
            node->next = graph->nodes[node->until].dying;
            graph->nodes[node->until].dying = i + 1;
        }
    }
}

/* Makes all that a block leads to last as long as it does. */
static void spread(const graph_t *graph, uint32_t stack)
{
    while (stack) {
        const node_t *node = &graph->nodes[stack - 1];
        stack = node->below;
        for (uint32_t at = node->first_word; at; at = graph->pointers.items[at].next) {
            const word_t *word = &graph->pointers.items[at];
            node_t *target = needy_target(graph, word, node->until);
            if (target) {
                extend(target, word, node->until);
                target->below = stack;
                stack = (uint32_t)(target - graph->nodes) + 1;
            }
        }
    }
}

static void find_deaths(graph_t *graph)
{
    for (graph->now = 0; graph->now < graph->end; graph->now++)
        follow(graph, &graph->job->requests[graph->now]);
    for (const root_t *root = graph->roots; root < graph->roots + graph->job->slot_count; root++)
        if (root->words.first)
            graph->nodes[root->block].first_word = root->words.first;
    list_by_death(graph);
    for (uint32_t moment = graph->end; moment > 0; moment--)
        for (uint32_t at = graph->nodes[moment].dying; at; at = graph->nodes[at - 1].next)
            if (graph->nodes[at - 1].until == moment)
                spread(graph, at);
    list_by_death(graph);
}

/* Blocks that have become garbage form a stack, from which their slots are taken again. */
static void write_events(const graph_t *graph, reachability_t *reachability,
                         reachability_event_t *event)
{
    node_t *nodes = graph->nodes;
    for (uint32_t moment = 0, spare = 0; moment < graph->end; moment++) {
        for (uint32_t at = nodes[moment].dying; at; at = nodes[at - 1].next) {
            if (nodes[at - 1].slot != SLOT_NULL) {
                *event++ = (reachability_event_t){moment, nodes[at - 1].slot, at - 1, 0};
                nodes[at - 1].below = spare;
                spare = at;
            }
        }
        uint32_t unrooted = nodes[moment].unrooted;
        if (!unrooted || nodes[unrooted - 1].until == moment)
            continue;
        node_t *kept = &nodes[unrooted - 1];
        kept->slot = spare ? nodes[spare - 1].slot : (uint32_t)reachability->slot_count++;
        spare = spare ? nodes[spare - 1].below : 0;
        *event++ = (reachability_event_t){moment, kept->slot, unrooted - 1, kept->pointer};
    }
    event->request = REACHABILITY_NEVER;
}

static bool plan(graph_t *graph, reachability_t *reachability)
{
    size_t node_bytes = ((size_t)graph->end + 1) * sizeof(node_t);
    size_t root_bytes = graph->job->slot_count * sizeof(root_t);
    /* A block with events took two requests of its own, and has at most two. */
    reachability->bytes = ((size_t)graph->end + 1) * sizeof(reachability_event_t);
    reachability->pages = pages_new(reachability->bytes);
    graph->nodes = pages_new(node_bytes);
    graph->roots = pages_new(root_bytes);
    bool ready = reachability->pages && graph->nodes && graph->roots;
    if (ready) {
        find_deaths(graph);
        write_events(graph, reachability, reachability->pages);
        reachability->events = reachability->pages;
    }
    pages_free(graph->roots, root_bytes);
    pages_free(graph->nodes, node_bytes);
    return ready;
}

bool reachability_open(reachability_t *reachability, const job_t *job)
{
    static const reachability_event_t none = {.request = REACHABILITY_NEVER};
    *reachability = (reachability_t){.events = &none, .slot_count = job->slot_count};
    if (!job->collector)
        return true;
    graph_t graph = {.job = job, .end = (uint32_t)job->request_count};
    bool opened = pointer_table_open(&graph.pointers, job);
    if (opened && graph.pointers.room > 0)
        opened = plan(&graph, reachability);
    pointer_table_close(&graph.pointers);
    return opened;
}

void reachability_close(reachability_t *reachability)
{
    pages_free(reachability->pages, reachability->bytes);
}

const reachability_event_t *reachability_find(const reachability_t *reachability, uint64_t block,
                                              uint64_t request)
{
    const reachability_event_t *move = NULL;
    for (const reachability_event_t *event = reachability->events; event->request <= request;
         event++)
        if (event->block == block && event->pointer)
            move = event;
    return move;
}
