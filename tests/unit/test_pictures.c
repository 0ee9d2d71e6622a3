#include "harness/base/rng.h"
#include "harness/evaluate/breakdown.h"
#include "harness/output/chart/chart_data.h"
#include "harness/output/chart/gnuplot.h"
#include "harness/output/chart/svg.h"
#include "harness/output/html/packed.h"
#include "harness/subject/load.h"
#include "tests/unit/traces.h"

#include <inttypes.h>

/* Small blocks come and go, and at request 7,001 a huge one lives for a single request. */
static trace_t spiky_trace(void)
{
    text_t text = {0};
    rng_t rng = {5};
    bool live[200] = {0};
    for (int i = 0; i < 12000; i++) {
        uint64_t id = rng_below(&rng, COUNT_OF(live));
        if (i == 7000)
            text_add(&text, "a 999 300000\nf 999\n");
        live[id] = !live[id] || rng_percent(&rng, 30);
        if (live[id])
            text_printf(&text, "r %" PRIu64 " %" PRIu64 "\n", id, rng_between(&rng, 1, 3000));
        else
            text_printf(&text, "f %" PRIu64 "\n", id);
    }
    trace_t trace = trace_from(text_string(&text));
    text_free(&text);
    return trace;
}

static void check_slice(const replay_t *replay, const heap_samples_t *sampled, const slice_t *slice)
{
    moment_t moment = breakdown_moment(replay, slice->sample.done);
    uint64_t size = (uint64_t)1 << sampled->bin_log2, payload = 0;
    for (uint64_t bin = 0; bin < sampled->bin_count; bin++) {
        uint64_t start = replay->heap_base + bin * size, bytes = 0;
        for (const span_t *b = moment.payloads; b < moment.payloads + moment.count; b++) {
            uint64_t from = max_u64(b->address, start);
            bytes += max_u64(min_u64(b->address + b->size, start + size), from) - from;
        }
        CHECK_EQUAL(slice->bins[bin], (bytes * BIN_FULL + size - 1) / size);
        payload += bytes;
    }
    CHECK_EQUAL(slice->sample.payload, payload);
    CHECK_EQUAL(slice->sample.heap, moment.heap_size);
    moment_free(&moment);
}

TEST(pictures_keep_the_peak_and_shade_what_is_live)
{
    trace_t trace = spiky_trace();
    subjects_t subjects = {0};
    text_t error = {0};
    strings_t names = {(char *[]){(char[]){"explicit-lifo"}}, 1, 1};
    CHECK(load_subjects(&subjects, &names, &(overrides_t){0}, &error));
    replay_t replay;
    replay_prepare(&replay, subjects.items, &trace);
    CHECK(replay_run(&replay, &error));
    timeline_t timeline = timeline_of(&trace, 20);
    heap_samples_t sampled = heap_samples_of(&replay, &timeline, &(detail_t){20, .most_bins = 300});

    CHECK(sampled.samples.count <= 2 * 20 + 2);
    CHECK_EQUAL(sampled.slices.count, 20);
    CHECK_EQUAL(heap_samples_fullest(&sampled, 0, 1)->sample.done, 7001);
    CHECK_EQUAL(heap_samples_fullest(&sampled, 0, 1)->sample.payload, trace.peak_payload);
    CHECK_EQUAL(sampled.last.heap, replay.heap_size);
    CHECK_EQUAL(sampled.last.bound, breakdown_at_peak(&replay).perfect_fit);
    for (size_t i = 0; i < sampled.slices.count; i++)
        check_slice(&replay, &sampled, &sampled.slices.items[i]);

    heap_samples_free(&sampled);
    free(timeline.stops.items);
    replay_free(&replay);
    subjects_free(&subjects);
    trace_free(&trace);
}

static void check_lives(const trace_t *trace, bool changes_only, const char *expected)
{
    window_t window = {4, .to = 5};
    lives_t lives = timeline_lives(trace, &window, 1, changes_only);
    text_t found = {0};
    for (const life_t *life = lives.items; life < lives.items + lives.count; life++)
        text_printf(&found, "%u-%u ", life->birth, life->death);
    CHECK_TEXT(text_string(&found), expected);
    CHECK_EQUAL(window.payload, 1 + 4);
    CHECK_EQUAL(window.placed, 3);
    text_free(&found);
    free(lives.items);
}

TEST(pictures_choose_the_blocks_of_a_window)
{
    trace_t trace = trace_from("a 0 1\na 1 2\nf 1\na 2 4\nr 2 8\na 3 16\nf 0\n");
    check_lives(&trace, false, "1-6 4-5 5-6 ");
    check_lives(&trace, true, "4-5 5-6 ");
    trace_free(&trace);
}

static frame_t box_of(const panel_t *panel, const note_t *note)
{
    point_t at = panel_to_page(panel, note->at);
    double width = chart_text_width(note->text, note->font);
    return (frame_t){at.x - width * anchor_share(note->font.anchor), at.y - note->font.size / 2,
                     width, note->font.size};
}

static bool overlap(frame_t a, frame_t b)
{
    return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height &&
           b.top < a.top + a.height;
}

/* A trade-off of allocators with these percents and rates. */
static chart_t tradeoff_of(const point_t *points, size_t count)
{
    subject_t *subjects = memory_new(count, sizeof *subjects);
    char name[] = "explicit-lifo";
    trace_t traces[2] = {{0}};
    evaluation_t evaluation =
        evaluation_new(&(plan_t){.subjects = {subjects, count, count}, .traces = {traces, 2, 2}});
    for (size_t s = 0; s < count; s++) {
        subjects[s].name = name;
        evaluation.summaries[s] = (summary_t){
            .valid = true, .utilization = points[s].x / 100, .ops_per_sec = points[s].y};
    }
    chart_t chart;
    CHECK(chart_tradeoff(&(chart_data_t){.evaluation = &evaluation}, CHART_ALL_TRACES, &chart,
                         &(text_t){0}));
    evaluation_free(&evaluation);
    free(subjects);
    return chart;
}

TEST(pictures_mark_those_that_none_beats)
{
    const point_t points[] = {{50, 4e6}, {75, 2e6}, {25, 3e6}, {75, 1e6}, {25, 9e6}, {NAN, 2e7}};
    chart_t chart = tradeoff_of(points, COUNT_OF(points));
    const panel_t *panel = chart.panels.items[0];
    text_t best = {0};
    for (size_t i = 0; i < panel->series.count; i++) {
        const series_t *series = panel->series.items[i];
        for (size_t p = 0; series->style.mark == MARK_DOTS && p < series->points.count; p++)
            text_printf(&best, "%g,%g ", series->points.items[p].x,
                        series->points.items[p].y / 1e6);
    }
    CHECK_TEXT(text_string(&best), "75,2 50,4 25,9 ");
    text_free(&best);
    chart_free(&chart);
}

TEST(pictures_label_a_crowd_without_overlap)
{
    for (uint64_t seed = 0; seed < 10; seed++) {
        test_case("seed %" PRIu64, seed);
        rng_t rng = {seed};
        point_t points[20] = {{10, 1e5}};
        for (size_t i = 1; i < COUNT_OF(points); i++)
            points[i] =
                (point_t){(double)rng_between(&rng, 70, 78), 1e7 * (double)rng_between(&rng, 2, 6)};
        chart_t chart = tradeoff_of(points, COUNT_OF(points));
        const panel_t *panel = chart.panels.items[0];
        CHECK_EQUAL(panel->notes.count, COUNT_OF(points));
        for (size_t i = 0; i < panel->notes.count; i++) {
            frame_t box = box_of(panel, &panel->notes.items[i]);
            CHECK(box.left >= 0 && box.left + box.width <= CHART_WIDTH);
            for (size_t j = 0; j < COUNT_OF(points); j++) {
                point_t at = panel_to_page(panel, points[j]);
                CHECK(!overlap(box, (frame_t){at.x - 4, at.y - 4, 8, 8}));
                CHECK(i == j || !overlap(box, box_of(panel, &panel->notes.items[j])));
            }
        }
        chart_free(&chart);
    }
}

/* The worst case for the size of an SVG: no cell is like the one before it. */
TEST(pictures_of_noise_stay_under_two_megabytes)
{
    enum { PANELS = 16, COLUMNS = 130, BINS = 128 };
    char name[] = "x";
    subject_t subjects[PANELS];
    trace_t trace = {name, .requests.count = 10000000};
    evaluation_t evaluation =
        evaluation_new(&(plan_t){.subjects = {subjects, PANELS, PANELS}, .traces = {&trace, 1, 1}});
    chart_data_t data = chart_data_new(&evaluation, PANELS);
    rng_t rng = {1};
    for (size_t s = 0; s < PANELS; s++) {
        heap_samples_t *sampled = &data.sampled[s];
        subjects[s] = (subject_t){.name = name};
        *sampled = (heap_samples_t){true, .last = {10000000, .heap = BINS}, .bin_count = BINS};
        for (size_t column = 0; column < COLUMNS; column++) {
            uint8_t *bins = memory_new(BINS, 1);
            for (size_t bin = 0; bin < BINS; bin++)
                bins[bin] = (uint8_t)rng_between(&rng, 32, BIN_FULL);
            LIST_PUSH(sampled->slices, (slice_t){.bins = bins});
        }
    }
    chart_t chart;
    text_t out = {0};
    CHECK(chart_heapmap(&data, 0, &chart, &out));
    svg_write(&chart, &out);
    CHECK(out.length > 500000 && out.length < 2000000);
    text_free(&out);
    chart_free(&chart);
    chart_data_free(&data);
    evaluation_free(&evaluation);
}

TEST(pictures_shorten_a_name_between_characters)
{
    chart_t chart = {0};
    font_t font = {.size = 10};
    panel_note(&chart.page, (point_t){0}, font, 52, "aééééééééééééééééééééz");
    CHECK_TEXT(chart.page.notes.items[0].text, "aéé…ééz");
    chart_free(&chart);
}

TEST(pictures_quote_for_gnuplot_and_pack_for_scripts)
{
    text_t out = {0};
    gnuplot_quote(&out, "a`1\"\\ é7");
    CHECK_TEXT(text_string(&out), "\"a\\140\\061\\042\\134 é7\"");
    text_free(&out);
    for (uint64_t number = 0; number < 2 * PACKED_BASE * PACKED_BASE; number++)
        packed_add(&out, number);
    packed_add(&out, UINT64_MAX);
    for (size_t i = 0; i < out.length; i++)
        CHECK(out.bytes[i] > '"' && out.bytes[i] <= '~' && !strchr("<\\", out.bytes[i]));
    text_free(&out);
}
