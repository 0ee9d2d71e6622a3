/* Expands a Makefile's text: variables, and the functions that work on words. */
#include "harness/subject/handout/make.h"

#include "harness/base/lines.h"
#include "harness/base/paths.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define MOST_DEPTH 32
#define MOST_ARGUMENTS 3

const char *make_find(const char *at, const char *wanted)
{
    for (unsigned depth = 0; *at && (depth > 0 || !strchr(wanted, *at)); at++) {
        depth += *at == '(' || *at == '{';
        depth -= depth > 0 && (*at == ')' || *at == '}');
    }
    return at;
}

char *make_stem(const char *pattern, const char *word)
{
    size_t before = strcspn(pattern, "%"), length = strlen(word), fixed = strlen(pattern) - 1;
    if (!pattern[before])
        return strcmp(pattern, word) == 0 ? memory_copy_string("") : NULL;
    if (length < fixed || strncmp(pattern, word, before) != 0 ||
        !text_ends_with(word, pattern + before + 1))
        return NULL;
    return text_format("%.*s", (int)(length - fixed), word + before);
}

char *make_fill(const char *pattern, const char *stem)
{
    const char *mark = strchr(pattern, '%');
    if (!mark)
        return memory_copy_string(pattern);
    return text_format("%.*s%s%s", (int)(mark - pattern), pattern, stem, mark + 1);
}

/* A function's expanded arguments, and its result. */
typedef struct {
    make_t *make;
    char *arguments[MOST_ARGUMENTS];
    text_t result;
} call_t;

/* Takes over the word. */
static void give(call_t *call, char *word)
{
    if (make_spend(call->make, strlen(word) + 1))
        text_printf(&call->result, "%s%s", call->result.length ? " " : "", word);
    free(word);
}

static void word_patsubst(call_t *call, const char *word)
{
    char *stem = make_stem(call->arguments[0], word);
    give(call, stem ? make_fill(call->arguments[1], stem) : memory_copy_string(word));
    free(stem);
}

static bool is_listed(call_t *call, const char *word)
{
    strings_t patterns = {0};
    if (make_spend(call->make, strlen(call->arguments[0])))
        conf_split(&patterns, call->arguments[0]);
    char *stem = NULL;
    for (size_t i = 0; i < patterns.count && !stem; i++)
        stem = make_stem(patterns.items[i], word);
    bool listed = stem != NULL;
    free(stem);
    strings_free(&patterns);
    return listed;
}

static void word_filter(call_t *call, const char *word)
{
    if (is_listed(call, word))
        give(call, memory_copy_string(word));
}

static void word_filter_out(call_t *call, const char *word)
{
    if (!is_listed(call, word))
        give(call, memory_copy_string(word));
}

static void word_addprefix(call_t *call, const char *word)
{
    give(call, text_format("%s%s", call->arguments[0], word));
}

static void word_addsuffix(call_t *call, const char *word)
{
    give(call, text_format("%s%s", word, call->arguments[0]));
}

static void word_notdir(call_t *call, const char *word)
{
    give(call, memory_copy_string(paths_base_name(word)));
}

static void word_basename(call_t *call, const char *word)
{
    const char *dot = strrchr(paths_base_name(word), '.');
    give(call, text_format("%.*s", (int)(dot ? (size_t)(dot - word) : strlen(word)), word));
}

static void word_strip(call_t *call, const char *word)
{
    give(call, memory_copy_string(word));
}

/* Only the handout's own C files are the same wherever it is copied. The allocator counts as there,
 * since a teacher's copy may lack it. */
static void word_wildcard(call_t *call, const char *word)
{
    word += strncmp(word, "./", 2) == 0 ? 2 : 0;
    if (strchr(word, '/') || !(text_ends_with(word, ".c") || text_ends_with(word, ".h"))) {
        give(call, memory_copy_string(MAKE_UNKNOWN));
        return;
    }
    strings_t names = {0};
    text_t ignored = {0};
    if (make_spend(call->make, 1000))
        paths_list(call->make->folder, &names, &ignored);
    if (!strings_have(&names, call->make->source))
        strings_add(&names, call->make->source);
    for (size_t i = 0; i < names.count; i++)
        if (fnmatch(word, names.items[i], 0) == 0)
            give(call, memory_copy_string(names.items[i]));
    strings_free(&names);
    text_free(&ignored);
}

static void whole_subst(call_t *call, const char *text)
{
    const char *from = call->arguments[0], *to = call->arguments[1];
    if (!*from)
        text_printf(&call->result, "%s%s", text, to);
    else if (make_spend(call->make, strlen(text) * strlen(to)))
        text_add_replacing(&call->result, text, from, to);
}

static void whole_findstring(call_t *call, const char *text)
{
    text_add(&call->result, strstr(text, call->arguments[0]) ? call->arguments[0] : "");
}

static void whole_if(call_t *call, const char *otherwise)
{
    text_add(&call->result, *lines_skip_space(call->arguments[0]) ? call->arguments[1] : otherwise);
}

static void whole_shell(call_t *call, const char *command)
{
    const char *answer = target_answer(command);
    text_add(&call->result, answer ? answer : MAKE_UNKNOWN);
}

typedef struct {
    const char *name;
    size_t argument_count;
    size_t must_know; /* how many of the first arguments must hold nothing unknown */
    bool by_word;     /* it is applied to each word of the last argument, and not to the whole */
    void (*apply)(call_t *call, const char *last); /* NULL for one that gives nothing */
} function_t;

static const function_t functions[] = {
    {"patsubst", 3, 1, true, word_patsubst},
    {"filter", 2, 2, true, word_filter},
    {"filter-out", 2, 1, true, word_filter_out},
    {"addprefix", 2, 0, true, word_addprefix},
    {"addsuffix", 2, 0, true, word_addsuffix},
    {"notdir", 1, 0, true, word_notdir},
    {"basename", 1, 0, true, word_basename},
    {"strip", 1, 0, true, word_strip},
    {"wildcard", 1, 1, true, word_wildcard},
    {"subst", 3, 1, false, whole_subst},
    {"findstring", 2, 2, false, whole_findstring},
    {"if", 3, 1, false, whole_if},
    {"shell", 1, 0, false, whole_shell},
    {"info", 1, 0, false, NULL},
    {"warning", 1, 0, false, NULL},
    {"error", 1, 0, false, NULL},
};

/* Frees the arguments. */
static char *finish_call(call_t *call, const function_t *function)
{
    bool is_known = true;
    for (size_t i = 0; i < MOST_ARGUMENTS && i < function->must_know; i++)
        is_known = is_known && !strstr(call->arguments[i], MAKE_UNKNOWN);
    const char *last = call->arguments[function->argument_count - 1];
    strings_t words = {0};
    if (!is_known)
        text_add(&call->result, MAKE_UNKNOWN);
    else if (function->by_word)
        conf_split(&words, last);
    else
        strings_add(&words, last);
    for (size_t i = 0; function->apply && i < words.count && make_spend(call->make, 1); i++)
        function->apply(call, words.items[i]);
    strings_free(&words);
    for (size_t i = 0; i < MOST_ARGUMENTS; i++)
        free(call->arguments[i]);
    return text_take(&call->result);
}

static const function_t *find_function(const char *name, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (strlen(functions[i].name) == length && strncmp(functions[i].name, name, length) == 0)
            return &functions[i];
    return NULL;
}

static char *expand(make_t *make, const char *start, const char *end, unsigned depth);

static char *expand_function(make_t *make, const char *text, unsigned depth)
{
    const char *at = strchr(text, ' ');
    const function_t *function = find_function(text, (size_t)(at - text));
    if (!function)
        return memory_copy_string(MAKE_UNKNOWN);
    call_t call = {.make = make};
    at = lines_skip_space(at);
    for (size_t i = 0; i < MOST_ARGUMENTS; i++) {
        const char *end = make_find(at, i + 1 < function->argument_count ? "," : "");
        call.arguments[i] = expand(make, at, end, depth);
        at = end + (*end != '\0');
    }
    return finish_call(&call, function);
}

/* Of a name, or of one with a substitution, such as SOURCES:.c=.o. */
static char *expand_variable(make_t *make, const char *text, unsigned depth)
{
    const char *colon = make_find(text, ":"), *equals = make_find(colon, "=");
    char *name = expand(make, text, colon, depth);
    const char *value = definitions_get(&make->variables, name);
    if (!value)
        value = strstr(name, MAKE_UNKNOWN) ? MAKE_UNKNOWN : "";
    char *expanded = strings_have(&make->simple, name)
                         ? memory_copy_string(value)
                         : expand(make, value, strchr(value, '\0'), depth);
    free(name);
    if (!*equals)
        return expanded;
    char *from = expand(make, colon + 1, equals, depth);
    char *to = expand(make, equals + 1, strchr(equals, '\0'), depth);
    const char *lead = strchr(from, '%') ? "" : "%";
    call_t call = {
        .make = make,
        .arguments = {text_format("%s%s", lead, from), text_format("%s%s", lead, to), expanded}};
    free(from);
    free(to);
    return finish_call(&call, find_function("patsubst", strlen("patsubst")));
}

static char *expand(make_t *make, const char *start, const char *end, unsigned depth)
{
    if (depth == MOST_DEPTH)
        return memory_copy_string(MAKE_UNKNOWN);
    text_t out = {0};
    for (const char *at = start; at < end && make_spend(make, 1); at++) {
        if (*at != '$' || at + 1 == end || *++at == '$') {
            text_append(&out, at, 1);
            continue;
        }
        bool bracketed = *at == '(' || *at == '{';
        const char *name = at + bracketed;
        at = bracketed ? make_find(name, ")}") : at;
        char *text = text_format("%.*s", bracketed ? (int)(at - name) : 1, name);
        char *value = *make_find(text, " :") == ' ' ? expand_function(make, text, depth + 1)
                                                    : expand_variable(make, text, depth + 1);
        if (make_spend(make, strlen(text) + strlen(value) + make->variables.count / 16))
            text_add(&out, value);
        free(value);
        free(text);
    }
    return text_take(&out);
}

char *make_expand(make_t *make, const char *start, const char *end)
{
    return expand(make, start, end, 0);
}

void make_expand_words(make_t *make, const char *start, const char *end, strings_t *words)
{
    char *text = make_expand(make, start, end);
    conf_split(words, text);
    free(text);
}
