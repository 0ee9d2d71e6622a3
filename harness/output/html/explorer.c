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
/* About what a block takes in a take, and in a script. */
#define PLACE_BYTES 8
#define LIFE_BYTES 16

static size_t result_count(const explorer_t *explorer)
{
    const evaluation_t *evaluation = explorer->gallery->evaluation;
    return evaluation->subject_count * evaluation->trace_count;
}

explorer_t explorer_new(gallery_t *gallery)
{
    explorer_t explorer = {.gallery = gallery};
    explorer.scripts = memory_new(gallery->evaluation->trace_count, sizeof *explorer.scripts);
    explorer.takes = memory_new(result_count(&explorer), sizeof(take_t));
    return explorer;
}

void explorer_free(explorer_t *explorer)
{
    for (cut_t cut = 0; cut < CUTS; cut++) {
        for (size_t t = 0; t < explorer->gallery->evaluation->trace_count; t++)
            reel_free_script(&explorer->scripts[t][cut]);
        for (size_t i = 0; i < result_count(explorer); i++)
            text_free(&explorer->takes[i].members[cut]);
    }
    for (size_t i = 0; i < result_count(explorer); i++)
        reel_free_script(&explorer->takes[i].own);
    free(explorer->scripts);
    free(explorer->takes);
}

void explorer_observe(const result_t *result, const replay_t *replay, void *context)
{
    explorer_t *explorer = context;
    const evaluation_t *evaluation = explorer->gallery->evaluation;
    gallery_observe(result, replay, explorer->gallery);
    const sketch_t *sketch = gallery_sketch(explorer->gallery, result);
    if (!sketch->exists)
        return;
    const trace_t *trace = result->trace;
    take_t *take = &explorer->takes[result - evaluation->results];
    script_t *scripts = explorer->scripts[trace - evaluation->traces];

    /* Half of a take's share is for its blocks, and half for its slices. */
    size_t half = EXPLORER_BYTES / result_count(explorer) / 2;
    size_t sharers = sketch->stopped ? 1 : evaluation->subject_count;
    script_t *brief = sketch->stopped ? &take->own : &scripts[CUT_BRIEF];
    if (brief->window_count == 0)
        *brief = reel_brief_script(replay, half / (PLACE_BYTES + LIFE_BYTES / sharers));
    reel_write_places(replay, brief, &take->members[CUT_BRIEF]);
    reel_write_slices(trace, sketch, half, &take->members[CUT_BRIEF]);
    reel_write_fault(replay, &take->members[CUT_BRIEF]);

    if (trace->ids.count > min_u64(MOST_WHOLE_BLOCKS, EXPLORER_BYTES / evaluation->subject_count) ||
        trace->requests.count > 4 * MOST_WHOLE_BLOCKS)
        return;
    if (scripts[CUT_WHOLE].window_count == 0)
        scripts[CUT_WHOLE] = reel_whole_script(trace);
    reel_write_places(replay, &scripts[CUT_WHOLE], &take->members[CUT_WHOLE]);
    reel_write_fault(replay, &take->members[CUT_WHOLE]);
}

static int64_t bytes_of(const explorer_t *explorer, size_t trace, cut_t cut)
{
    size_t bytes = explorer->scripts[trace][cut].json.length;
    for (size_t i = trace; i < result_count(explorer);
         i += explorer->gallery->evaluation->trace_count)
        bytes += explorer->takes[i].members[cut].length +
                 (cut == CUT_BRIEF ? explorer->takes[i].own.json.length : 0);
    return (int64_t)bytes;
}

/* By trace. The cheapest go whole first. */
static cut_t *choose_cuts(const explorer_t *explorer)
{
    size_t count = explorer->gallery->evaluation->trace_count;
    cut_t *cuts = memory_new(count, sizeof *cuts);
    int64_t *extra = memory_new(count, sizeof *extra), room = EXPLORER_BYTES;
    for (size_t t = 0; t < count; t++) {
        int64_t brief = bytes_of(explorer, t, CUT_BRIEF), whole = bytes_of(explorer, t, CUT_WHOLE);
        extra[t] = whole > 0 ? whole - brief : INT64_MAX;
        room -= brief;
    }
    for (size_t round = 0; round < count; round++) {
        size_t best = 0;
        for (size_t t = 1; t < count; t++)
            best = extra[t] < extra[best] ? t : best;
        if (extra[best] > room && extra[best] > 0)
            break;
        cuts[best] = CUT_WHOLE;
        room -= extra[best];
        extra[best] = INT64_MAX;
    }
    free(extra);
    return cuts;
}

static void write_take(const explorer_t *explorer, size_t index, cut_t cut, text_t *out)
{
    const result_t *result = &explorer->gallery->evaluation->results[index];
    const sketch_t *sketch = &explorer->gallery->sketches[index];
    const take_t *take = &explorer->takes[index];
    if (!sketch->exists) {
        text_add(out, "{\"absent\":");
        escape_json(out, gallery_no_heap(result));
        text_add(out, "}");
        return;
    }
    text_printf(out, "{%s", text_string(&take->members[cut]));
    if (cut == CUT_BRIEF && take->own.window_count > 0)
        text_printf(out, "\"script\":%s,", text_string(&take->own.json));
    if (result->status != STATUS_OK) {
        text_printf(out, "\"failedLine\":%" PRIu64 ",\"failure\":", result->error.line);
        escape_json(out, result->error.message);
        text_add(out, ",");
    }
    text_printf(out, "\"done\":%" PRIu64 ",\"heap\":%" PRIu64 "}", sketch->last.done,
                sketch->last.heap);
}

static void write_data(const explorer_t *explorer, text_t *out)
{
    const evaluation_t *evaluation = explorer->gallery->evaluation;
    cut_t *cuts = choose_cuts(explorer);
    text_add(out, "{\"allocators\":[");
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        text_add(out, s ? "," : "");
        escape_json(out, evaluation->subjects[s].name);
    }
    text_add(out, "],\n\"traces\":[");
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        const trace_t *trace = &evaluation->traces[t];
        const text_t *script = &explorer->scripts[t][cuts[t]].json;
        text_add(out, t ? ",\n{\"name\":" : "{\"name\":");
        escape_json(out, gallery_trace_name(evaluation, trace));
        text_printf(out, ",\"requests\":%zu,\"peak\":%" PRIu64 ",\"script\":%s}",
                    trace->requests.count, trace->peak_request + 1,
                    script->length ? text_string(script) : "null");
    }
    text_add(out, "],\n\"takes\":[");
    for (size_t s = 0, i = 0; s < evaluation->subject_count; s++) {
        for (size_t t = 0; t < evaluation->trace_count; t++, i++) {
            text_add(out, i ? ",\n" : "");
            write_take(explorer, i, cuts[t], out);
        }
    }
    text_add(out, "]}");
    free(cuts);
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
