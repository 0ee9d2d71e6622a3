/* Limits follow from the rules and the one trace, whichever other traces are in the run. */
#include "harness/evaluate/limits.h"

#include "harness/base/units.h"
#include "harness/runner/pattern.h"
#include "harness/trace/cursor.h"

#define SECONDS_PER_MILLION_REQUESTS 60.0
#define STALL_SECONDS 3.0
#define GIANT_MEMORY (768 * MIB)

/* Of a huge block, a checked pass writes little. */
static uint64_t bytes_written(uint64_t size, const void *context)
{
    (void)context;
    return min_u64(size, PATTERN_WHOLE_LIMIT);
}

/* Without a timeout, the limit is generous, but a single request that stalls is soon a hang. */
limits_t limits_for(const rules_t *rules, const trace_t *trace)
{
    limits_t limits = {rules->timeout, rules->request_timeout, 0};
    if (trace->giant)
        limits.memory = GIANT_MEMORY;
    else if (rules->memory > 0)
        limits.memory = rules->memory + trace_peak(trace, bytes_written, NULL);
    if (rules->timeout > 0)
        return limits;
    double touching = (double)min_u64(trace->peak_payload, trace->giant ? GIANT_MEMORY : 16 * GIB) /
                      SLOWEST_BYTES_PER_SECOND;
    double millions = (double)max_u64(trace->requests.count, 1000000) / 1e6;
    if (rules->call_checker && limits.stall == 0) { /* time in the square of the trace's length */
        limits.stall = (rules->overrides.thorough ? 10 : 2) * STALL_SECONDS + touching;
        return limits;
    }
    limits.total = SECONDS_PER_MILLION_REQUESTS * millions + touching;
    limits.stall = (limits.stall > 0 ? limits.stall : STALL_SECONDS) + touching;
    return limits;
}

/* NULL if the result kept within them. */
static char *find_overrun(const result_t *result)
{
    const limits_t *used = &result->usage;
    limits_t limits = limits_for(&result->subject->grading, result->trace);
    if (limits.total > 0 && used->total > limits.total)
        return text_format("%s took %.3g seconds, and the limit is %.3g", result->trace->name,
                           used->total, limits.total);
    if (limits.stall > 0 && used->stall > limits.stall)
        return text_format("one request of %s took %.3g seconds, and the limit is %.3g",
                           result->trace->name, used->stall, limits.stall);
    if (used->memory > limits.memory)
        return text_format("it held %s of memory on %s, and the limit is %s",
                           units_size(used->memory).text, result->trace->name,
                           units_size(limits.memory).text);
    return NULL;
}

void limits_find_breaches(const evaluation_t *evaluation, size_t index, strings_t *breaches)
{
    const subject_t *subject = &evaluation->subjects[index];
    const program_t *program = subject->program;
    if (!program || !subject_can_run(subject) || subject->rules.overrides.grading ||
        !subject->grading.rubric)
        return;
    if (program->global_bytes > subject->grading.max_globals)
        LIST_PUSH(*breaches, text_format("it has %s of writable globals, and the limit is %s",
                                         units_bytes(program->global_bytes).text,
                                         units_bytes(subject->grading.max_globals).text));
    if (program->outside_call)
        LIST_PUSH(*breaches,
                  text_format("it may call %s, which the sandbox stops", program->outside_call));
    char *overrun = NULL;
    for (size_t t = 0; !overrun && t < evaluation->trace_count; t++)
        if (evaluation_result(evaluation, index, t)->status == STATUS_OK)
            overrun = find_overrun(evaluation_result(evaluation, index, t));
    if (overrun)
        LIST_PUSH(*breaches, overrun);
}
