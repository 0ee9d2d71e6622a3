#include "harness/output/heap/show.h"

#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/explain/phrases.h"
#include "harness/output/heap/draw.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define OPENING 5 /* requests drawn from the start of a long trace */
/* Boxes drawn on each side of a mark. */
#define REACH_IN_TOUR 3
#define REACH_ALONE 6

typedef struct {
    const show_t *show;
    page_t *page;
    text_t *error;
    replay_t scout; /* goes as far as is asked, and finds any fault on the way */
} viewer_t;

/* Writes lines as a paragraph, broken at spaces to fit the page. Frees them. */
static void write_wrapped(page_t *page, tone_t tone, text_t *lines)
{
    text_t text = {0};
    size_t indent = 0;
    for (const char *at = text_string(lines); *at;) {
        size_t length = strcspn(at, "\n"), room = PAGE_WIDTH - indent;
        const char *space = length > room ? memrchr(at + 8, ' ', room - 7) : NULL;
        if (length > room && !space)
            space = memchr(at + room, ' ', length - room);
        length = space ? (size_t)(space - at) : length;
        text_printf(&text, "%*s%.*s\n", (int)indent, "", (int)length, at);
        indent = space ? 4 : 0;
        at += length + (at[length] != '\0');
    }
    page_verbatim(page, tone, text_string(&text));
    text_free(&text);
    text_free(lines);
}

static bool has_walker(const subject_t *subject)
{
    return subject->allocator && subject->allocator->walk;
}

/* The caller frees the replay, whatever the outcome. */
static bool run_prefix(const viewer_t *viewer, replay_t *replay, uint64_t requests, bool walk)
{
    const show_t *show = viewer->show;
    replay_prepare(replay, show->subject, show->trace, show->settings);
    if (replay->job.foreign_heap)
        return FAIL(viewer->error, "%s has a heap of its own, which cannot be drawn",
                    show->subject->name);
    replay->job.request_count = requests;
    replay->job.walk_after = walk ? requests : 0;
    return replay_run(replay, viewer->error);
}

/* The scene after some requests that the scout got through. A walk takes a replay of its own,
 * which is left in `spare`. On success, the caller frees the scene before that. */
static bool stage(const viewer_t *viewer, uint64_t requests, replay_t *spare, scene_t *scene)
{
    const replay_t *source = &viewer->scout;
    if (requests > 0 && has_walker(viewer->show->subject)) {
        if (!run_prefix(viewer, spare, requests, true))
            return false;
        if (spare->requests_done == requests)
            source = spare;
    }
    *scene = scene_new(source, requests);
    return true;
}

/* The payload that a slot has after some requests. All zero if it has none. */
static span_t payload_in(const replay_t *replay, uint32_t slot, uint64_t requests)
{
    span_t found = {0};
    moment_t moment = breakdown_moment(replay, requests);
    for (size_t i = 0; i < moment.count; i++)
        if (replay->job.requests[moment.payloads[i].request].slot == slot)
            found = moment.payloads[i];
    free(moment.payloads);
    return found;
}

/* "line 7: id 2 = malloc(16)" */
static void add_caption(text_t *out, const show_t *show, uint64_t index)
{
    const request_t *request = &show->trace->requests.items[index];
    const allocator_t *allocator = show->subject->allocator;
    label_t id = request->slot == SLOT_NULL
                     ? units_label("NULL")
                     : units_label("id %" PRIu64, trace_id(show->trace, index));
    text_printf(out, "line %" PRIu64 ": ", trace_line(show->trace, index));
    if (request_places(request)) {
        text_printf(out, "%s = ", id.text);
    } else if (request_releases(request) && allocator && allocator->collected) {
        text_printf(out, "%s loses its root", id.text);
        return;
    }
    switch (request->kind) {
    case REQUEST_MALLOC:
        text_printf(out, "malloc(%" PRIu64 ")", request->size);
        break;
    case REQUEST_CALLOC:
        text_printf(out, "calloc(1, %" PRIu64 ")", request->size);
        break;
    case REQUEST_MEMALIGN:
        text_printf(out, "memalign(%" PRIu64 ", %" PRIu64 ")", request_alignment(request),
                    request->size);
        break;
    case REQUEST_FREE:
        text_printf(out, "free(%s)", id.text);
        break;
    case REQUEST_WRITE:
        text_printf(out, "the program writes %s of %s", units_bytes(request->size).text, id.text);
        break;
    case REQUEST_POINTER:
        text_printf(out, "the program stores %s at byte %" PRIu32 " of %s",
                    request->target == SLOT_NULL ? "NULL" : "a pointer", request->offset, id.text);
        break;
    default:
        text_printf(out, "realloc(%s, %" PRIu64 ")",
                    request->kind == REQUEST_REALLOC_NULL ? "NULL" : id.text, request->size);
    }
}

static void mark_span(scene_t *scene, char sign, const span_t *span, const char *meaning)
{
    scene_mark(scene, sign, span->address, span->size, units_label("%s", meaning));
}

static void mark_request(scene_t *scene, uint64_t index)
{
    const request_t *request = &scene->replay->job.requests[index];
    span_t before = payload_in(scene->replay, request->slot, index);
    span_t after = payload_in(scene->replay, request->slot, index + 1);
    bool stayed = before.address == after.address;
    if (request_places(request))
        mark_span(scene, '^', &after, stayed ? "resized in place" : "the new payload");
    if (request_releases(request) && !stayed)
        mark_span(scene, '~', &before, "where the payload was");
    if (request->kind == REQUEST_WRITE || request->kind == REQUEST_POINTER)
        mark_span(scene, '^', &after, "written to");
    if (request->kind == REQUEST_POINTER) {
        span_t target = payload_in(scene->replay, request->target, index);
        mark_span(scene, '*', &target, "pointed to");
    }
}

static void mark_fault(scene_t *scene, const replay_t *scout)
{
    const fault_t *fault = &scout->fault;
    const span_t *operand = phrase_operand(scout);
    bool has_bytes = fault->kind == FAULT_PAYLOAD || fault->kind == FAULT_REALLOC_DATA ||
                     fault->kind == FAULT_CALLOC_DATA;
    if (has_bytes)
        scene_mark(scene, '!', fault->address, fault->count, units_label("the wrong bytes"));
    else if (fault->kind == FAULT_PAST_BREAK || fault->kind == FAULT_SIGNAL)
        scene_mark(scene, '!', fault->address, 1, units_label("the bad access"));
    else
        mark_span(scene, '!', &fault->block, "what it returned");
    if (operand)
        mark_span(scene, '~', operand, "the payload that it was given");
}

/* Writes a scene under its caption, and frees both. */
static void write_scene(const viewer_t *viewer, text_t *text, scene_t *scene, size_t reach)
{
    text_add(text, "\n");
    if (!draw_boxes(text, scene, reach))
        draw_overview(text, scene);
    draw_notes(text, scene);
    write_wrapped(viewer->page, TONE_STRONG, text);
    scene_free(scene);
}

static bool write_request(const viewer_t *viewer, uint64_t index, const char *remark)
{
    replay_t spare = {0};
    scene_t scene;
    bool staged = stage(viewer, index + 1, &spare, &scene);
    if (staged) {
        text_t text = {0};
        add_caption(&text, viewer->show, index);
        text_add(&text, remark);
        mark_request(&scene, index);
        write_scene(viewer, &text, &scene, viewer->show->line ? REACH_ALONE : REACH_IN_TOUR);
    }
    replay_free(&spare);
    return staged;
}

static void write_explanation(const viewer_t *viewer)
{
    const replay_t *scout = &viewer->scout;
    result_t result = {.subject = scout->subject, .trace = scout->trace};
    explain(scout, &result);
    text_t text = {0}, activity = {0};
    text_add(&text, scout->trace->name);
    if (result.error.line > 0)
        text_printf(&text, ":%" PRIu64, result.error.line);
    /* The checks that end a replay have come early, if it was cut short. */
    if (scout->fault.phase == PHASE_END && scout->job.request_count < scout->trace->requests.count)
        phrase_activity(&activity, scout);
    text_printf(&text, ": %s%s", activity.length ? "a check of the whole heap" : "",
                result.error.message + activity.length);
    write_wrapped(viewer->page, TONE_BAD, &text);
    text_free(&activity);
    free(result.error.message);
}

static bool write_failure(const viewer_t *viewer)
{
    const replay_t *scout = &viewer->scout;
    replay_t spare = {0};
    scene_t scene;
    bool drawable = fault_has_request(&scout->fault);
    bool staged = !drawable || stage(viewer, scout->requests_done, &spare, &scene);
    if (drawable && staged) {
        text_t text = {0};
        add_caption(&text, viewer->show, scout->fault.request);
        text_add(&text, scout->fault.phase == PHASE_END ? "; the heap after it is damaged"
                                                        : " fails; the heap as it found it");
        scene_grow(&scene, scout->fault.heap_size);
        mark_fault(&scene, scout);
        write_scene(viewer, &text, &scene, REACH_ALONE);
    }
    if (staged)
        write_explanation(viewer);
    replay_free(&spare);
    return staged;
}

/* Draws each of the first `done` requests, or of a long trace, the first few and the peak. */
static bool write_tour(const viewer_t *viewer, uint64_t done)
{
    const trace_t *trace = viewer->show->trace;
    bool is_long = trace->requests.count > SHOW_MAX_REQUESTS;
    for (uint64_t i = 0; i < (is_long ? min_u64(done, OPENING) : done); i++)
        if (!write_request(viewer, i, ""))
            return false;
    if (!is_long || done <= OPENING)
        return true;
    page_sentence(viewer->page, TONE_FAINT,
                  "Of %s requests, only a few are drawn. --at LINE draws any other.",
                  units_count(trace->requests.count).text);
    return trace->peak_request < OPENING || trace->peak_request >= done ||
           write_request(viewer, trace->peak_request, ", the peak of the live payload");
}

static void write_heading(const viewer_t *viewer)
{
    const show_t *show = viewer->show;
    const fault_t *fault = &viewer->scout.fault;
    text_t text = {0};
    text_printf(&text, "%s on %s, alignment %" PRIu64 "\n", show->subject->name, show->trace->name,
                show->subject->alignment);
    text_add(&text, "Above each box is its offset in the heap, and under each name its bytes.\n");
    text_add(&text, has_walker(show->subject)
                        ? "A header or footer, if any, reads size/allocated."
                        : "Only payloads are known: tags, padding and free blocks are all gaps.");
    if (fault->kind != FAULT_NONE && trace_line(show->trace, fault->request) < show->line)
        text_printf(&text, "\nIt fails before it reaches line %" PRIu64 ".", show->line);
    write_wrapped(viewer->page, TONE_STRONG, &text);
}

/* How many requests there are up to the one on the line that is asked for. */
static bool count_requests(const show_t *show, uint64_t *count, text_t *error)
{
    const trace_t *trace = show->trace;
    *count = trace->requests.count;
    if (*count == 0)
        return FAIL(error, "%s has no requests to draw", trace->name);
    if (show->line == 0)
        return true;
    uint64_t index = 0;
    while (index + 1 < *count && trace_line(trace, index) < show->line)
        index++;
    *count = index + 1;
    uint64_t line = trace_line(trace, index);
    return line == show->line ||
           FAIL(error,
                "%s:%" PRIu64 ": there is no request on this line; the %s is on line %" PRIu64,
                trace->name, show->line, line < show->line ? "last" : "next", line);
}

int show_heap(const show_t *show, page_t *page, text_t *error)
{
    viewer_t viewer = {.show = show, .page = page, .error = error};
    uint64_t count;
    bool drawn =
        count_requests(show, &count, error) && run_prefix(&viewer, &viewer.scout, count, false);
    bool failed = viewer.scout.fault.kind != FAULT_NONE;
    if (drawn) {
        write_heading(&viewer);
        if (show->line == 0)
            drawn = write_tour(&viewer, viewer.scout.requests_done -
                                            (failed && viewer.scout.fault.phase == PHASE_END));
        else if (!failed)
            drawn = write_request(&viewer, count - 1, "");
        drawn = drawn && (!failed || write_failure(&viewer));
    }
    replay_free(&viewer.scout);
    return !drawn ? EXIT_BAD_INPUT : failed ? EXIT_ALLOCATOR_FAILED : EXIT_ALL_OK;
}
