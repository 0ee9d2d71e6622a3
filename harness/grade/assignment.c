/* Hides traces from students, and tells whether a saved grade was made by the same assignment. */
#include "harness/grade/assignment.h"

#include "harness/base/fingerprint.h"
#include "harness/base/paths.h"
#include "harness/evaluate/limits.h"
#include "harness/evaluate/reference.h"
#include "harness/evaluate/suite.h"
#include "harness/subject/build/build.h"
#include "harness/subject/load.h"

#include <stdlib.h>

uint64_t fingerprint_file(uint64_t fingerprint, const char *path)
{
    text_t content = {0}, ignored = {0};
    if (paths_is_regular(path))
        paths_read_file(path, 256 * MIB, &content, &ignored);
    fingerprint = fingerprint_bytes(fingerprint, content.bytes, content.length);
    text_free(&content);
    text_free(&ignored);
    return fingerprint;
}

/* A pattern that hides nothing is a slip which would show a trace to the whole class. */
static bool mark_hidden(assignment_t *assignment, text_t *error)
{
    const strings_t *patterns = &assignment->rules.rubric->hidden;
    for (size_t p = 0; p < patterns->count; p++) {
        bool used = false;
        for (size_t t = 0; t < assignment->listed; t++)
            if (rubric_hides(patterns->items[p], assignment->traces.items[t].name))
                used = assignment->secret[t] = true;
        if (!used) {
            rubric_blame(assignment->rules.rubric, "hidden", patterns->items[p], error);
            return FAIL(error, "\"%s\" is to be hidden, but it matches none of the traces",
                        patterns->items[p]);
        }
    }
    return true;
}

bool assignment_set_traces(assignment_t *assignment, traces_t *traces, text_t *error)
{
    const rubric_t *rubric = assignment->rules.rubric;
    assignment->traces = *traces;
    assignment->listed = traces->count;
    *traces = (traces_t){0};
    assignment->secret =
        memory_new(assignment->listed * (1 + rubric->variants), sizeof *assignment->secret);
    if (!mark_hidden(assignment, error))
        return false;
    for (size_t t = 0, hidden = 0; t < assignment->listed; t++) {
        trace_t *trace = &assignment->traces.items[t];
        strings_add(&assignment->origins, trace->name);
        char *shown = assignment->secret[t] ? text_format("hidden trace %zu", ++hidden)
                                            : memory_copy_string(paths_base_name(trace->name));
        free(trace->name);
        trace->name = shown;
    }
    suite_add_variants(&assignment->traces, &assignment->rules);
    for (size_t number = 1; number <= rubric->variants; number++) {
        for (size_t t = 0; t < assignment->listed; t++) {
            char *origin = text_format("variant %zu of %s", number,
                                       paths_base_name(assignment->origins.items[t]));
            assignment->secret[assignment->origins.count] = true;
            LIST_PUSH(assignment->origins, origin);
        }
    }
    return true;
}

size_t assignment_hidden_count(const assignment_t *assignment)
{
    size_t count = 0;
    for (size_t t = 0; t < assignment->listed; t++)
        count += assignment->secret[t];
    return count;
}

uint64_t assignment_memory(const assignment_t *assignment)
{
    uint64_t most = 0;
    for (size_t t = 0; t < assignment->traces.count; t++)
        most = max_u64(most, limits_for(&assignment->rules, &assignment->traces.items[t]).memory);
    return most;
}

static uint64_t fingerprint_folder(uint64_t fingerprint, const char *folder)
{
    strings_t names = {0};
    text_t ignored = {0};
    paths_list(folder, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (text_ends_with(path, ".h") || text_ends_with(path, ".c") ||
            text_ends_with(path, ".txt") || text_ends_with(path, "akefile"))
            fingerprint = fingerprint_file(fingerprint_string(fingerprint, names.items[i]), path);
        free(path);
    }
    text_free(&ignored);
    strings_free(&names);
    return fingerprint;
}

static uint64_t fingerprint_compilers(uint64_t fingerprint, const assignment_t *assignment)
{
    strings_t compilers = {0};
    text_t ignored = {0};
    build_find_compilers(&compilers, &assignment->rules, &ignored);
    for (size_t i = 0; i < compilers.count; i++) {
        tool_t tool = {0};
        conf_split(&tool.argv, compilers.items[i]);
        strings_add(&tool.argv, "--version");
        if (tool_run(&tool, &ignored))
            fingerprint = fingerprint_string(fingerprint_string(fingerprint, compilers.items[i]),
                                             tool.output);
        tool_free(&tool);
    }
    text_free(&ignored);
    strings_free(&compilers);
    return fingerprint;
}

bool assignment_take_fingerprint(assignment_t *assignment, text_t *error)
{
    const rules_t *rules = &assignment->rules;
    if (rubric_needs_reference(rules->rubric) &&
        (!reference_load(&assignment->reference, rules, &assignment->traces, error) ||
         !evaluate_build(assignment->reference.items, error)))
        return false;
    text_t settings = {0};
    text_printf(&settings, "%s %s %d %d %d %d", rules->course->name, rules->rubric->name,
                sandbox_guards_files(&assignment->sandbox), assignment->sandbox.seccomp,
                (int)assignment->export, (int)assignment->audit);
    rules_write_options(&rules->overrides, true, &settings);
    uint64_t print = fingerprint_file(fingerprint_string(0, settings.bytes), "/proc/self/exe");
    text_free(&settings);
    print = fingerprint_compilers(mix64(print + rules_largest_heap(rules)), assignment);
    if (assignment->rules.rubric->path)
        print = fingerprint_file(print, assignment->rules.rubric->path);
    /* As it was built, so that its headers and helper files are covered too. */
    if (assignment->reference.count > 0 && assignment->reference.items->program)
        print = mix64(print + assignment->reference.items->program->fingerprint);
    if (assignment->rules.course->folder)
        print = fingerprint_file(fingerprint_folder(print, assignment->rules.course->folder),
                                 assignment->rules.course->profile);
    if (rules->course->handout_folder)
        print = fingerprint_folder(print, rules->course->handout_folder);
    for (size_t i = 0; i < rules->course->included.count; i++) {
        char *path = paths_join(rules->course->handout_folder, rules->course->included.items[i]);
        print = fingerprint_file(print, path);
        free(path);
    }
    for (size_t t = 0; t < assignment->listed; t++) {
        const trace_t *trace = &assignment->traces.items[t];
        print = suite_fingerprint(
            fingerprint_string(print + trace->weight, assignment->origins.items[t]), trace);
        print = fingerprint_string(print + trace->heap_limit, trace->setting);
        print = fingerprint_bytes(print, trace->line_runs.items,
                                  trace->line_runs.count * sizeof(line_run_t));
    }
    assignment->fingerprint = print;
    return true;
}

bool assignment_count_reference(assignment_t *assignment, text_t *error)
{
    if (!rubric_needs_cost(assignment->rules.rubric))
        return true;
    assignment->reference_cost =
        evaluation_new(&(plan_t){.subjects = assignment->reference,
                                 .traces = assignment->traces,
                                 .stages = reference_stages(assignment->rules.rubric)});
    return evaluate(&assignment->reference_cost, error) &&
           reference_vet(&assignment->reference_cost, 0, error);
}

plan_t assignment_plan(const assignment_t *assignment, const subjects_t *subjects)
{
    return (plan_t){.subjects = *subjects,
                    .traces = assignment->traces,
                    .variants = assignment->traces.count - assignment->listed,
                    .stages = STAGES_VERDICT | STAGE_TIME | STAGE_SCORE,
                    .stop_at_timeout = true,
                    .audit = assignment->audit,
                    .reference = assignment->reference.items,
                    .reference_results = assignment->reference_cost.results};
}

void assignment_free(assignment_t *assignment)
{
    evaluation_free(&assignment->reference_cost);
    subjects_free(&assignment->reference);
    suite_free(&assignment->traces);
    free(assignment->secret);
    strings_free(&assignment->origins);
    sandbox_free(&assignment->sandbox);
}
