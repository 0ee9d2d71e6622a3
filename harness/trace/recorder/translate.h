/* Turns events, which name blocks by address, into a trace that reads back with no warning,
 * whatever the events are. Ids are reused, so there are as many as blocks were ever live at once.
 */
#pragma once

#include "harness/trace/builder.h"
#include "harness/trace/recorder/event.h"

typedef struct {
    uint64_t requests;  /* in the trace */
    uint64_t inherited; /* of those, the blocks that a forked process began with */
    uint64_t failed;    /* calls that gave NULL: left out */
    uint64_t unseen;    /* frees of unknown blocks: left out; a realloc of one is a malloc */
    uint64_t missed;    /* live addresses given out again: the old block is freed first */
    uint64_t excess;    /* events after the limit: left out */
} tally_t;

typedef struct {
    builder_t builder;
    tally_t tally;
    uint64_t limit; /* of requests */
    /* If this is set, requests are written here and not kept: memory then follows the live set. */
    FILE *stream;
    idmap_t ids; /* from an address to its block's id plus 1 */
    LIST_OF(uint32_t) spare_ids;
    uint32_t thread;       /* whose turn it is */
    uint64_t turn_start;   /* the requests before that turn */
    idmap_t ended_threads; /* by their numbers in the trace */
} translator_t;

void translator_start(translator_t *translator, const char *name);

/* False if the event passes a limit of the trace format. */
bool translator_add(translator_t *translator, const event_t *event, text_t *error);

typedef LIST_OF(event_t) events_t;

/* The live blocks, each as the malloc that would make it, for the caller to free. Linear. */
events_t translator_live_blocks(const translator_t *translator);
/* Starts a trace with them, in order of address, as if `thread` had allocated them. */
bool translator_inherit(translator_t *translator, events_t *blocks, uint32_t thread, text_t *error);

/* Releases all but the tally, and hands over the trace; a second call gives an empty one. */
trace_t translator_finish(translator_t *translator);

/* Adds a line for each way in which the trace differs from the events, after `indent`. */
void tally_describe(const tally_t *tally, const char *indent, text_t *out);
