/* Charts throughput against utilization. The frontier joins allocators that none beats on both. */
#include "harness/output/chart/chart_data.h"
#include "harness/output/chart/placer.h"

#include <stdlib.h>

enum { BEST, BEATEN, PEER };

static const legend_entry_t keys[] = {
    [BEST] = {"on the frontier: no other is both faster and tighter",
              {MARK_DOTS, INK_PAYLOAD, .width = 1.5}},
    [BEATEN] = {"behind it", {MARK_RINGS, INK_FAINT, .width = 1.5}},
    [PEER] = {"no utilization to measure: speed only", {MARK_LINE, INK_TAGS, 1.2, 6, 4}},
};

typedef struct {
    const char *name;
    point_t at; /* percent, which is NAN for a peer, and requests a second */
    int role;
} candidate_t;

typedef LIST_OF(candidate_t) candidates_t;

/* The tightest first, and the peers last. */
static int compare_candidates(const void *a, const void *b)
{
    const candidate_t *p = a, *q = b;
    if (p->role != q->role)
        return p->role - q->role;
    if (p->role != PEER && p->at.x != q->at.x)
        return p->at.x < q->at.x ? 1 : -1;
    return (p->at.y < q->at.y) - (p->at.y > q->at.y);
}

static candidates_t gather(const evaluation_t *evaluation, size_t trace, text_t *left_out)
{
    candidates_t candidates = {0};
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        summary_t figures = evaluation->summaries[s];
        if (trace != CHART_ALL_TRACES) {
            const result_t *result = evaluation_result(evaluation, s, trace);
            figures.valid = result->status == STATUS_OK;
            figures.utilization = result->utilization;
            figures.ops_per_sec = result->ops_per_sec;
        }
        const char *name = evaluation->subjects[s].name;
        if (figures.ops_per_sec > 0 && isfinite(figures.ops_per_sec))
            LIST_PUSH(candidates, (candidate_t){name,
                                                {100 * figures.utilization, figures.ops_per_sec},
                                                isnan(figures.utilization) ? PEER : BEATEN});
        else
            chart_data_leave_out(left_out, name, figures.valid ? "not timed" : "it failed");
    }
    return candidates;
}

static void find_frontier(candidates_t *candidates)
{
    qsort(candidates->items, candidates->count, sizeof(candidate_t), compare_candidates);
    double fastest = 0;
    for (size_t i = 0; i < candidates->count && candidates->items[i].role != PEER; i++) {
        if (candidates->items[i].at.y > fastest)
            candidates->items[i].role = BEST;
        fastest = fmax(fastest, candidates->items[i].at.y);
    }
}

static void set_axes(panel_t *panel, const candidates_t *candidates)
{
    point_t low = candidates->items[0].at, high = low;
    for (size_t i = 1; i < candidates->count; i++) {
        point_t at = candidates->items[i].at; /* fmin and fmax pass over a NAN */
        low = (point_t){fmin(low.x, at.x), fmin(low.y, at.y)};
        high = (point_t){fmax(high.x, at.x), fmax(high.y, at.y)};
    }
    double slack = fmax(0.14 * (high.x - low.x), 5);
    panel->x = axis_of_percent(fmax(low.x - slack, 0), fmin(high.x + slack, 100));
    panel->y = axis_of_rates(low.y, high.y);
}

/* Steps, because nothing is known to lie on the slope between two allocators. */
static void draw_frontier(placer_t *placer, const candidates_t *candidates)
{
    series_t *line =
        panel_series(placer->panel, "frontier", (style_t){MARK_LINE, INK_PAYLOAD, .width = 1.2});
    const candidate_t *previous = NULL;
    for (const candidate_t *e = candidates->items; e < candidates->items + candidates->count; e++) {
        if (e->role != BEST)
            continue;
        if (previous) {
            point_t corner = {e->at.x, previous->at.y};
            series_add(line, corner.x, corner.y);
            placer_avoid_line(placer, previous->at, corner);
            placer_avoid_line(placer, corner, e->at);
        }
        series_add(line, e->at.x, e->at.y);
        previous = e;
    }
}

static void draw_marks(placer_t *placer, const candidates_t *candidates)
{
    panel_t *panel = placer->panel;
    series_t *beaten = panel_series(panel, "behind", keys[BEATEN].style);
    series_t *best = panel_series(panel, "best", keys[BEST].style);
    for (const candidate_t *e = candidates->items; e < candidates->items + candidates->count; e++) {
        if (e->role == PEER) {
            point_t from = {panel->x.low, e->at.y}, to = {panel->x.high, e->at.y};
            series_add_pair(panel_series(panel, "peer", keys[PEER].style), from, to);
            placer_avoid_line(placer, from, to);
        } else {
            series_add(e->role == BEST ? best : beaten, e->at.x, e->at.y);
            placer_avoid_point(placer, e->at);
        }
    }
}

/* Returns how many found no room. */
static size_t draw_labels(placer_t *placer, const candidates_t *candidates)
{
    static const ink_t inks[] = {[BEST] = INK_PAYLOAD, [BEATEN] = INK_TEXT, [PEER] = INK_TAGS};
    const axis_t *x = &placer->panel->x;
    size_t unlabelled = 0;
    for (int role = BEST; role <= PEER; role++) {
        for (const candidate_t *e = candidates->items; e < candidates->items + candidates->count;
             e++) {
            point_t at = {role == PEER ? x->low + 0.02 * (x->high - x->low) : e->at.x, e->at.y};
            font_t font = {inks[role], CHART_FONT, .bold = role == BEST};
            unlabelled += e->role == role && !placer_label(placer, at, font, e->name);
        }
    }
    return unlabelled;
}

bool chart_tradeoff(const chart_data_t *data, size_t trace, chart_t *chart, text_t *why_not)
{
    text_t left_out = {0};
    candidates_t candidates = gather(data->evaluation, trace, &left_out);
    if (candidates.count == 0)
        return chart_data_no_chart(&left_out, why_not);
    find_frontier(&candidates);
    chart_data_begin(data, trace, "Speed against space", chart);
    chart_legend(chart, keys,
                 candidates.items[candidates.count - 1].role == PEER ? PEER + 1 : PEER);

    double height = fmin(fmax(16 * (double)candidates.count, 420), 1400);
    frame_t frame = {80, chart->height + 4, CHART_WIDTH - 80 - 2 * CHART_MARGIN, height};
    placer_t placer = {.panel = chart_panel(chart, frame)};
    set_axes(placer.panel, &candidates);
    draw_frontier(&placer, &candidates);
    draw_marks(&placer, &candidates);
    size_t unlabelled = draw_labels(&placer, &candidates);

    chart->height = frame.top + frame.height + 28;
    chart_axis_titles(chart, frame.top, "peak utilization", "requests a second (log scale)");
    if (trace == CHART_ALL_TRACES)
        chart_footnote(chart, "The mean of utilization and the harmonic mean of throughput, over "
                              "the traces that carry weight.");
    if (unlabelled > 0)
        chart_footnote(chart, "No room for %zu label%s.", unlabelled, plural(unlabelled));
    chart_data_end(chart, &left_out);
    free(placer.taken.items);
    free(candidates.items);
    return true;
}
