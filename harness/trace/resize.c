/* Chooses a function from old sizes to new ones, and applies it to each request. */
#include "harness/trace/resize.h"

#include "harness/trace/cursor.h"

#define LEAST_CAP 32
#define GIANT_KEPT 4096 /* sizes up to this are left alone */
#define GIANT_LEAST_TOP (64 * GIB)
#define GIANT_MOST_SQUARINGS 40

uint64_t resize_largest_request(const trace_t *trace)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < trace->requests.count; i++)
        if (request_places(&trace->requests.items[i]))
            largest = max_u64(largest, trace->requests.items[i].size);
    return largest;
}

void resize_each(trace_t *trace, resizer_t *resizer, const void *context)
{
    trace_cursor_t cursor = cursor_open(trace);
    trace->peak_payload = trace->peak_request = 0;
    for (size_t i = 0; i < trace->requests.count; i++) {
        request_t *request = &trace->requests.items[i];
        uint64_t room = cursor.slots[request->slot].size;
        if (request_places(request))
            request->size = resizer(request->size, context);
        else if (request->kind == REQUEST_WRITE)
            request->size = min_u64(request->size, room);
        else if (request->kind == REQUEST_POINTER && request->offset + sizeof(uint64_t) > room)
            *request = (request_t){.kind = REQUEST_WRITE, .slot = request->slot};
        cursor_step(&cursor, i + 1);
        if (cursor.payload > trace->peak_payload) {
            trace->peak_payload = cursor.payload;
            trace->peak_request = i;
        }
    }
    cursor_close(&cursor);
}

/* Sizes over the cap stay various, in the upper half below it. */
static uint64_t capped(uint64_t size, const void *context)
{
    uint64_t cap = *(const uint64_t *)context;
    return size <= cap ? size : cap - size % (cap / 2 + 1);
}

bool resize_to_fit(trace_t *trace, uint64_t max_request, uint64_t max_peak)
{
    uint64_t cap = max_request;
    while (cap >= 2 * LEAST_CAP && trace_peak(trace, capped, &cap) > max_peak)
        cap /= 2;
    if (resize_largest_request(trace) <= cap)
        return false;
    resize_each(trace, capped, &cap);
    return true;
}

/* Scaling every size alike would leave none over 2^32 in a long trace. So sizes follow a power of
 * their share of the largest, which keeps a few giant and makes the rest small. */
typedef struct {
    double largest, top;
    unsigned squarings;
} curve_t;

static uint64_t curved(uint64_t size, const void *context)
{
    const curve_t *curve = context;
    double share = (double)size / curve->largest, power = share;
    for (unsigned i = 0; i < curve->squarings; i++)
        power *= power;
    return min_u64(size, GIANT_KEPT + (uint64_t)(GIANT_KEPT * share + curve->top * power));
}

static double total_of(const trace_t *trace, const curve_t *curve)
{
    double total = 0;
    for (size_t i = 0; i < trace->requests.count; i++)
        if (request_places(&trace->requests.items[i]))
            total += (double)curved(trace->requests.items[i].size, curve);
    return total;
}

bool resize_giant(trace_t *trace, uint64_t max_total)
{
    double largest = (double)resize_largest_request(trace);
    curve_t curve = {largest, largest, 0};
    if (total_of(trace, &curve) <= (double)max_total)
        return false;
    while (total_of(trace, &curve) > (double)max_total && curve.squarings < GIANT_MOST_SQUARINGS) {
        if (curve.top >= 2 * (double)GIANT_LEAST_TOP)
            curve.top /= 2;
        else
            curve.squarings++;
    }
    resize_each(trace, curved, &curve);
    return true;
}
