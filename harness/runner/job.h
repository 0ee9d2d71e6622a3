/* What passes between mdriver and the child process that runs an allocator: a job going in, and a
 * channel of shared memory coming out. Both are plain data.
 *
 * The allocator can write to the channel, so mdriver takes nothing in it on trust.
 */
#pragma once

#include "allocators/allocator.h"
#include "harness/base/base.h"
#include "harness/runner/fault.h"
#include "harness/runner/ranges.h"
#include "harness/runner/tags.h"
#include "harness/trace/request.h"

#define MAX_ALIGNMENT 4096

typedef enum { JOB_CHECK, JOB_TIME, JOB_SERVE } job_mode_t;

/* What the checked pass found, and how long the timed passes may go on. */
typedef struct {
    uint64_t heap_size;
    uint64_t digest;     /* of the placements, which are known to be valid */
    uint64_t min_passes; /* made whatever the budget */
    uint64_t passes;     /* made if the budget allows, even with samples enough */
    double target;       /* seconds of passes that are enough */
    double budget;       /* seconds after which no pass is begun */
    bool slow;           /* the first pass is too dear to spend on warming up */
    bool scrub;          /* zero the heap before each pass, which rules out batches */
    bool touch;          /* warm a foreign heap up by touching every page of every payload */
    bool canary;         /* the first pass looks for stores of zeros past the break */
    bool latency;        /* time each request, instead of taking samples */
} timing_plan_t;

typedef enum {
    RESULT_NEGATIVE_FAILS,
    RESULT_FALSE_FAILS,
    RESULT_IGNORED,
    RESULT_STRUCT,
    RESULT_ZERO_FAILS,
    RESULT_NONZERO_FAILS,
} result_style_t;
typedef enum { SBRK_INTPTR, SBRK_INT, SBRK_UNSIGNED } sbrk_argument_t;

#define ENTRY_MAX_FRESH 12

/* Where a submission's functions are in its program (0 if absent), and how they are called. */
typedef struct {
    uint64_t init, malloc, free, realloc, calloc, memalign, checker;
    result_style_t init_result, checker_result;
    sbrk_argument_t sbrk_argument;
    unsigned bits;
    bool counts;           /* its instructions, in a tally */
    char builtin[32];      /* instead of all that: the allocator that the program registers */
    bool read_before_heap; /* the page below the heap can be read */
    range_t fresh[ENTRY_MAX_FRESH]; /* globals to put back as they were, before each pass */
} entry_t;

#define PROBE_MAX_GLOBALS TAGS_MAX_GLOBALS

/* Experiments for a replay that is run again to narrow a fault down. All zero is none. */
typedef struct {
    /* After each request from `watch_from` on, see whether this byte is still `watch_value`. */
    uint64_t watch_address, watch_from;
    uint32_t watch_slot; /* the block that it is in, or SLOT_NULL if it is past the break */
    uint8_t watch_value;
    bool stepping;      /* find the store that spoils it, during request `watch_from` */
    bool stepping_init; /* the same, during init */

    bool canary; /* lay one past the break */

    /* Log what the allocator reads of the heap, during request `read_request`. */
    bool reading;
    uint64_t read_request;
    uint64_t code_start, code_end; /* the submission's instructions */
    /* Follow who writes the 4 bytes here, before request `track_until`. With `stepping`, find the
     * last store to them during request `watch_from`, or init. */
    uint64_t track_address, track_until;

    tags_probe_t tags;

    uint64_t peek_offset, peek_size; /* copy these bytes of the heap out when the trace ends */
    bool by_call; /* in a program that counts, add up the cost of each kind of call */

    /* Verify no payload, and fill none after the first `fill_bytes` of request `fill_request`. */
    bool limit_fill;
    uint64_t fill_request, fill_bytes;

    /* Globals, for the probes above to look at, or else to put back as they were before each pass.
     */
    span_t globals[PROBE_MAX_GLOBALS];
    size_t global_count;

    /* Call mdriver_stop, for a debugger to break on, before this request of this pass. */
    bool debugging;
    uint64_t stop_pass, stop_request;
} probe_t;

#define SPLIT_MAX_PIECES 128

/* One side's descriptors in a split replay; see split.h. With no pieces, it is not split. */
typedef struct {
    int input, output;
    int pieces[SPLIT_MAX_PIECES]; /* files that hold the heap, one after another */
    unsigned piece_count;
    uint64_t piece_size;
} split_t;

/* A submission's runner reads this from a file, in which the turns follow it. */
typedef struct {
    job_mode_t mode;
    const request_t *requests;
    int requests_fd; /* for such a runner, the file that holds them, if there are any */
    uint64_t request_count, placement_count, slot_count;
    const turn_t *turns; /* none unless the requests are to be made on their threads */
    uint64_t turn_count, thread_count;
    bool parallel;           /* timed passes let those threads run freely */
    uint64_t resident_limit; /* measure the memory in use, unless it would pass this; 0: do not */
    uint64_t alignment, heap_base, heap_limit;
    bool foreign_heap;
    bool collector; /* it is given the roots, and its free is never called */
    bool segment;   /* the allocator is given the whole heap at once */
    bool holes;     /* it may hold only parts of the heap; see holes.h */
    bool giant;     /* few of the heap's pages may be touched */
    bool ends_only; /* of each payload, are filled and checked */
    bool margin;    /* it may write just past the break */
    bool sbrk_calls_system, maps_call_system;
    bool native_memalign;
    bool call_checker; /* after each request */
    bool verify_all;   /* every live block, after each request */
    allocator_config_t config;
    char setting[32];    /* the trace's, for a course's glue */
    uint64_t walk_after; /* log the allocator's blocks after this many requests; 0: never */
    timing_plan_t timing;
    entry_t entry;
    probe_t probe;
    split_t split;
} job_t;

/* The bytes that the allocator is asked for. One without memalign is asked for enough to hold an
 * aligned block, wherever that starts. */
static inline uint64_t job_extent(const job_t *job, const request_t *request)
{
    if (request->kind != REQUEST_MEMALIGN || job->native_memalign)
        return request->size;
    return request->size + max_u64(request_alignment(request), job->alignment) - job->alignment;
}

/* The boundary that the allocator's answer must lie on. */
static inline uint64_t job_alignment(const job_t *job, const request_t *request)
{
    uint64_t alignment = job->alignment;
    if (job->foreign_heap) /* C promises no more than an object of that size could need */
        alignment = min_u64(min_u64(alignment, 16), (uint64_t)1 << floor_log2(request->size | 1));
    if (request->kind == REQUEST_MEMALIGN && job->native_memalign)
        alignment = max_u64(alignment, request_alignment(request));
    return alignment;
}

/* In nanoseconds, over the requests that call the allocator. */
typedef struct {
    uint64_t p50, p99, max;
    uint64_t slowest; /* the request */
} latencies_t;

/* From this placement on, the heap has this size. */
typedef struct {
    uint64_t placement, heap_size;
} growth_t;

/* In a heap with holes: the allocator came to hold these offsets, or gave them back. */
typedef struct {
    range_t range;
    uint32_t begun; /* how many requests had; 0 during init */
    uint32_t holds;
} change_t;

/* A load from the heap or a global, and the 8 bytes that were there. */
typedef struct {
    uint64_t address, value;
} read_t;

#define FINDINGS_READS 256
#define FINDINGS_PEEKED 128

typedef struct {
    uint64_t calls, instructions;
    uint64_t live_blocks; /* summed over the calls */
} call_costs_t;

enum { CALL_MALLOC, CALL_FREE, CALL_KINDS };
#define CALL_CLASSES 32 /* by the logarithm of the number of live blocks */

/* What a probe found. */
typedef struct {
    read_t globals[FINDINGS_READS]; /* those that point into the heap, as the request began */
    read_t reads[FINDINGS_READS]; /* a ring of the last, less words that the request had written */
    uint64_t global_count, read_count;

    enum { WRITER_NONE, WRITER_INIT, WRITER_CALL, WRITER_PROGRAM } writer; /* of the tracked word */
    uint64_t written_by;                                                   /* the request */
    uint64_t frames[FAULT_FRAMES];

    tags_findings_t tags;
    uint8_t peeked[FINDINGS_PEEKED];
    call_costs_t call_costs[CALL_KINDS][CALL_CLASSES];
} findings_t;

#define CHANNEL_NO_FIGURE UINT64_MAX
#define CHANNEL_MAX_SAMPLES 256
/* Room beyond one pass's placements, so that a batch of short passes can be logged. */
#define CHANNEL_BATCH_ROOM ((uint64_t)1 << 16)

typedef struct {
    /* Where the child is. */
    volatile uint64_t pass; /* counting from 1 */
    volatile uint64_t request;
    volatile uint64_t log_start; /* this pass's first entry among the addresses */
    volatile uint64_t steps;     /* that a probe has taken, one instruction at a time */
    volatile uint32_t phase;

    /* How it ended. */
    uint32_t finished;
    fault_t fault;
    uint64_t heap_base;
    uint64_t heap_size; /* the largest */
    uint64_t held;      /* in a heap with holes, the most of it after any request */
    uint64_t extent;    /* of writes to the margin, or 0 */
    uint64_t strayed;   /* whether a timed pass's canary showed a write beyond the margin */
    uint64_t growth_count, change_count;
    uint64_t block_count; /* that the walker visited; more than there is room for, perhaps */
    uint64_t tally_seen; /* by a split replay's checker, at the last answer; no figure if it fell */
    allocator_collected_t collected; /* in a checked pass */
    uint64_t resident;               /* the peak of the memory in use, in a checked pass */
    latencies_t latency;
    findings_t findings;
    uint64_t sample_count;
    double samples[CHANNEL_MAX_SAMPLES]; /* seconds for one pass */

    /* The placements: for each request that places a block, its address; then, from a checked
     * pass, the heap's growths and the blocks of a walk; and last, the changes of a heap with
     * holes. Only the pages in use cost memory. */
    uint64_t log[];
} channel_t;

static inline uint64_t channel_block_room(const job_t *job)
{
    return job->walk_after ? 4 * job->walk_after + CHANNEL_BATCH_ROOM : 0;
}

static inline uint64_t channel_change_room(const job_t *job)
{
    return job->holes ? 8 * job->placement_count + 4 * CHANNEL_BATCH_ROOM : 0;
}

static inline size_t channel_size(const job_t *job)
{
    uint64_t rest = job->mode == JOB_CHECK ? job->placement_count * sizeof(growth_t)
                                           : CHANNEL_BATCH_ROOM * sizeof(uint64_t);
    return sizeof(channel_t) + job->placement_count * sizeof(uint64_t) + rest +
           channel_block_room(job) * sizeof(allocator_block_t) +
           channel_change_room(job) * sizeof(change_t);
}

static inline change_t *channel_changes(channel_t *channel, const job_t *job)
{
    return (change_t *)(void *)((char *)channel + channel_size(job)) - channel_change_room(job);
}

static inline growth_t *channel_growths(channel_t *channel, const job_t *job)
{
    return (growth_t *)(channel->log + job->placement_count);
}

static inline allocator_block_t *channel_blocks(channel_t *channel, const job_t *job)
{
    return (allocator_block_t *)(channel_growths(channel, job) + job->placement_count);
}
