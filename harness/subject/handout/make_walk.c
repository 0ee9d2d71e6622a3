/* Follows a Makefile's rules from its goal, as make would in a clean folder, to the command that
 * compiles a file. */
#include "harness/subject/handout/make.h"

#include <stdlib.h>
#include <string.h>

#define MOST_DEPTH 32

typedef struct {
    make_t *make;
    const char *file;
    definitions_t commands; /* for each target visited, the recipe's line that it led to, or "" */
    bool runs_make;
} walk_t;

/* How one target is made. */
typedef struct {
    const char *target;
    strings_t prerequisites, recipe;
    char *stem;
} making_t;

/* Those of the rule with the recipe come first, for $< to mean the first of them. */
static void add_rule(making_t *making, const make_rule_t *rule, const char *stem)
{
    strings_t all = {0};
    if (rule->recipe.count == 0)
        strings_add_all(&all, &making->prerequisites);
    for (size_t i = 0; i < rule->prerequisites.count; i++)
        LIST_PUSH(all, make_fill(rule->prerequisites.items[i], stem));
    if (rule->recipe.count > 0) {
        strings_add_all(&all, &making->prerequisites);
        strings_free(&making->recipe);
        strings_add_all(&making->recipe, &rule->recipe);
        free(making->stem);
        making->stem = memory_copy_string(stem);
    }
    strings_free(&making->prerequisites);
    making->prerequisites = all;
}

/* NULL unless it is a pattern rule that could make the target from C files or objects. */
static char *implicit_stem(const make_rule_t *rule, const char *target)
{
    if (rule->recipe.count == 0 || rule->targets.count == 0 || rule->prerequisites.count == 0)
        return NULL;
    const char *pattern = rule->targets.items[0], *first = rule->prerequisites.items[0];
    if (!strchr(pattern, '%') || (strcmp(pattern, "%") == 0 && strcmp(target, MAKE_DRIVER) != 0) ||
        (strchr(first, '%') && !text_ends_with(first, ".c") && !text_ends_with(first, ".o")))
        return NULL;
    return make_stem(pattern, target);
}

static void add_built_in_rule(making_t *making)
{
    make_rule_t rule = {0};
    char *stem = make_stem("%.o", making->target);
    strings_add(&rule.prerequisites, "%.c");
    strings_add(&rule.recipe, stem ? "$(COMPILE.c) -o $@ $<" : "$(LINK.c) $^ -o $@");
    if (stem)
        add_rule(making, &rule, stem);
    else if (strcmp(making->target, MAKE_DRIVER) == 0)
        add_rule(making, &rule, MAKE_DRIVER);
    strings_free(&rule.prerequisites);
    strings_free(&rule.recipe);
    free(stem);
}

/* The pattern that matches with the shortest stem wins. */
static void add_implicit_rule(const make_t *make, making_t *making)
{
    size_t shortest = SIZE_MAX, best = 0;
    for (size_t i = 0; i < make->rules.count; i++) {
        char *stem = implicit_stem(&make->rules.items[i], making->target);
        if (stem && strlen(stem) < shortest) {
            shortest = strlen(stem);
            best = i;
        }
        free(stem);
    }
    char *stem =
        shortest < SIZE_MAX ? implicit_stem(&make->rules.items[best], making->target) : NULL;
    if (stem)
        add_rule(making, &make->rules.items[best], stem);
    else
        add_built_in_rule(making);
    free(stem);
}

static making_t plan_making(make_t *make, const char *target)
{
    making_t making = {.target = target};
    for (size_t i = 0; i < make->rules.count; i++) {
        const make_rule_t *rule = &make->rules.items[i];
        if (!make_spend(make, 1 + rule->targets.count) || rule->assignment ||
            !strings_have(&rule->targets, target))
            continue;
        char *stem = make_stem(rule->pattern ? rule->pattern : "%.o", target);
        if (make_spend(make, making.prerequisites.count + rule->prerequisites.count))
            add_rule(&making, rule, stem ? stem : "");
        free(stem);
    }
    if (making.recipe.count == 0)
        add_implicit_rule(make, &making);
    return making;
}

/* Those for a pattern come before those that name the target. */
static void assign_for(make_t *make, const char *target, bool by_pattern)
{
    for (size_t i = 0; i < make->rules.count; i++) {
        const make_rule_t *rule = &make->rules.items[i];
        char *stem = NULL;
        for (size_t t = 0; rule->assignment && !stem && t < rule->targets.count; t++)
            if ((strchr(rule->targets.items[t], '%') != NULL) == by_pattern)
                stem = make_stem(rule->targets.items[t], target);
        if (stem)
            make_assign(make, rule->assignment);
        free(stem);
    }
}

static void set_automatic(make_t *make, const making_t *making)
{
    const strings_t *prerequisites = &making->prerequisites;
    text_t all = {0};
    for (size_t i = 0; i < prerequisites->count && strcmp(prerequisites->items[i], "|") != 0; i++)
        text_printf(&all, "%s ", prerequisites->items[i]);
    definitions_t *variables = &make->variables;
    definitions_set(variables, "@", making->target);
    definitions_set(variables, "*", making->stem);
    definitions_set(variables, "<", prerequisites->count > 0 ? prerequisites->items[0] : "");
    definitions_set(variables, "^", text_string(&all));
    definitions_set(variables, "+", text_string(&all));
    definitions_set(variables, "?", text_string(&all));
    text_free(&all);
}

static void search_recipe(walk_t *walk, const making_t *making)
{
    set_automatic(walk->make, making);
    strings_t words = {0};
    for (size_t i = 0; i < making->recipe.count && words.count == 0; i++) {
        const char *text = making->recipe.items[i];
        char *line = make_expand(walk->make, text, strchr(text, '\0'));
        recipe_find_command(line, walk->file, &words, &walk->runs_make);
        if (words.count > 0)
            definitions_set(&walk->commands, making->target, line);
        free(line);
    }
    strings_free(&words);
}

/* Gives `make` copies of its variables, and returns what it was. */
static make_t enter_scope(make_t *make)
{
    make_t outer = *make;
    make->variables = (definitions_t){0};
    make->simple = make->overriding = (strings_t){0};
    for (size_t i = 0; i < outer.variables.count; i++) {
        const definition_t *variable = &outer.variables.items[i];
        if (variable->value && make_spend(make, 1 + strlen(variable->value) / 64))
            LIST_PUSH(make->variables, (definition_t){memory_copy_string(variable->name),
                                                      memory_copy_string(variable->value)});
    }
    strings_add_all(&make->simple, &outer.simple);
    strings_add_all(&make->overriding, &outer.overriding);
    return outer;
}

static void leave_scope(make_t *make, const make_t *outer)
{
    definitions_free(&make->variables);
    strings_free(&make->simple);
    strings_free(&make->overriding);
    make->variables = outer->variables;
    make->simple = outer->simple;
    make->overriding = outer->overriding;
}

/* NULL unless the target has been visited, and led to a command. */
static const char *command_of(const walk_t *walk, const char *target)
{
    const char *line = definitions_get(&walk->commands, target);
    return line && *line ? line : NULL;
}

/* A target is made once, with the variables of the first that needs it. */
static void visit(walk_t *walk, const char *target, unsigned depth)
{
    make_t *make = walk->make;
    if (depth == MOST_DEPTH || !make_spend(make, 1 + walk->commands.count) ||
        definitions_get(&walk->commands, target))
        return;
    definitions_set(&walk->commands, target, "");
    making_t making = plan_making(make, target);
    make_t outer = enter_scope(make);
    assign_for(make, target, true);
    assign_for(make, target, false);
    for (size_t i = 0; i < making.prerequisites.count && make_spend(make, 1); i++) {
        visit(walk, making.prerequisites.items[i], depth + 1);
        const char *found = command_of(walk, making.prerequisites.items[i]);
        if (found && !command_of(walk, target))
            definitions_set(&walk->commands, target, found);
    }
    if (!command_of(walk, target))
        search_recipe(walk, &making);
    leave_scope(make, &outer);
    strings_free(&making.prerequisites);
    strings_free(&making.recipe);
    free(making.stem);
}

/* A goal may build the file several times, for debugging or with threads. The driver's is the one
 * that is graded. Where the goal only prints help, the driver is what a student would ask for. */
void make_find_command(make_t *make, const char *file, strings_t *words)
{
    static const char reference[] = "$(strip $(.DEFAULT_GOAL))";
    walk_t walk = {.make = make, .file = file};
    char *goal = make_expand(make, reference, strchr(reference, '\0'));
    visit(&walk, goal, 0);
    if (!command_of(&walk, goal) && !walk.runs_make)
        visit(&walk, MAKE_DRIVER, 0);
    const char *line = command_of(&walk, command_of(&walk, MAKE_DRIVER) ? MAKE_DRIVER : goal);
    if (line)
        recipe_find_command(line, file, words, &walk.runs_make);
    definitions_free(&walk.commands);
    free(goal);
}
