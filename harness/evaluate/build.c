/* The build stage: a submission's width of pointer, and the limit on its globals. The width follows
 * from the file and the rules alone, and never from the traces of the run, so that a file cannot
 * escape a failure by changing it. */
#include "harness/subject/build/build.h"

#include "harness/base/escape.h"
#include "harness/base/units.h"
#include "harness/evaluate/evaluate.h"
#include "harness/evaluate/suite.h"
#include "harness/runner/platform.h"
#include "harness/subject/load.h"
#include "harness/trace/gen/gen.h"

#include <stdlib.h>

#define LOW_HEAP_LIMIT (2 * GIB)
#define GLOBALS_NAMED 5
#define PROBE_STALL_SECONDS 1
/* One bug may fail both widths at nearly the same place, which says nothing for either. */
#define FURTHER 4
#define ALL_THE_WAY (UINT64_MAX / FURTHER)

trace_t evaluate_easy_trace(const rules_t *rules)
{
    trace_t trace = gen_trace(gen_find("random"), &(recipe_t){.ops = 300, .live = 40, .seed = 1});
    suite_shrink(rules, &trace);
    return trace;
}

bool evaluate_try(plan_t plan, const char *lead, text_t *error)
{
    trace_t trace = evaluate_easy_trace(&plan.subjects.items->rules);
    plan.traces = (traces_t){&trace, 1, 1};
    plan.stages = STAGES_VERDICT;
    evaluation_t evaluation = evaluation_new(&plan);
    if (evaluate(&evaluation, error) && !evaluation_all_ok(&evaluation)) {
        const result_t *result = evaluation.results;
        text_printf(error, "%s: ", lead);
        failure_write(&result->failure, DETAIL_FACT | DETAIL_SOURCE, error);
        if (result->output)
            text_printf(error, "\n%s", result->output);
    }
    evaluation_free(&evaluation);
    trace_free(&trace);
    return error->length == 0;
}

static bool has_sanitizer(const rules_t *rules, const char *name)
{
    const strings_t *flags = &rules->overrides.cflags;
    for (size_t i = 0; i < flags->count; i++)
        if (strstr(flags->items[i], "-fsanitize=") && strstr(flags->items[i], name))
            return true;
    return false;
}

/* NULL if 32 bits can be had. */
static const char *obstacle_to_32(const rules_t *rules)
{
    if (!PLATFORM_HAS_32_BITS)
        return "4-byte pointers are made with the x32 instructions, which only x86-64 has";
    if (rules->heap_limit > LOW_HEAP_LIMIT)
        return "with 4-byte pointers the heap limit can be at most 2G";
    if (has_sanitizer(rules, ""))
        return "the sanitizers' libraries need 8-byte pointers";
    return NULL;
}

static void check_globals(subject_t *subject)
{
    const program_t *program = subject->program;
    if (!program || subject->rules.max_globals == NO_GLOBALS_LIMIT)
        return;
    if (has_sanitizer(&subject->rules, "address")) {
        strings_add(&subject->notes,
                    "the limit on globals is not checked, since the address sanitizer pads them");
        return;
    }
    if (program->global_bytes <= subject->rules.max_globals)
        return;
    failure_t *failure = &subject->build_failure;
    failure->kind = FAULT_GLOBALS;
    text_printf(&failure->headline, "it has %s of writable globals, and the limit is %s",
                units_bytes(program->global_bytes).text,
                units_bytes(subject->rules.max_globals).text);
    for (size_t i = 0; i < min_u64(program->globals.count, GLOBALS_NAMED); i++) {
        failure_add(failure, DETAIL_SOURCE, "%12s  ",
                    units_bytes(program->globals.items[i].size).text);
        escape_line(failure_last_line(failure), program->globals.items[i].name);
    }
    failure_add(failure, DETAIL_NEXT_STEP, "keep tables in the heap, or make them const");
}

/* Builds the subject, and finds how many requests of the easy trace it gets through. That trace has
 * no realloc, where bugs are that one width may hide by luck. */
static bool try_width(subject_t *subject, unsigned bits, uint64_t *reach, text_t *why,
                      text_t *error)
{
    *reach = 0;
    if (!build_submission(subject, bits, error))
        return false;
    if (!subject->program || subject->program->global_bytes > RULES_MOST_GLOBALS) {
        text_add(why, "it does not build");
        return true;
    }
    subject_t probed = *subject;
    probed.rules.call_checker = probed.rules.overrides.thorough = false;
    probed.rules.timeout = 0;
    probed.rules.request_timeout = PROBE_STALL_SECONDS;
    trace_t trace = evaluate_easy_trace(&subject->rules);
    plan_t plan = plan_for_one(&probed, &trace, STAGE_CHECK);
    evaluation_t evaluation = evaluation_new(&plan);
    bool done = evaluate(&evaluation, error);
    const failure_t *failure = &evaluation.results->failure;
    *reach = failure->kind == FAULT_NONE ? ALL_THE_WAY : 1 + failure->request;
    text_printf(why, "it fails even on plain mallocs and frees (%s)",
                text_string(&failure->headline));
    evaluation_free(&evaluation);
    trace_free(&trace);
    return done;
}

static bool choose_width(subject_t *subject, const unsigned bits[2], text_t *error)
{
    subject_t other = {.name = memory_copy_string(subject->name),
                       .source = memory_copy_string(subject->source),
                       .rules = subject->rules,
                       .grading = subject->grading};
    strings_add_all(&other.notes, &subject->notes);
    uint64_t first, second = 0;
    text_t why = {0}, ignored = {0};
    bool done = try_width(subject, bits[0], &first, &why, error);
    if (done && first < ALL_THE_WAY)
        done = try_width(&other, bits[1], &second, &ignored, error);
    if (done && second > FURTHER * first) {
        subject_t worse = *subject;
        *subject = other;
        other = worse;
        subject->other_width = true;
        LIST_PUSH(subject->notes,
                  text_format("%u bits are used, because at %u %s; --bits %u shows more", bits[1],
                              bits[0], text_string(&why), bits[0]));
    }
    text_free(&why);
    text_free(&ignored);
    subject_free(&other);
    return done;
}

static void note_no_checker(subject_t *subject)
{
    const strings_t *names = &subject->rules.course->checkers;
    text_t note = {0};
    text_add(&note, "it has no heap checker");
    for (size_t i = 0; i < names->count; i++)
        text_printf(&note, " %s %s", i ? "or" : "named", names->items[i]);
    text_add(&note, ", so -D only verifies the payloads");
    LIST_PUSH(subject->notes, text_take(&note));
}

bool evaluate_build(subject_t *subject, text_t *error)
{
    const rules_t *rules = &subject->rules;
    if (!subject->source || subject->program || !subject_can_run(subject))
        return true;
    if (course_sets_width(&rules->overrides.cflags))
        return FAIL(error, "--cflags cannot set the width of pointers; for -m32 give --bits 32");
    const char *obstacle = obstacle_to_32(rules);
    if (rules->overrides.bits == 32 && obstacle)
        return FAIL(error, "--bits 32 cannot be had: %s", obstacle);

    unsigned bits[2] = {rules->overrides.bits ? (unsigned)rules->overrides.bits : 64, 0}, count = 0;
    for (size_t i = 0; !rules->overrides.bits && i < rules->course->bits.count; i++) {
        unsigned width = strcmp(rules->course->bits.items[i], "32") == 0 ? 32 : 64;
        if (width == 32 && obstacle)
            LIST_PUSH(subject->notes, text_format("it is not tried at 32 bits: %s", obstacle));
        else
            bits[count++] = width;
    }
    if (!(count == 2 ? choose_width(subject, bits, error)
                     : build_submission(subject, bits[0], error)))
        return false;
    check_globals(subject);
    if (subject->program && rules->overrides.thorough && !subject->program->entry.checker)
        note_no_checker(subject);
    return true;
}
