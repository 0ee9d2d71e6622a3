/* An option wins over the rubric, and the rubric over the course. */
#include "harness/subject/rules.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "memlib_control.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* A heap checker at each request takes time in the square of a trace's length. */
#define SECONDS_WITH_CHECKER 600

bool rules_choose_rubric(overrides_t *overrides, const char *name, text_t *error)
{
    overrides->grading = true;
    bool is_file = access(name, F_OK) == 0 && !paths_is_folder(name);
    if (!is_file && strcmp(name, "default") == 0)
        return true;
    if (!is_file && overrides->course && strcmp(overrides->course->name, name) == 0 &&
        overrides->course->handout_folder)
        overrides->rubric = overrides->course->rubric;
    for (size_t i = 0; !is_file && !overrides->rubric && course_at(i); i++)
        if (strcmp(course_at(i)->key, name) == 0)
            overrides->rubric = course_at(i)->rubric;
    if (!overrides->rubric)
        overrides->rubric = rubric_find(name, NULL, error);
    return overrides->rubric != NULL;
}

static bool find_rubric(rules_t *rules, text_t *error)
{
    const overrides_t *overrides = &rules->overrides;
    const course_t *course = rules->course;
    if (!course && !overrides->grading && !overrides->needs_score)
        return true;
    if (!course)
        course = course_find(COURSE_FALLBACK, error);

    if (overrides->rubric)
        rules->rubric = overrides->rubric;
    else if (overrides->grading)
        rules->rubric = course_grading(course, error);
    else if (overrides->checkpoint && course->checkpoint)
        rules->rubric = course->checkpoint;
    else
        rules->rubric = course->rubric;
    if (rules->rubric == course->rubric)
        rules->checkpoint = course->checkpoint;

    if (!rules->rubric || !overrides->grading || rules->rubric->combine != COMBINE_NONE)
        return rules->rubric != NULL;
    rubric_blame(rules->rubric, "combine", NULL, error);
    return FAIL(error, "the rubric %s gives no score, so it cannot grade", rules->rubric->name);
}

static void add_grading_limits(rules_t *rules)
{
    const rubric_t *rubric = rules->rubric;
    if (rubric->max_globals != RUBRIC_UNSET)
        rules->max_globals = rubric->max_globals;
    rules->max_globals = min_u64(rules->max_globals, RULES_MOST_GLOBALS);
    if (rules->timeout <= 0)
        rules->timeout = rubric->timeout;
    if (rules->timeout <= 0 && rules->call_checker)
        rules->timeout = SECONDS_WITH_CHECKER;
    rules->request_timeout = rubric->request_timeout;
    rules->memory = rubric->memory;
}

bool rules_make(rules_t *rules, const course_t *course, bool is_submission,
                const overrides_t *overrides, text_t *error)
{
    *rules = (rules_t){.overrides = *overrides,
                       .course = course,
                       .alignment = course ? course->alignment : DEFAULT_ALIGNMENT,
                       .heap_limit = course ? course->heap_limit : MEMLIB_DEFAULT_LIMIT,
                       .max_globals = course ? course->max_globals : NO_GLOBALS_LIMIT,
                       .timeout = overrides->timeout,
                       .call_checker = overrides->thorough};
    if (overrides->alignment)
        rules->alignment = overrides->alignment;
    if (overrides->heap_limit)
        rules->heap_limit = overrides->heap_limit;
    if (is_submission && course && course->checker_always && !overrides->quiet_checker)
        rules->call_checker = true;
    if (!find_rubric(rules, error))
        return false;
    rules->strict = overrides->strict || (rules->rubric && rules->rubric->strict);
    if (is_submission && overrides->grading && rules->rubric)
        add_grading_limits(rules);
    return true;
}

/* The other half is for the program, the traces, and the records of a replay. */
uint64_t rules_fit_heap(uint64_t size)
{
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) != 0 || space.rlim_cur == RLIM_INFINITY)
        return size;
    return min_u64(size, max_u64(space.rlim_cur / 2 / MIB, 1) * MIB);
}

uint64_t rules_largest_heap(const rules_t *rules)
{
    return rules->overrides.heap_limit ? rules->heap_limit : rules_fit_heap(rules->heap_limit);
}

uint64_t rules_usual_heap_limit(const rules_t *rules, const trace_t *trace)
{
    if (trace->giant)
        return trace->heap_limit;
    if (trace->heap_limit > 0 && !rules->overrides.heap_limit)
        return min_u64(trace->heap_limit, rules->heap_limit);
    return rules->heap_limit;
}

uint64_t rules_heap_limit(const rules_t *rules, const trace_t *trace)
{
    uint64_t usual = rules_usual_heap_limit(rules, trace);
    return trace->giant ? usual : min_u64(usual, rules_largest_heap(rules));
}

bool rules_heap_is_shrunk(const rules_t *rules, uint64_t limit)
{
    return limit < rules->heap_limit && limit == rules_largest_heap(rules);
}

void rules_describe_shrinking(const rules_t *rules, text_t *out)
{
    text_printf(out, "the heap is limited to %s, and not the usual %s, to fit under ulimit -v",
                units_option(rules_largest_heap(rules)).text, units_option(rules->heap_limit).text);
}

bool rules_give_marks(const rules_t *rules)
{
    return rules->overrides.grading || rules->overrides.needs_score;
}

void rules_write_option(text_t *out, const char *name, const char *value)
{
    text_printf(out, " %s ", name);
    escape_shell(out, value);
}

void rules_write_options(const overrides_t *overrides, bool is_submission, text_t *out)
{
    if (overrides->alignment)
        rules_write_option(out, "--align", units_option(overrides->alignment).text);
    if (overrides->heap_limit)
        rules_write_option(out, "--heap-limit", units_option(overrides->heap_limit).text);
    if (is_submission && overrides->bits)
        rules_write_option(out, "--bits", units_option(overrides->bits).text);
    if (is_submission && overrides->compiler)
        rules_write_option(out, "--cc", overrides->compiler);
    for (size_t i = 0; is_submission && i < overrides->cflags.count; i++)
        rules_write_option(out, "--cflags", overrides->cflags.items[i]);
    if (is_submission && overrides->quiet_checker)
        text_add(out, " -q");
    if (overrides->thorough)
        text_add(out, " -D");
    if (overrides->strict)
        text_add(out, " --strict");
    if (overrides->timeout > 0)
        text_printf(out, " -s %.*f", overrides->timeout == floor(overrides->timeout) ? 0 : 3,
                    overrides->timeout);
}
