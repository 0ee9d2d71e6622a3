/* Reads a rubric by a table of its keys, and refuses the settings that would give wrong marks. */
#include "harness/subject/rubric.h"

#include "harness/base/lines.h"
#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/subject/builtin.h"

#include <ctype.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const figure_names[FIGURE_COUNT] = {
    "score",       "util",       "thru",      "utilization",         "kops",
    "errors",      "passed",     "traces",    "util_percent",        "thru_percent",
    "pass_points", "checkpoint", "mean_util", "utilization_overall", "speed_overall"};

bool rubric_fill_line(text_t *out, const char *line, const double figures[FIGURE_COUNT])
{
    for (const char *at = line; *at; at++) {
        if (*at != '{' || !isalpha((unsigned char)at[1])) {
            text_append(out, at, 1);
            continue;
        }
        size_t length = strcspn(++at, ".^}"), figure = 0;
        while (figure < FIGURE_COUNT &&
               (strncmp(figure_names[figure], at, length) != 0 || figure_names[figure][length]))
            figure++;
        at += length;
        bool has_decimals = at[0] == '.' && isdigit((unsigned char)at[1]);
        int decimals = has_decimals ? at[1] - '0' : 0;
        at += has_decimals ? 2 : 0;
        bool rounds_up = *at == '^';
        at += rounds_up;
        if (*at != '}' || figure == FIGURE_COUNT || isnan(figures[figure]))
            return false;
        text_printf(out, "%.*f", decimals,
                    rounds_up ? ceil(figures[figure] - 1e-9) + 0.0 : figures[figure]);
    }
    return true;
}

static const char *vet_line(const char *value)
{
    text_t filled = {0};
    bool good = rubric_fill_line(&filled, value, (double[FIGURE_COUNT]){0});
    text_free(&filled);
    static text_t wanted;
    wanted.length = 0;
    for (size_t i = 0; !good && i < FIGURE_COUNT; i++)
        text_printf(&wanted, "%s {%s}", i == 0 ? "text with any of" : ",", figure_names[i]);
    return good ? NULL : text_string(&wanted);
}

/* A percentage where a fraction is meant would quietly give everyone 0. */
static const char *vet_fractions(const char *value)
{
    strings_t words = {0};
    conf_split(&words, value);
    double number = 0;
    bool good = units_parse_decimal(words.items[words.count - 1], &number) && number <= 1;
    strings_free(&words);
    return good ? NULL : "given as a fraction of 1, such as 0.75";
}

static const char *vet_positive(const char *value)
{
    return strpbrk(value, "123456789") ? NULL : "more than 0";
}

static const char *vet_schema(const char *value)
{
    return strcmp(value, "1") == 0 ? NULL : "1; a later one needs a later mdriver";
}

static const char *vet_variants(const char *value)
{
    uint64_t count;
    return units_parse_count(value, &count) && count <= 16 ? NULL : "from 0 to 16";
}

static const char *vet_memory(const char *value)
{
    uint64_t size;
    return units_parse_size(value, &size) && size >= 32 * MIB && size <= 1024 * GIB
               ? NULL
               : "from 32M to 1T";
}

static const char *vet_problem(const char *value)
{
    return strchr(value, ':') ? "free of colons, which break Autolab's parser" : NULL;
}

static const char *vet_reference(const char *value)
{
    return builtin_find(value) || strpbrk(value, "./")
               ? NULL
               : "an allocator from `mdriver list`, or a C file";
}

#define AT(member) offsetof(rubric_t, member)
static const conf_field_t fields[] = {
    {"schema", CONF_SIZE, AT(schema), NULL, vet_schema},
    {"combine", CONF_CHOICE, AT(combine), "sum per-trace geometric none", NULL},
    {"failure", CONF_CHOICE, AT(failure), "zero-all zero-trace", NULL},
    {"whole_points", CONF_BOOL, AT(whole_points), NULL, NULL},
    {"utilization_points", CONF_NUMBER, AT(utilization_points), NULL, NULL},
    {"utilization_ramp", CONF_RAMP, AT(utilization_ramp), NULL, vet_fractions},
    {"utilization_mean", CONF_CHOICE, AT(utilization_mean), "arithmetic geometric whole-percent",
     NULL},
    {"utilization_floor", CONF_SIZE, AT(utilization_floor), NULL, NULL},
    {"min_utilization", CONF_NUMBER, AT(min_utilization), NULL, vet_fractions},
    {"speed_points", CONF_NUMBER, AT(speed_points), NULL, NULL},
    {"speed_ramp", CONF_RAMP, AT(speed_ramp), NULL, NULL},
    {"speed", CONF_CHOICE, AT(speed), "kops ratio cost", NULL},
    {"speed_mean", CONF_CHOICE, AT(speed_mean), "harmonic total geometric arithmetic", NULL},
    {"reference", CONF_WORD, AT(reference), NULL, vet_reference},
    {"reference_scale", CONF_NUMBER, AT(reference_scale), NULL, vet_positive},
    {"reference_cap", CONF_NUMBER, AT(reference_cap), NULL, vet_positive},
    {"line", CONF_LINES, AT(lines), NULL, vet_line},
    {"failure_line", CONF_LINES, AT(failure_lines), NULL, vet_line},
    {"hidden", CONF_WORDS, AT(hidden), NULL, NULL},
    {"variants", CONF_SIZE, AT(variants), NULL, vet_variants},
    {"variant_seed", CONF_SIZE, AT(variant_seed), NULL, NULL},
    {"variant_share", CONF_NUMBER, AT(variant_share), NULL, vet_fractions},
    {"max_globals", CONF_SIZE, AT(max_globals), NULL, NULL},
    {"memory", CONF_SIZE, AT(memory), NULL, vet_memory},
    {"timeout", CONF_NUMBER, AT(timeout), NULL, vet_positive},
    {"request_timeout", CONF_NUMBER, AT(request_timeout), NULL, vet_positive},
    {"late_penalty", CONF_NUMBER, AT(late_penalty), NULL, vet_fractions},
    {"late_grace", CONF_DURATION, AT(late_grace), NULL, NULL},
    {"problem", CONF_LINES, AT(problem), NULL, vet_problem},
    {"strict", CONF_BOOL, AT(strict), NULL, NULL},
    {"advice", CONF_BOOL, AT(advice), NULL, NULL},
    {"round_up", CONF_BOOL, AT(round_up), NULL, NULL},
    {"correctness_points", CONF_NUMBER, AT(correctness_points), NULL, NULL},
    {"mean_utilization_points", CONF_NUMBER, AT(mean_utilization_points), NULL, NULL},
    {"mean_utilization_as", CONF_CHOICE, AT(mean_utilization_as), "geometric utah", NULL},
    {"utilization_threshold", CONF_NUMBER, AT(utilization_threshold), NULL, vet_fractions},
    {"utilization_since_growth", CONF_BOOL, AT(utilization_since_growth), NULL, NULL},
    {"min_speed", CONF_NUMBER, AT(min_speed), NULL, NULL},
    {"pass_points", CONF_NUMBER, AT(pass_points), NULL, NULL},
    {"autolab_threshold", CONF_NUMBER, AT(autolab_threshold), NULL, NULL},
    {NULL, CONF_WORD, 0, NULL, NULL},
};

bool rubric_line_sets(const char *line, const char *key, const char *word)
{
    line = lines_skip_space(line);
    return strncasecmp(line, key, strlen(key)) == 0 &&
           *lines_skip_space(line + strlen(key)) == '=' && (!word || strstr(line, word));
}

void rubric_blame(const rubric_t *rubric, const char *key, const char *word, text_t *error)
{
    FILE *file = rubric->path ? fopen(rubric->path, "rb") : NULL;
    if (!file)
        return;
    lines_t *lines = lines_open(file, rubric->path);
    text_t ignored = {0};
    bool found = false;
    for (char *line; !found && lines_next(lines, &line, &ignored) == LINES_LINE;)
        found = rubric_line_sets(line, key, word);
    text_printf(error, "%s:%" PRIu64 ": ", rubric->path, found ? lines_number(lines) : 1);
    text_free(&ignored);
    lines_close(lines);
    fclose(file);
}

static bool refuse(const rubric_t *rubric, const char *key, const char *cause, text_t *error)
{
    rubric_blame(rubric, key, NULL, error);
    return FAIL(error, "%s", cause);
}

/* A reference that is a file is looked for beside the rubric, and then from here. */
static bool find_reference(rubric_t *rubric, text_t *error)
{
    if (!rubric->reference || builtin_find(rubric->reference))
        return true;
    char *folder = paths_folder_of(rubric->path ? rubric->path : "."),
         *beside = paths_join(folder, rubric->reference);
    free(folder);
    if (*rubric->reference != '/' && paths_is_regular(beside)) {
        free(rubric->reference);
        rubric->reference = beside;
        return true;
    }
    free(beside);
    return !text_ends_with(rubric->reference, ".c") || paths_is_regular(rubric->reference) ||
           refuse(rubric, "reference", "the reference is no file, beside the rubric or here",
                  error);
}

static bool read_rubric(rubric_t *rubric, const char *path, const char *name, text_t *error)
{
    *rubric = (rubric_t){.name = memory_copy_string(path ? path : name),
                         .utilization_ramp = {0, 1},
                         .speed_ramp = {0, 1},
                         .advice = true,
                         .reference_scale = 1,
                         .variant_seed = 1,
                         .variant_share = 0.5,
                         .max_globals = RUBRIC_UNSET,
                         .memory = 512 * MIB,
                         .request_timeout = 3,
                         .reference_cap = (double)INFINITY};
    rubric->path = path ? rubric->name : NULL;
    if (!conf_read(path, name, fields, rubric, error))
        return false;
    if (rubric->combine != COMBINE_NONE && rubric_max_score(rubric) <= 0)
        return refuse(rubric, "utilization_points",
                      "there are no points to give; set utilization_points or speed_points", error);
    if (rubric->combine != COMBINE_SUM &&
        (rubric->mean_utilization_points > 0 || rubric->utilization_threshold > 0))
        return refuse(rubric, "combine",
                      "mean_utilization_points and utilization_threshold need \"combine = sum\"",
                      error);
    if (rubric->speed != SPEED_KOPS && !rubric->reference)
        return refuse(rubric, "speed",
                      "this measure of speed needs a reference, as in \"reference = tlsf\"", error);
    /* Any allocator makes a thousand requests a second, so everyone would get every point. */
    if (rubric->speed == SPEED_KOPS && rubric->speed_points > 0 && rubric->speed_ramp.high <= 1)
        return refuse(rubric, "speed_points",
                      "points for speed need a measure: \"speed = cost\" with a reference, or a "
                      "speed_ramp in Kops/s",
                      error);
    return find_reference(rubric, error);
}

const rubric_t *rubric_find(const char *path, const char *name, text_t *error)
{
    static LIST_OF(rubric_t *) known;
    for (size_t i = 0; i < known.count; i++)
        if (!known.items[i]->path == !path && strcmp(known.items[i]->name, path ? path : name) == 0)
            return known.items[i];
    rubric_t *rubric = memory_new(1, sizeof *rubric);
    if (read_rubric(rubric, path, name, error))
        return LIST_PUSH(known, rubric);
    conf_free(fields, rubric);
    free(rubric->name);
    free(rubric);
    return NULL;
}

bool rubric_hides(const char *pattern, const char *path)
{
    return fnmatch(pattern, paths_base_name(path), 0) == 0 || fnmatch(pattern, path, 0) == 0;
}
