/* Gathers each replay for a report's heap explorer, and writes as much as the page has room for. */
#include "harness/output/html/explorer.h"

#include "harness/base/escape.h"
#include "harness/base/markup.h"
#include "harness/output/html/html.h"

#include <inttypes.h>
#include <stdlib.h>

/* Of the 10 MB that a report may take. */
#define EXPLORER_BYTES 6500000
/* A browser redraws this many without a pause. */
#define MOST_WHOLE_BLOCKS 250000
/* About what a block takes among the addresses, and among the lifetimes. */
#define ADDRESS_BYTES 8
#define LIFE_BYTES 16

static size_t result_count(const explorer_t *explorer)
{
    const evaluation_t *evaluation = explorer->data->evaluation;
    return evaluation->subject_count * evaluation->trace_count;
}

explorer_t explorer_new(chart_data_t *data)
{
    explorer_t explorer = {.data = data};
    explorer.lifetimes = memory_new(data->evaluation->trace_count, sizeof *explorer.lifetimes);
    explorer.addresses = memory_new(result_count(&explorer), sizeof(addresses_t));
    return explorer;
}

void explorer_free(explorer_t *explorer)
{
    for (extent_t extent = 0; extent < EXTENTS; extent++) {
        for (size_t t = 0; t < explorer->data->evaluation->trace_count; t++)
            lifetimes_free(&explorer->lifetimes[t][extent]);
        for (size_t i = 0; i < result_count(explorer); i++)
            text_free(&explorer->addresses[i].members[extent]);
    }
    for (size_t i = 0; i < result_count(explorer); i++)
        lifetimes_free(&explorer->addresses[i].own);
    free(explorer->lifetimes);
    free(explorer->addresses);
}

void explorer_observe(const result_t *result, const replay_t *replay, void *context)
{
    explorer_t *explorer = context;
    const evaluation_t *evaluation = explorer->data->evaluation;
    chart_data_observe(result, replay, explorer->data);
    const heap_samples_t *sampled = chart_data_samples(explorer->data, result);
    if (!sampled->exists)
        return;
    const trace_t *trace = result->trace;
    addresses_t *addresses = &explorer->addresses[result - evaluation->results];
    lifetimes_t *lifetimes = explorer->lifetimes[trace - evaluation->traces];

    /* Half of a replay's share is for its blocks, and half for its slices. */
    size_t half = EXPLORER_BYTES / result_count(explorer) / 2;
    size_t sharers = sampled->stopped ? 1 : evaluation->subject_count;
    lifetimes_t *brief = sampled->stopped ? &addresses->own : &lifetimes[EXTENT_BRIEF];
    if (brief->window_count == 0)
        *brief = lifetimes_brief(replay, half / (ADDRESS_BYTES + LIFE_BYTES / sharers));
    explorer_data_addresses(replay, brief, &addresses->members[EXTENT_BRIEF]);
    explorer_data_slices(trace, sampled, half, &addresses->members[EXTENT_BRIEF]);
    explorer_data_fault(replay, &addresses->members[EXTENT_BRIEF]);

    if (trace->ids.count > min_u64(MOST_WHOLE_BLOCKS, EXPLORER_BYTES / evaluation->subject_count) ||
        trace->requests.count > 4 * MOST_WHOLE_BLOCKS)
        return;
    if (lifetimes[EXTENT_WHOLE].window_count == 0)
        lifetimes[EXTENT_WHOLE] = lifetimes_whole(trace);
    explorer_data_addresses(replay, &lifetimes[EXTENT_WHOLE], &addresses->members[EXTENT_WHOLE]);
    explorer_data_fault(replay, &addresses->members[EXTENT_WHOLE]);
}

static int64_t bytes_of(const explorer_t *explorer, size_t trace, extent_t extent)
{
    size_t bytes = explorer->lifetimes[trace][extent].json.length;
    for (size_t i = trace; i < result_count(explorer); i += explorer->data->evaluation->trace_count)
        bytes += explorer->addresses[i].members[extent].length +
                 (extent == EXTENT_BRIEF ? explorer->addresses[i].own.json.length : 0);
    return (int64_t)bytes;
}

/* By trace. The cheapest go whole first. */
static extent_t *choose_extents(const explorer_t *explorer)
{
    size_t count = explorer->data->evaluation->trace_count;
    extent_t *extents = memory_new(count, sizeof *extents);
    int64_t *extra = memory_new(count, sizeof *extra), room = EXPLORER_BYTES;
    for (size_t t = 0; t < count; t++) {
        int64_t brief = bytes_of(explorer, t, EXTENT_BRIEF),
                whole = bytes_of(explorer, t, EXTENT_WHOLE);
        extra[t] = whole > 0 ? whole - brief : INT64_MAX;
        room -= brief;
    }
    for (size_t round = 0; round < count; round++) {
        size_t best = 0;
        for (size_t t = 1; t < count; t++)
            best = extra[t] < extra[best] ? t : best;
        if (extra[best] > room && extra[best] > 0)
            break;
        extents[best] = EXTENT_WHOLE;
        room -= extra[best];
        extra[best] = INT64_MAX;
    }
    free(extra);
    return extents;
}

static void write_addresses(const explorer_t *explorer, size_t index, extent_t extent, text_t *out)
{
    const result_t *result = &explorer->data->evaluation->results[index];
    const heap_samples_t *sampled = &explorer->data->sampled[index];
    const addresses_t *addresses = &explorer->addresses[index];
    if (!sampled->exists) {
        text_add(out, "{\"absent\":");
        escape_json(out, chart_data_no_heap(result));
        text_add(out, "}");
        return;
    }
    text_printf(out, "{%s", text_string(&addresses->members[extent]));
    if (extent == EXTENT_BRIEF && addresses->own.window_count > 0)
        text_printf(out, "\"script\":%s,", text_string(&addresses->own.json));
    if (result->status != STATUS_OK) {
        text_printf(out, "\"failedLine\":%" PRIu64 ",\"failure\":", result->failure.line);
        text_t message = {0};
        failure_write(&result->failure, DETAIL_ALL, &message);
        escape_json(out, text_string(&message));
        text_free(&message);
        text_add(out, ",");
    }
    text_printf(out, "\"done\":%" PRIu64 ",\"heap\":%" PRIu64 "}", sampled->last.done,
                sampled->last.heap);
}

static void write_data(const explorer_t *explorer, text_t *out)
{
    const evaluation_t *evaluation = explorer->data->evaluation;
    extent_t *extents = choose_extents(explorer);
    text_add(out, "{\"allocators\":[");
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        text_add(out, s ? "," : "");
        escape_json(out, evaluation->subjects[s].name);
    }
    text_add(out, "],\n\"traces\":[");
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const trace_t *trace = &evaluation->traces[t];
        const text_t *lifetimes = &explorer->lifetimes[t][extents[t]].json;
        text_add(out, t ? ",\n{\"name\":" : "{\"name\":");
        escape_json(out, chart_data_trace_name(evaluation, trace));
        text_printf(out, ",\"requests\":%zu,\"peak\":%" PRIu64 ",\"script\":%s}",
                    trace->requests.count, trace->peak_request + 1,
                    lifetimes->length ? text_string(lifetimes) : "null");
    }
    text_add(out, "],\n\"takes\":[");
    for (size_t s = 0, i = 0; s < evaluation->subject_count; s++) {
        for (size_t t = 0; t < evaluation->trace_count; t++, i++) {
            text_add(out, i ? ",\n" : "");
            write_addresses(explorer, i, extents[t], out);
        }
    }
    text_add(out, "]}");
    free(extents);
}

void explorer_write(const explorer_t *explorer, text_t *out)
{
    text_t json = {0};
    write_data(explorer, &json);
    text_add(out, html_asset("explorer.html"));
    text_add(out, "<script type=\"application/json\" id=\"replays\">");
    markup_json(out, text_string(&json));
    text_add(out, "</script>\n");
    text_free(&json);
    html_script(out, "replay.js");
    html_script(out, "paint.js");
    html_script(out, "explorer.js");
}
