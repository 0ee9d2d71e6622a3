/* Checks each request as it is added to a trace, gives its block a slot, and tracks the peak. */
#include "harness/trace/builder.h"

#include "harness/base/huge_array.h"
#include "harness/base/units.h"

#include <inttypes.h>

#define USUAL_MAX_SIZE UINT32_MAX

void builder_start(builder_t *builder, const char *name)
{
    *builder = (builder_t){.trace = {.name = memory_copy_string(name), .weight = WEIGHT_BOTH}};
    builder->trace.slot_count = 1; /* SLOT_NULL */
    HUGE_ARRAY_PUSH(REGION_BRIEF, builder->sizes, 0);
}

trace_t builder_finish(builder_t *builder)
{
    idmap_free(&builder->slots);
    idmap_free(&builder->threads);
    huge_array_release(builder->sizes.items);
    huge_array_release(builder->spare_slots.items);
    return builder->trace;
}

void builder_warn(builder_t *builder, warning_t kind, uint64_t line, const char *format, ...)
{
    if (builder->warned & 1U << kind)
        return;
    builder->warned |= 1U << kind;
    text_t warning = {0};
    text_printf(&warning, "%s:%" PRIu64 ": warning: ", builder->trace.name, line);
    TEXT_ADD_ARGUMENTS(&warning, format);
    LIST_PUSH(builder->trace.warnings, text_take(&warning));
}

static void append(builder_t *builder, request_t request)
{
    trace_t *trace = &builder->trace;
    uint32_t index = (uint32_t)trace->requests.count;
    if (builder->line - index != builder->run_offset || trace->line_runs.count == 0) {
        LIST_PUSH(trace->line_runs, (line_run_t){index, (uint32_t)builder->line});
        builder->run_offset = builder->line - index;
    }
    HUGE_ARRAY_PUSH(REGION_LASTING, trace->requests, request);
}

/* Slots that were never used lie at the bottom of the stack, the lowest first to be taken. */
static void stock_slots(builder_t *builder, size_t count)
{
    while (builder->spare_slots.count < builder->live_blocks + count) {
        HUGE_ARRAY_PUSH(REGION_BRIEF, builder->spare_slots, (uint32_t)builder->sizes.count);
        HUGE_ARRAY_PUSH(REGION_BRIEF, builder->sizes, 0);
    }
}

static uint32_t new_slot(builder_t *builder, uint64_t id)
{
    stock_slots(builder, 1);
    uint32_t slot = builder->spare_slots.items[builder->live_blocks++];
    ASSERT(slot != SLOT_NULL && builder->sizes.items[slot] == 0);
    builder->trace.slot_count = max_u64(builder->trace.slot_count, (uint64_t)slot + 1);
    if (idmap_put(&builder->slots, id, slot) != SLOT_NULL)
        builder_warn(builder, WARNING_LIVE_ID_REUSED, builder->line,
                     "id %" PRIu64 " is allocated while it is live; the old block stays live", id);
    return slot;
}

static void resize(builder_t *builder, uint32_t slot, uint64_t size)
{
    builder->live_payload += size - builder->sizes.items[slot];
    builder->sizes.items[slot] = size;
}

/* `request` has its kind, and its slot unless the block is new. */
static bool place(builder_t *builder, const statement_t *statement, request_t request,
                  text_t *error)
{
    trace_t *trace = &builder->trace;
    if (request.slot == SLOT_NULL)
        request.slot = new_slot(builder, statement->id);
    request.size = statement->size;
    resize(builder, request.slot, request.size);
    if (builder->live_payload > TRACE_MAX_BYTES)
        return BUILDER_FAIL(builder, error, "the live payload passes the limit of %s",
                            units_bytes(TRACE_MAX_BYTES).text);
    if (builder->live_payload > trace->peak_payload) {
        trace->peak_payload = builder->live_payload;
        trace->peak_request = trace->requests.count;
    }
    HUGE_ARRAY_PUSH(REGION_LASTING, trace->ids, statement->id);
    append(builder, request);
    return true;
}

static bool place_aligned(builder_t *builder, const statement_t *statement, text_t *error)
{
    if (!is_power_of_two(statement->alignment) || statement->alignment > TRACE_MAX_ALIGNMENT)
        return BUILDER_FAIL(builder, error,
                            "the alignment %" PRIu64 " is not a power of two up to %" PRIu64,
                            statement->alignment, TRACE_MAX_ALIGNMENT);
    request_t request = {.kind = REQUEST_MEMALIGN,
                         .alignment_log2 = (uint8_t)floor_log2(statement->alignment)};
    return place(builder, statement, request, error);
}

static void release(builder_t *builder, uint64_t id, request_kind_t kind)
{
    uint32_t slot = idmap_remove(&builder->slots, id);
    if (slot != SLOT_NULL) {
        resize(builder, slot, 0);
        builder->spare_slots.items[--builder->live_blocks] = slot;
    } else if (kind == REQUEST_FREE && id != TRACE_NO_ID) {
        builder_warn(builder, WARNING_FREE_OF_DEAD_ID, builder->line,
                     "id %" PRIu64 " is freed but is not live; replayed as free(NULL)", id);
    }
    append(builder, (request_t){.kind = (uint8_t)kind, .slot = slot});
}

static bool reallocate(builder_t *builder, const statement_t *statement, text_t *error)
{
    if (statement->size == 0) {
        release(builder, statement->id, REQUEST_REALLOC_ZERO);
        return true;
    }
    request_t request = {.slot = idmap_get(&builder->slots, statement->id)};
    request.kind = request.slot == SLOT_NULL ? REQUEST_REALLOC_NULL : REQUEST_REALLOC;
    return place(builder, statement, request, error);
}

static bool find_live(builder_t *builder, uint64_t id, uint32_t *slot, text_t *error)
{
    *slot = idmap_get(&builder->slots, id);
    if (*slot != SLOT_NULL)
        return true;
    return BUILDER_FAIL(builder, error, "id %" PRIu64 " is used but is not live", id);
}

static bool write_bytes(builder_t *builder, const statement_t *statement, text_t *error)
{
    request_t request = {.kind = REQUEST_WRITE, .size = statement->size};
    if (!find_live(builder, statement->id, &request.slot, error))
        return false;
    uint64_t room = builder->sizes.items[request.slot];
    if (request.size > room)
        return BUILDER_FAIL(builder, error, "writes %s to id %" PRIu64 ", which has %s",
                            units_bytes(request.size).text, statement->id, units_bytes(room).text);
    append(builder, request);
    return true;
}

static bool store_pointer(builder_t *builder, const statement_t *statement, text_t *error)
{
    request_t request = {.kind = REQUEST_POINTER};
    if (statement->offset > UINT32_MAX)
        return BUILDER_FAIL(builder, error, "the offset passes the limit of %s",
                            units_count(UINT32_MAX).text);
    request.offset = (uint32_t)statement->offset;
    if (!find_live(builder, statement->id, &request.slot, error) ||
        (statement->target != TRACE_NO_ID &&
         !find_live(builder, statement->target, &request.target, error)))
        return false;
    uint64_t room = builder->sizes.items[request.slot];
    if (statement->offset + sizeof(uint64_t) > room)
        return BUILDER_FAIL(builder, error,
                            "an 8-byte pointer at offset %" PRIu64 " does not fit in id %" PRIu64
                            ", which has %s",
                            statement->offset, statement->id, units_bytes(room).text);
    append(builder, request);
    return true;
}

bool builder_add(builder_t *builder, const statement_t *statement, text_t *error)
{
    if (builder->trace.requests.count == TRACE_MAX_REQUESTS)
        return BUILDER_FAIL(builder, error, "the trace has more requests than the limit of %s",
                            units_count(TRACE_MAX_REQUESTS).text);
    if (statement->size > TRACE_MAX_BYTES)
        return BUILDER_FAIL(builder, error, "the size %" PRIu64 " passes the limit of %s",
                            statement->size, units_bytes(TRACE_MAX_BYTES).text);
    if (statement->id != TRACE_NO_ID) {
        if (statement->id > TRACE_MAX_ID)
            return BUILDER_FAIL(builder, error, "the id %" PRIu64 " passes the limit of %s",
                                statement->id, units_count(TRACE_MAX_ID).text);
        builder->trace.id_count = max_u64(builder->trace.id_count, statement->id + 1);
    }

    switch (statement->letter) {
    case 'a':
        return place(builder, statement, (request_t){.kind = REQUEST_MALLOC}, error);
    case 'c':
        return place(builder, statement, (request_t){.kind = REQUEST_CALLOC}, error);
    case 'm':
        return place_aligned(builder, statement, error);
    case 'r':
        return reallocate(builder, statement, error);
    case 'f':
        release(builder, statement->id, REQUEST_FREE);
        return true;
    case 'w':
        return write_bytes(builder, statement, error);
    default:
        return store_pointer(builder, statement, error);
    }
}

/* Does what builder_add would, for as long as each statement is an `a` of a new id or an `f` of a
 * recent one, and returns how many those were. Which of the two comes next cannot be predicted, so
 * both take the same steps. The lists must have room, and no limit may be within reach. */
static size_t add_usual(builder_t *builder, const statement_t *statements, size_t count)
{
    trace_t *trace = &builder->trace;
    idmap_t map = builder->slots; /* a copy can stay in registers */
    request_t *request = trace->requests.items + trace->requests.count;
    uint64_t *next_id = trace->ids.items + trace->ids.count, *sizes = builder->sizes.items;
    uint32_t *spare = builder->spare_slots.items + builder->live_blocks;
    uint64_t live_payload = builder->live_payload;
    for (const statement_t *at = statements; at < statements + count; at++, request++) {
        uint64_t id = at->id, size = at->size;
        uint32_t is_new = at->letter == 'a', taken = *spare & -is_new, released;
        if (is_new + (at->letter == 'f') == 0 || size > USUAL_MAX_SIZE ||
            !idmap_flip(&map, id, taken, &released))
            break;
        uint32_t slot = taken | released;
        spare[(ptrdiff_t)is_new - 1] = slot;
        spare += 2 * (ptrdiff_t)is_new - 1;
        *next_id = id;
        next_id += is_new;
        *request =
            (request_t){.size = size, .slot = slot, .kind = is_new ? REQUEST_MALLOC : REQUEST_FREE};

        live_payload += size - sizes[slot];
        sizes[slot] = size;
        if (live_payload > trace->peak_payload) {
            trace->peak_payload = live_payload;
            trace->peak_request = (size_t)(request - trace->requests.items);
        }
        trace->slot_count = max_u64(trace->slot_count, (uint64_t)slot + 1);
        trace->id_count = max_u64(trace->id_count, id + 1);
    }
    size_t done = (size_t)(request - trace->requests.items) - trace->requests.count;
    builder->slots.count = map.count;
    builder->live_blocks = (size_t)(spare - builder->spare_slots.items);
    builder->live_payload = live_payload;
    builder->line += done;
    trace->ids.count = (size_t)(next_id - trace->ids.items);
    trace->requests.count += done;
    return done;
}

bool builder_add_lines(builder_t *builder, const statement_t *statements, size_t count,
                       text_t *error)
{
    trace_t *trace = &builder->trace;
    HUGE_ARRAY_RESERVE(REGION_LASTING, trace->requests, trace->requests.count + count);
    HUGE_ARRAY_RESERVE(REGION_LASTING, trace->ids, trace->ids.count + count);
    stock_slots(builder, count);
    for (size_t i = 0; i < count; i++)
        idmap_prefetch(&builder->slots, statements[i].id);
    for (size_t i = 0; i < count; i++) {
        if (trace->requests.count + count <= TRACE_MAX_REQUESTS &&
            builder->live_payload + count * USUAL_MAX_SIZE <= TRACE_MAX_BYTES)
            i += add_usual(builder, statements + i, count - i);
        if (i == count)
            break;
        builder->line++;
        if (!builder_add(builder, &statements[i], error))
            return false;
    }
    return true;
}
