/* Reads a Makefile, and those that it includes, into variables and rules. */
#include "harness/subject/handout/make.h"

#include "harness/base/lines.h"
#include "harness/base/paths.h"

#include <stdlib.h>
#include <string.h>

#define MOST_INCLUDED 16
#define GOAL ".DEFAULT_GOAL"

typedef struct {
    make_t *make;
    conditions_t conditions;
    bool in_rule;   /* a line that starts with a tab is of the last rule's recipe */
    text_t defined; /* a `define` so far, as an assignment */
    text_t *error;
} reader_t;

static bool starts_with_word(const char *line, const char *word)
{
    return strncmp(line, word, strlen(word)) == 0 && strchr(" (", line[strlen(word)]);
}

static void mark(strings_t *names, const char *name, bool is_marked)
{
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], name) == 0) {
            free(names->items[i]);
            names->items[i] = names->items[--names->count];
        }
    }
    if (is_marked)
        strings_add(names, name);
}

/* `kind` is the first character of the operator. */
static void set_variable(make_t *make, const char *name, char kind, const char *text)
{
    const char *old = definitions_get(&make->variables, name);
    if (kind == '?' && old)
        return;
    bool appends = kind == '+' && old;
    bool is_simple = kind == ':' || (appends && strings_have(&make->simple, name));
    char *added = is_simple ? make_expand(make, text, strchr(text, '\0'))
                            : memory_copy_string(kind == '!' ? MAKE_UNKNOWN : text);
    char *value = appends && *old ? text_format("%s %s", old, added) : memory_copy_string(added);
    if (make_spend(make, strlen(value)))
        definitions_set(&make->variables, name, value);
    mark(&make->simple, name, is_simple);
    free(value);
    free(added);
}

void make_assign(make_t *make, const char *line)
{
    const char *equals = make_find(line, "="), *end = equals;
    while (end > line && strchr("+?:!", end[-1]))
        end--;
    strings_t words = {0}; /* the name is the last, after any `override` or `export` */
    make_expand_words(make, line, end, &words);
    const char *name = words.count ? words.items[words.count - 1] : "";
    bool overrides = strings_have(&words, "override");
    if (overrides)
        mark(&make->overriding, name, true);
    if (*equals && (overrides || !strings_have(&make->overriding, name)))
        set_variable(make, name, *end, lines_skip_space(equals + 1));
    strings_free(&words);
}

static char *expand_operand(make_t *make, const char *start, const char *end)
{
    start = lines_skip_space(start);
    while (end > start && end[-1] == ' ')
        end--;
    bool quoted = end - start >= 2 && strchr("\"'", *start) && end[-1] == *start;
    return make_expand(make, start + quoted, end - quoted);
}

/* `line` is the directive and what follows it. */
static bool holds(make_t *make, const char *line)
{
    bool negated = strncmp(line, "ifn", 3) == 0;
    bool compares = strncmp(line + 2 + negated, "eq", 2) == 0;
    const char *at = lines_skip_space(line + strcspn(line, " ("));
    bool bracketed = *at == '(';
    const char *middle = make_find(at + bracketed, bracketed ? "," : " ");
    char *left = expand_operand(make, at + bracketed, middle);
    middle += *middle != '\0';
    char *right = expand_operand(make, middle, make_find(middle, ")"));
    const char *value = compares ? left : definitions_get(&make->variables, left);
    bool truth = compares ? strcmp(left, right) == 0 : value && *value;
    if ((value && strstr(value, MAKE_UNKNOWN)) || strstr(right, MAKE_UNKNOWN))
        truth = make->guesses >> (make->guess_count++ % MAKE_MOST_GUESSES) & 1;
    free(left);
    free(right);
    return truth != negated;
}

static bool is_condition(const char *line)
{
    return starts_with_word(line, "ifeq") || starts_with_word(line, "ifneq") ||
           starts_with_word(line, "ifdef") || starts_with_word(line, "ifndef");
}

static void read_prerequisites(make_t *make, make_rule_t *rule, const char *at)
{
    const char *end = make_find(at, ";"), *colon = make_find(at, ":;");
    if (colon < end) {
        rule->pattern = expand_operand(make, at, colon);
        at = colon + 1;
    }
    make_expand_words(make, at, end, &rule->prerequisites);
    if (*end)
        strings_add(&rule->recipe, end + 1);
    if (rule->targets.count == 1 && strcmp(rule->targets.items[0], ".c.o") == 0) {
        strings_free(&rule->targets);
        strings_free(&rule->prerequisites);
        strings_add(&rule->targets, "%.o");
        strings_add(&rule->prerequisites, "%.c");
    }
}

static void read_rule(reader_t *reader, const char *line, const char *colon)
{
    make_t *make = reader->make;
    make_rule_t rule = {0};
    make_expand_words(make, line, colon, &rule.targets);
    const char *rest = colon + strspn(colon, ":");
    reader->in_rule = *make_find(rest, "=;") != '=';
    if (reader->in_rule)
        read_prerequisites(make, &rule, rest);
    else
        rule.assignment = memory_copy_string(rest);
    const char *goal = definitions_get(&make->variables, GOAL);
    const char *first = rule.targets.count > 0 ? rule.targets.items[0] : "%";
    if (reader->in_rule && !(goal && *goal) && *first != '.' && !strchr(first, '%'))
        definitions_set(&make->variables, GOAL, first);
    LIST_PUSH(make->rules, rule);
}

static bool read_file(make_t *make, const char *path, text_t *error);

/* A file outside the handout would not go with a copy of it, so it is not read. One that lists the
 * headers of an object holds no flags. */
static void include(reader_t *reader, const char *name, bool is_optional)
{
    make_t *make = reader->make;
    name += strncmp(name, "./", 2) == 0 ? 2 : 0;
    if (text_ends_with(name, ".d") || strstr(name, ".dep") || strings_have(&make->included, name))
        return;
    char *path = paths_join(make->folder, name);
    bool is_inside = *name != '/' && !strstr(name, "..") && !strpbrk(name, MAKE_UNKNOWN "*");
    if (is_inside && paths_is_regular(path) && make->included.count < MOST_INCLUDED) {
        strings_add(&make->included, name);
        read_file(make, path, reader->error);
    } else if (!is_optional || !is_inside || paths_exists(path)) {
        make->has_gaps = true;
    }
    free(path);
}

/* A line that is no part of a conditional, a recipe or a `define`. */
static void read_statement(reader_t *reader, const char *line)
{
    const char *sign = make_find(line, ":="), *end = strchr(line, '\0');
    bool is_optional = starts_with_word(line, "-include") || starts_with_word(line, "sinclude");
    strings_t words = {0};
    reader->in_rule = false;
    if (is_optional || starts_with_word(line, "include")) {
        make_expand_words(reader->make, line + strcspn(line, " "), end, &words);
        for (size_t i = 0; i < words.count; i++)
            include(reader, words.items[i], is_optional);
    } else if (sign[strspn(sign, ":")] == '=') {
        make_assign(reader->make, line);
    } else if (*sign) {
        read_rule(reader, line, sign);
    } else if (strstr(line, "(eval ") || strstr(line, "(call ")) {
        reader->make->has_gaps = true;
    }
    strings_free(&words);
}

static void read_definition(reader_t *reader, const char *line)
{
    text_t *defined = &reader->defined;
    if (defined->length == 0) {
        text_printf(defined, "%s%s", line + strlen("define"), strchr(line, '=') ? "" : " =");
    } else if (!starts_with_word(line, "endef")) {
        text_printf(defined, "%s%s", text_ends_with(text_string(defined), "=") ? " " : "\n", line);
    } else {
        if (!reader->conditions.skipping)
            make_assign(reader->make, text_string(defined));
        text_free(defined);
    }
}

static void read_line(reader_t *reader, char *whole)
{
    make_t *make = reader->make;
    conditions_t *conditions = &reader->conditions;
    if (*whole == '\t' && reader->in_rule && reader->defined.length == 0) {
        if (!conditions->skipping)
            strings_add(&make->rules.items[make->rules.count - 1].recipe, whole + 1);
        return;
    }
    whole[strcspn(whole, "#")] = '\0';
    const char *line = lines_skip_space(whole);
    if (reader->defined.length > 0 || starts_with_word(line, "define")) {
        read_definition(reader, line);
    } else if (is_condition(line)) {
        conditions_if(conditions, !conditions->skipping && holds(make, line));
    } else if (starts_with_word(line, "else")) {
        const char *rest = lines_skip_space(line + strlen("else"));
        conditions_else(conditions, !is_condition(rest) || holds(make, rest));
    } else if (starts_with_word(line, "endif")) {
        conditions_end(conditions);
    } else if (*line && !conditions->skipping) {
        read_statement(reader, line);
    }
}

static bool read_file(make_t *make, const char *path, text_t *error)
{
    reader_t reader = {.make = make, .error = error};
    strings_t lines = {0};
    definitions_read_lines(path, &lines, error);
    for (size_t i = 0; i < lines.count && error->length == 0; i++)
        read_line(&reader, lines.items[i]);
    strings_free(&lines);
    text_free(&reader.defined);
    return error->length == 0;
}

bool make_read(make_t *make, text_t *error)
{
    static const char *const built_in[] = {
        "CC = cc", "CXX = g++", "MAKE = make",
        "COMPILE.c = $(CC) $(CFLAGS) $(CPPFLAGS) $(TARGET_ARCH) -c",
        "LINK.c = $(CC) $(CFLAGS) $(CPPFLAGS) $(LDFLAGS) $(TARGET_ARCH)"};
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        make_assign(make, built_in[i]);
    char *path = handout_makefile(make->folder);
    bool read = path ? read_file(make, path, error)
                     : FAIL(error, "%s: the Makefile has gone", make->folder);
    free(path);
    return read;
}

void make_free(make_t *make)
{
    for (size_t i = 0; i < make->rules.count; i++) {
        make_rule_t *rule = &make->rules.items[i];
        strings_free(&rule->targets);
        strings_free(&rule->prerequisites);
        strings_free(&rule->recipe);
        free(rule->pattern);
        free(rule->assignment);
    }
    free(make->rules.items);
    definitions_free(&make->variables);
    strings_free(&make->simple);
    strings_free(&make->overriding);
    strings_free(&make->included);
}
