/* As much of make as it takes to find the flags that a file is compiled with: variables,
 * conditionals, and the recipe that compiles it. A function, such as $(shell), expands to nothing.
 */
#include "harness/subject/handout/handout.h"

#include "harness/base/lines.h"

#include <stdlib.h>
#include <string.h>

#define MOST_DEPTH 16
#define MOST_EXPANSIONS 100000

typedef struct {
    const char *source;
    char *object, *native_object; /* what it is compiled to; the second is CMU's name */
    definitions_t variables;
    conditions_t conditions;
    strings_t targets;  /* of the rule in hand */
    strings_t specific; /* the assignments that hold while the object is made */
    char *goal;         /* the first target */
    char *own_recipe, *pattern_recipe, *driver_recipe;
    unsigned expansions;
} makefile_t;

/* The first of these characters that is outside every $(...), or the end. */
static const char *find_outside(const char *at, const char *wanted)
{
    for (unsigned depth = 0; *at && (depth > 0 || !strchr(wanted, *at)); at++) {
        depth += *at == '(' || *at == '{';
        depth -= depth > 0 && (*at == ')' || *at == '}');
    }
    return at;
}

static void expand(makefile_t *makefile, const char *at, text_t *out, unsigned depth)
{
    for (; *at; at++) {
        if (at[0] != '$' || (at[1] != '(' && at[1] != '{')) {
            text_append(out, at, 1);
            continue;
        }
        const char *end = find_outside(at + 2, ")}");
        char *name = text_format("%.*s", (int)(end - at - 2), at + 2);
        const char *value = definitions_get(&makefile->variables, name);
        if (value && depth < MOST_DEPTH && ++makefile->expansions < MOST_EXPANSIONS)
            expand(makefile, value, out, depth + 1);
        free(name);
        at = *end ? end : end - 1;
    }
}

static void add_expanded(makefile_t *makefile, const char *start, const char *end, strings_t *words)
{
    char *part = text_format("%.*s", (int)(end - start), start);
    text_t text = {0};
    expand(makefile, part, &text, 0);
    text_replace(&text, "\"", "");
    text_replace(&text, "'", "");
    conf_split(words, text_string(&text));
    text_free(&text);
    free(part);
}

static void assign(makefile_t *makefile, const char *line)
{
    const char *equals = find_outside(line, "="), *end = equals;
    while (end > line && strchr("+?:!", end[-1]))
        end--;
    strings_t names = {0}; /* the last, after any `override` or `export` */
    add_expanded(makefile, line, end, &names);
    const char *name = names.count ? names.items[names.count - 1] : "";
    const char *old = definitions_get(&makefile->variables, name);
    text_t value = {0};
    if (*end == '+' && old)
        text_printf(&value, "%s ", old);
    if (*end == ':')
        expand(makefile, lines_skip_space(equals + 1), &value, 0);
    else if (*end != '!')
        text_add(&value, lines_skip_space(equals + 1));
    if (*end != '?' || !old)
        definitions_set(&makefile->variables, name, text_string(&value));
    text_free(&value);
    strings_free(&names);
}

/* `line` is the directive and what follows it. */
static bool holds(makefile_t *makefile, const char *line)
{
    bool negated = strncmp(line, "ifn", 3) == 0,
         compares = strncmp(line + 2 + negated, "eq", 2) == 0;
    const char *at = lines_skip_space(line + strcspn(line, " ("));
    const char *middle = find_outside(at + (*at == '('), *at == '(' ? "," : " ");
    strings_t left = {0}, right = {0};
    add_expanded(makefile, at + (*at == '('), middle, &left);
    middle += *middle != '\0';
    add_expanded(makefile, middle, find_outside(middle, ")"), &right);
    bool truth = left.count == right.count;
    for (size_t i = 0; truth && i < left.count; i++)
        truth = strcmp(left.items[i], right.items[i]) == 0;
    if (!compares) {
        const char *value =
            left.count ? definitions_get(&makefile->variables, left.items[0]) : NULL;
        truth = value && *value;
    }
    strings_free(&left);
    strings_free(&right);
    return truth != negated;
}

static bool starts_with_word(const char *line, const char *word)
{
    return strncmp(line, word, strlen(word)) == 0 && strchr(" (", line[strlen(word)]);
}

static bool is_condition(const char *line)
{
    return starts_with_word(line, "ifeq") || starts_with_word(line, "ifneq") ||
           starts_with_word(line, "ifdef") || starts_with_word(line, "ifndef");
}

static bool makes_object(const makefile_t *makefile)
{
    return strings_have(&makefile->targets, makefile->object) ||
           strings_have(&makefile->targets, makefile->native_object);
}

static void read_recipe(makefile_t *makefile, const char *line)
{
    const strings_t *targets = &makefile->targets;
    char **kept = NULL;
    if (strings_have(targets, "%.o") || strings_have(targets, ".c.o"))
        kept = &makefile->pattern_recipe;
    else if (strings_have(targets, "mdriver.o"))
        kept = &makefile->driver_recipe;
    else if (makes_object(makefile) ||
             (strings_have(targets, "mdriver") && strstr(line, makefile->source)))
        kept = &makefile->own_recipe;
    if (kept && !*kept && (strstr(line, " -c") || strstr(line, "FLAGS") || strstr(line, " -o ")))
        *kept = memory_copy_string(line);
}

static void read_rule(makefile_t *makefile, const char *line, const char *colon)
{
    strings_free(&makefile->targets);
    add_expanded(makefile, line, colon, &makefile->targets);
    const strings_t *targets = &makefile->targets;
    if (!makefile->goal && targets->count > 0 && !strchr(".%", *targets->items[0]))
        makefile->goal = memory_copy_string(targets->items[0]);
    bool applies = makes_object(makefile) || strings_have(targets, "mdriver") ||
                   (makefile->goal && strings_have(targets, makefile->goal));
    if (applies && *find_outside(colon + 1, "=;") == '=')
        strings_add(&makefile->specific, colon + 1);
}

static void read_line(makefile_t *makefile, char *whole)
{
    bool is_recipe = *whole == '\t' && makefile->targets.count > 0;
    whole[strcspn(whole, "#")] = '\0';
    const char *line = lines_skip_space(whole), *mark = find_outside(line, ":=");
    if (is_recipe) {
        if (!makefile->conditions.skipping)
            read_recipe(makefile, line);
    } else if (is_condition(line)) {
        conditions_if(&makefile->conditions, holds(makefile, line));
    } else if (starts_with_word(line, "else")) {
        const char *rest = lines_skip_space(line + 4);
        conditions_else(&makefile->conditions, !is_condition(rest) || holds(makefile, rest));
    } else if (starts_with_word(line, "endif")) {
        conditions_end(&makefile->conditions);
    } else if (*mark && !makefile->conditions.skipping) {
        if (mark[strspn(mark, ":")] == '=') {
            strings_free(&makefile->targets);
            assign(makefile, line);
        } else {
            read_rule(makefile, line, mark);
        }
    }
}

static void add_command(makefile_t *makefile, const char *recipe, strings_t *words)
{
    if (!recipe)
        recipe = makefile->pattern_recipe ? makefile->pattern_recipe : "$(COMPILE.c)";
    add_expanded(makefile, recipe, recipe + strlen(recipe), words);
}

bool makefile_read(const char *path, const char *source, strings_t *flags, strings_t *driver_flags,
                   text_t *error)
{
    int stem = (int)strcspn(source, ".");
    makefile_t makefile = {.source = source,
                           .object = text_format("%.*s.o", stem, source),
                           .native_object = text_format("%.*s-native.o", stem, source)};
    definitions_set(&makefile.variables, "COMPILE.c", "$(CC) $(CFLAGS) $(CPPFLAGS) $(TARGET_ARCH)");
    strings_t lines = {0};
    bool read = definitions_read_lines(path, &lines, error);
    for (size_t i = 0; i < lines.count; i++)
        read_line(&makefile, lines.items[i]);
    for (size_t i = 0; i < makefile.specific.count; i++)
        assign(&makefile, makefile.specific.items[i]);
    add_command(&makefile, makefile.own_recipe, flags);
    add_command(&makefile, makefile.driver_recipe, driver_flags);

    char *owned[] = {makefile.object,     makefile.native_object,  makefile.goal,
                     makefile.own_recipe, makefile.pattern_recipe, makefile.driver_recipe};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
    strings_free(&lines);
    strings_free(&makefile.targets);
    strings_free(&makefile.specific);
    definitions_free(&makefile.variables);
    return read;
}
