/* Chooses the moments to draw, replays the trace as far as each, and marks what its request did. */
#include "harness/output/heap/show.h"

#include "harness/evaluate/evaluate.h"
#include "harness/evaluate/explain/phrases.h"
#include "harness/output/heap/draw.h"
#include "harness/output/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define OPENING 5 /* requests drawn from the start of a long trace */
/* Boxes drawn on each side of a mark. */
#define REACH_IN_TOUR 3
#define REACH_ALONE 6

typedef struct {
    const result_t *result;
    uint64_t line; /* that is asked for, or 0 */
    page_t *page;
    text_t *error;
    replay_t whole; /* goes as far as is asked, or to the fault */
} viewer_t;

/* Writes lines as a paragraph, broken at spaces to fit the page. Frees them. */
static void write_wrapped(page_t *page, tone_t tone, text_t *lines)
{
    text_t text = {0};
    for (const char *at = text_string(lines); *at; at += *at == '\n') {
        char *line = text_format("%.*s", (int)strcspn(at, "\n"), at);
        text_add_wrapped(&text, line, max_u64(4, strspn(line, " ")), PAGE_WIDTH);
        at += strlen(line);
        free(line);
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
    evaluate_again(replay, viewer->result);
    replay->job.request_count = requests;
    replay->job.walk_after = walk ? requests : 0;
    return replay_run(replay, viewer->error);
}

/* The scene after some requests that went well. A walk takes a replay of its own,
 * which is left in `spare`. On success, the caller frees the scene before that. */
static bool make_scene(const viewer_t *viewer, uint64_t requests, replay_t *spare, scene_t *scene)
{
    const replay_t *source = &viewer->whole;
    if (requests > 0 && has_walker(viewer->result->subject)) {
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
    moment_free(&moment);
    return found;
}

/* "line 7: id 2 = malloc(16)" */
static void add_caption(text_t *out, const result_t *result, uint64_t index)
{
    const request_t *request = &result->trace->requests.items[index];
    const allocator_t *allocator = result->subject->allocator;
    label_t id = request->slot == SLOT_NULL
                     ? units_label("NULL")
                     : units_label("id %" PRIu64, trace_id(result->trace, index));
    text_printf(out, "line %" PRIu64 ": ", trace_line(result->trace, index));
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

static void mark_fault(scene_t *scene, const replay_t *whole)
{
    const fault_t *fault = &whole->fault;
    const span_t *operand = phrase_operand(whole);
    bool has_bytes = fault->kind == FAULT_PAYLOAD || fault->kind == FAULT_REALLOC_DATA ||
                     fault->kind == FAULT_CALLOC_DATA;
    if (has_bytes)
        scene_mark(scene, '!', fault->address, fault->count, units_label("the wrong bytes"));
    else if (fault->kind == FAULT_PAST_BREAK || fault->kind == FAULT_SIGNAL)
        scene_mark(scene, '!', fault->address, 1, units_label("the bad access"));
    else
        mark_span(scene, '!', &fault->block,
                  fault->kind == FAULT_GAVE_BACK_LIVE ? "the live payload" : "what it returned");
    if (fault->kind == FAULT_GAVE_BACK_LIVE)
        mark_span(scene, '^', &fault->other, "what it gave back");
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
    bool made = make_scene(viewer, index + 1, &spare, &scene);
    if (made) {
        text_t text = {0};
        add_caption(&text, viewer->result, index);
        text_add(&text, remark);
        mark_request(&scene, index);
        write_scene(viewer, &text, &scene, viewer->line ? REACH_ALONE : REACH_IN_TOUR);
    }
    replay_free(&spare);
    return made;
}

static void write_explanation(const viewer_t *viewer)
{
    text_t text = {0};
    report_verdict_in_full(viewer->result, DETAIL_FACT | DETAIL_SOURCE, &(page_t){.out = &text});
    write_wrapped(viewer->page, TONE_BAD, &text);
}

static bool write_failure(const viewer_t *viewer)
{
    const replay_t *whole = &viewer->whole;
    replay_t spare = {0};
    scene_t scene;
    bool drawable = fault_has_request(&whole->fault);
    bool made = !drawable || make_scene(viewer, whole->requests_done, &spare, &scene);
    if (drawable && made) {
        text_t text = {0};
        add_caption(&text, viewer->result, whole->fault.request);
        text_add(&text, whole->fault.phase == PHASE_END ? "; the heap after it is damaged"
                                                        : " fails; the heap as it found it");
        scene_grow(&scene, whole->fault.heap_size);
        mark_fault(&scene, whole);
        write_scene(viewer, &text, &scene, REACH_ALONE);
    }
    replay_free(&spare);
    return made;
}

/* Draws each of the first `done` requests, or of a long trace, the first few and the peak. */
static bool write_tour(const viewer_t *viewer, uint64_t done)
{
    const trace_t *trace = viewer->result->trace;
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
    const result_t *result = viewer->result;
    const failure_t *failure = &result->failure;
    text_t text = {0};
    text_printf(&text, "%s on %s, alignment %" PRIu64 "\n", result->subject->name,
                result->trace->name, result->subject->rules.alignment);
    text_add(&text, "Above each box is its offset in the heap, and under each name its bytes.\n");
    if (has_walker(result->subject))
        text_add(&text, "A header or footer, if any, reads size/allocated.");
    else if (result->subject->block_rule.known)
        text_add(&text, "Tags (size/allocated), padding and free blocks are inferred from where it "
                        "puts payloads, and free blocks that touch are drawn as one.");
    else
        text_add(&text, "Only payloads are known: tags, padding and free blocks are all gaps.");
    if (result->status != STATUS_OK && !failure->timed_pass && failure->line < viewer->line)
        text_printf(&text, "\nIt fails before it reaches line %" PRIu64 ".", viewer->line);
    write_wrapped(viewer->page, TONE_STRONG, &text);
}

/* How many requests there are up to the one on the line that is asked for. */
static bool count_requests(const trace_t *trace, uint64_t wanted, uint64_t *count, text_t *error)
{
    *count = trace->requests.count;
    if (*count == 0)
        return FAIL(error, "%s has no requests to draw", trace->name);
    if (wanted == 0)
        return true;
    uint64_t index = 0;
    while (index + 1 < *count && trace_line(trace, index) < wanted)
        index++;
    *count = index + 1;
    uint64_t line = trace_line(trace, index);
    return line == wanted ||
           FAIL(error,
                "%s:%" PRIu64 ": there is no request on this line; the %s is on line %" PRIu64,
                trace->name, wanted, line < wanted ? "last" : "next", line);
}

/* A failure in a later pass has no picture, since the checked pass is what is drawn. */
static bool write_pictures(viewer_t *viewer, uint64_t count, bool reaches_failure)
{
    const replay_t *whole = &viewer->whole;
    uint64_t all = viewer->result->trace->requests.count;
    if (!run_prefix(viewer, &viewer->whole, reaches_failure ? all : count, false))
        return false;
    bool at_end = whole->fault.phase == PHASE_END;
    bool failed = whole->fault.kind != FAULT_NONE && (reaches_failure || !at_end);
    write_heading(viewer);
    if (viewer->line == 0 && !write_tour(viewer, whole->requests_done - (failed && at_end)))
        return false;
    if (failed)
        return write_failure(viewer);
    return viewer->line == 0 || write_request(viewer, count - 1, "");
}

int show_heap(const result_t *result, uint64_t line, page_t *page, text_t *error)
{
    viewer_t viewer = {.result = result, .line = line, .page = page, .error = error};
    const failure_t *failure = &result->failure;
    bool failed = result->status != STATUS_OK;
    bool reaches_failure = failed && (line == 0 || (!failure->timed_pass && failure->line <= line));
    uint64_t count;
    bool drawn =
        count_requests(result->trace, line, &count, error) &&
        (!subject_can_run(result->subject) || write_pictures(&viewer, count, reaches_failure));
    replay_free(&viewer.whole);
    if (!drawn)
        return EXIT_BAD_INPUT;
    if (reaches_failure) {
        write_explanation(&viewer);
        return EXIT_ALLOCATOR_FAILED;
    }
    text_t verdict = {0};
    if (failed) {
        report_verdict(result, &verdict);
        page_sentence(page, TONE_FAINT, "It fails later: %s", text_string(&verdict));
    }
    text_free(&verdict);
    return EXIT_ALL_OK;
}
