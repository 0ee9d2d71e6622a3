#include "harness/trace/builder.h"

#include "harness/base/units.h"

#include <inttypes.h>
#include <stdlib.h>

/* For the steps that nearly every request takes. */
#define INLINE static inline __attribute__((always_inline))

void builder_start(builder_t *builder, const char *name)
{
    *builder = (builder_t){.trace = {.name = memory_copy_string(name), .weight = WEIGHT_BOTH}};
    LIST_PUSH(builder->sizes, 0); /* SLOT_NULL */
}

trace_t builder_finish(builder_t *builder)
{
    builder->trace.slot_count = builder->sizes.count;
    idmap_free(&builder->slots);
    free(builder->sizes.items);
    free(builder->spare_slots.items);
    return builder->trace;
}

void builder_locate(const builder_t *builder, text_t *error)
{
    text_printf(error, "%s:%" PRIu64 ": ", builder->trace.name, builder->line);
}

void builder_warn(builder_t *builder, warning_t kind, uint64_t line, const char *format, ...)
{
    if (builder->warned & 1U << kind)
        return;
    builder->warned |= 1U << kind;
    text_t warning = {0};
    text_printf(&warning, "%s:%" PRIu64 ": warning: ", builder->trace.name, line);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&warning, format, arguments);
    va_end(arguments);
    LIST_PUSH(builder->trace.warnings, text_take(&warning));
}

INLINE void append(builder_t *builder, request_t request)
{
    trace_t *trace = &builder->trace;
    uint32_t index = (uint32_t)trace->requests.count;
    if (builder->line - index != builder->run_offset || trace->line_runs.count == 0) {
        LIST_PUSH(trace->line_runs, (line_run_t){index, (uint32_t)builder->line});
        builder->run_offset = builder->line - index;
    }
    LIST_PUSH(trace->requests, request);
}

INLINE uint32_t new_slot(builder_t *builder, uint64_t id)
{
    if (builder->spare_slots.count == 0) {
        LIST_PUSH(builder->spare_slots, (uint32_t)builder->sizes.count);
        LIST_PUSH(builder->sizes, 0);
    }
    uint32_t slot = builder->spare_slots.items[--builder->spare_slots.count];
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
INLINE bool place(builder_t *builder, const statement_t *statement, request_t request,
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
    LIST_PUSH(trace->ids, statement->id);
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

INLINE void release(builder_t *builder, uint64_t id, request_kind_t kind)
{
    uint32_t slot = idmap_remove(&builder->slots, id);
    if (slot != SLOT_NULL) {
        resize(builder, slot, 0);
        LIST_PUSH(builder->spare_slots, slot);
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
    return *slot != SLOT_NULL ||
           BUILDER_FAIL(builder, error, "id %" PRIu64 " is used but is not live", id);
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

__attribute__((noinline)) static bool add_rarer(builder_t *builder, const statement_t *statement,
                                                text_t *error)
{
    switch (statement->letter) {
    case 'c':
        return place(builder, statement, (request_t){.kind = REQUEST_CALLOC}, error);
    case 'm':
        return place_aligned(builder, statement, error);
    case 'r':
        return reallocate(builder, statement, error);
    case 'w':
        return write_bytes(builder, statement, error);
    default:
        return store_pointer(builder, statement, error);
    }
}

INLINE bool add(builder_t *builder, const statement_t *statement, text_t *error)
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

    /* Two tests are mispredicted less often than the jump of a switch. */
    if (statement->letter == 'f') {
        release(builder, statement->id, REQUEST_FREE);
        return true;
    }
    if (statement->letter == 'a')
        return place(builder, statement, (request_t){.kind = REQUEST_MALLOC}, error);
    return add_rarer(builder, statement, error);
}

bool builder_add_lines(builder_t *builder, const statement_t *statements, size_t count,
                       text_t *error)
{
    for (size_t i = 0; i < count; i++)
        idmap_prefetch(&builder->slots, statements[i].id);
    for (size_t i = 0; i < count; i++) {
        builder->line++;
        if (!add(builder, &statements[i], error))
            return false;
    }
    return true;
}

bool builder_add(builder_t *builder, const statement_t *statement, text_t *error)
{
    return add(builder, statement, error);
}
