/* Puts the tables, the charts, the failures and the explorer in order, within a limit of size. */
#include "harness/output/html/comparison.h"

#include "harness/base/markup.h"
#include "harness/output/advice/advice.h"
#include "harness/output/chart/svg.h"
#include "harness/output/heap/show.h"
#include "harness/output/html/html.h"

#include <stdlib.h>

/* A chart that would take the page past this is left out. */
#define PAGE_BYTES 9800000

static void write_machine(text_t *out)
{
    value_t *machine = value_object(NULL, NULL);
    text_t facts = {0};
    report_machine(machine);
    for (size_t i = 0; i < machine->members.count; i++) {
        const value_t *fact = machine->members.items[i];
        if (fact->text)
            text_printf(&facts, "; %s: %s", fact->key, fact->text);
    }
    markup_element(out, "p class=\"faint\"", "mdriver %s%s", MDRIVER_VERSION, text_string(&facts));
    text_free(&facts);
    value_free(machine);
}

static void write_failure(const chart_data_t *data, const result_t *result, bool open, text_t *out)
{
    text_t verdict = {0}, message = {0};
    report_verdict(result, &verdict);
    failure_write(&result->failure, DETAIL_ALL, &message);
    text_add(out, open ? "<details class=\"failure\" open>" : "<details class=\"failure\">");
    markup_element(out, "summary", "%s", text_string(&verdict));
    html_verbatim(out, text_string(&message));
    text_free(&verdict);
    text_free(&message);
    if (result->output) {
        markup_element(out, "p", "It printed:");
        html_verbatim(out, result->output);
    }
    if (chart_data_samples(data, result)->stopped)
        text_printf(out, "<button type=\"button\" data-take=\"%td\">Show the heap</button>\n",
                    result - data->evaluation->results);
    text_add(out, "</details>\n");
}

static void write_failures(const chart_data_t *data, text_t *out)
{
    const evaluation_t *evaluation = data->evaluation;
    markup_element(out, "h2 id=\"failures\"", "Failures");
    for (size_t s = 0; s < evaluation->subject_count; s++) {
        size_t failed = evaluation->trace_count - evaluation->summaries[s].passed, shown = 0;
        if (failed > 0)
            markup_element(out, "h3 class=\"bad\"", "%s failed %zu of %zu trace%s",
                           evaluation->subjects[s].name, failed, evaluation->trace_count,
                           plural(evaluation->trace_count));
        for (size_t t = 0; t < evaluation->trace_count; t++) {
            const result_t *result = evaluation_result(evaluation, s, t);
            if (result->status != STATUS_OK) /* one bug tends to fail every trace */
                write_failure(data, result, shown++ == 0, out);
        }
    }
}

/* Takes the chart's bytes out of *room, or says that there are too few. */
static void write_chart(const chart_data_t *data, chart_maker_t *make, size_t trace, size_t *room,
                        text_t *out)
{
    chart_t chart;
    text_t svg = {0}, why_not = {0};
    if (make(data, trace, &chart, &why_not)) {
        svg_write(&chart, &svg);
        if (svg.length <= *room) {
            text_printf(out, "<div class=\"chart scroll\" tabindex=\"0\">%s</div>\n", svg.bytes);
            *room -= svg.length;
        } else {
            markup_element(out, "p class=\"faint\"",
                           "%s. Left out to keep this file small; mdriver plot draws it.",
                           chart.title);
        }
        chart_free(&chart);
    }
    text_free(&svg);
    text_free(&why_not);
}

static size_t room_after(size_t bytes)
{
    return PAGE_BYTES - min_u64(bytes, PAGE_BYTES);
}

static void write_overview(const report_t *report, const chart_data_t *data, size_t room,
                           text_t *out)
{
    size_t trace = report->evaluation->trace_count == 1 ? 0 : CHART_ALL_TRACES;
    if (evaluation_has(report->evaluation, STAGE_TIME) && report->evaluation->subject_count > 1)
        write_chart(data, chart_tradeoff, trace, &room, out);
    write_chart(data, chart_breakdown, trace, &room, out);
}

/* Each trace has an equal share of the room that those before it have left. */
static void write_traces(const chart_data_t *whole, text_t *out)
{
    chart_data_t data = *whole;
    const evaluation_t *evaluation = data.evaluation;
    markup_element(out, "h2 id=\"traces\"", "Over time");
    for (size_t t = 0; t < evaluation->trace_count; t++) {
        size_t room = room_after(out->length) / (evaluation->trace_count - t);
        text_add(out, t == 0 ? "<details open>" : "<details>");
        markup_element(out, "summary", "%s",
                       chart_data_trace_name(evaluation, &evaluation->traces[t]));
        write_chart(&data, chart_utilization, t, &room, out);
        data.heapmap_bytes = min_u64(whole->heapmap_bytes, room);
        write_chart(&data, chart_heapmap, t, &room, out);
        text_add(out, "</details>\n");
    }
}

/* The picture is of the worst trace, where its payload peaks. */
static bool write_advice(const evaluation_t *evaluation, size_t row, text_t *out, text_t *error)
{
    page_t page = {.out = out, .html = true};
    advice_t advice;
    if (advice_give(&advice, evaluation, row, error)) {
        markup_element(out, "h2", "Advice for %s", evaluation->subjects[row].name);
        advice_write(&advice, &page);
    }
    if (error->length == 0 && advice.worst_count > 0) {
        const result_t *worst = advice.worst->result;
        show_heap(worst, trace_line(worst->trace, worst->trace->peak_request), &page, error);
        text_printf(out, "<button type=\"button\" data-take=\"%td\">Explore that heap</button>\n",
                    worst - evaluation->results);
    }
    advice_free(&advice);
    return error->length == 0;
}

bool comparison_write(const report_t *report, const explorer_t *explorer, text_t *out,
                      text_t *error)
{
    bool all_ok = evaluation_all_ok(report->evaluation);
    text_t style = {0}, heap = {0};
    svg_page_style(&style);
    text_add(&style, html_asset("explorer.css"));
    html_begin(out, "Allocator report", text_string(&style));
    write_machine(out);
    text_printf(out,
                "<nav><a href=\"#comparison\">Comparison</a> %s<a href=\"#explorer\">Heap "
                "explorer</a> <a href=\"#traces\">Over time</a></nav>\n",
                all_ok ? "" : "<a href=\"#failures\" class=\"bad\">Failures</a> ");
    markup_element(out, "h2 id=\"comparison\"", "Comparison");
    page_t page = {.out = out, .html = true};
    report_tables(report, &page);
    report_warnings(report, &page);
    report_scores(report, &(course_lines_t){0}, &page);
    for (size_t s = 0; s < report->evaluation->subject_count && error->length == 0; s++)
        if (advice_applies(report->evaluation, s))
            write_advice(report->evaluation, s, out, error);
    explorer_write(explorer, &heap);
    write_overview(report, explorer->data, room_after(out->length + heap.length), out);
    if (!all_ok)
        write_failures(explorer->data, out);
    text_add(out, text_string(&heap));
    write_traces(explorer->data, out);
    html_end(out);
    text_free(&heap);
    text_free(&style);
    return error->length == 0;
}
