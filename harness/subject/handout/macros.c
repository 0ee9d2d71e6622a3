/* As much of the C preprocessor as a handout's config.h needs: macros without parameters,
 * conditionals, and constant expressions with casts and sizeof. */
#include "harness/subject/handout/handout.h"

#include "harness/base/lines.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_DEPTH 32
#define MOST_STEPS 100000 /* macros that each name the next twice would never end */
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

typedef struct {
    double value;
    bool is_whole;
} number_t;

typedef struct {
    const definitions_t *macros;
    const char *at;
    bool in_condition; /* where a name that is not defined is 0 */
    unsigned depth, steps;
    bool failed;
} parser_t;

static bool take(parser_t *parser, const char *token)
{
    parser->at = lines_skip_space(parser->at);
    bool found = strncmp(parser->at, token, strlen(token)) == 0;
    parser->at += found ? strlen(token) : 0;
    return found;
}

static char *take_name(const char **at)
{
    *at = lines_skip_space(*at);
    char *name = text_format("%.*s", (int)strspn(*at, NAME_CHARACTERS), *at);
    *at += strlen(name);
    return name;
}

/* After an opening parenthesis: takes the rest of a cast, if that is what it starts. */
static bool take_cast(parser_t *parser, bool *is_whole)
{
    static const char *const types[] = {"int", "long", "unsigned", "double", "float"};
    const char *after = parser->at;
    char *name = take_name(&after);
    bool is_cast = text_ends_with(name, "_t");
    for (size_t i = 0; i < COUNT_OF(types); i++)
        is_cast = is_cast || strcmp(name, types[i]) == 0;
    *is_whole = strcmp(name, "double") != 0 && strcmp(name, "float") != 0;
    free(name);
    if (is_cast && strchr(after, ')'))
        parser->at = strchr(after, ')') + 1;
    return is_cast;
}

static number_t parse_expression(parser_t *parser);

static number_t parse_literal(parser_t *parser)
{
    char *whole_end, *real_end;
    double whole = (double)strtoull(parser->at, &whole_end, 0),
           real = strtod(parser->at, &real_end);
    bool is_whole = whole_end >= real_end;
    parser->at = is_whole ? whole_end : real_end;
    parser->at += strspn(parser->at, "uUlLfF");
    return (number_t){is_whole ? whole : real, is_whole};
}

/* After sizeof or alignof. */
static unsigned parse_type(parser_t *parser, bool wants_size)
{
    const char *end = take(parser, "(") ? strchr(parser->at, ')') : NULL;
    char *type = text_format("%.*s", end ? (int)(end - parser->at) : 0, parser->at);
    unsigned measure = target_measure(parser->macros, type, wants_size);
    free(type);
    parser->at = end ? end + 1 : parser->at;
    parser->failed |= measure == 0;
    return measure;
}

static number_t parse_name(parser_t *parser)
{
    char *name = take_name(&parser->at);
    const char *value = definitions_get(parser->macros, name);
    number_t number = {0, true};
    if (strcmp(name, "defined") == 0) {
        bool bracketed = take(parser, "(");
        free(name);
        name = take_name(&parser->at);
        number.value = definitions_get(parser->macros, name) != NULL;
        parser->failed |= bracketed && !take(parser, ")");
    } else if (strcmp(name, "sizeof") == 0) {
        number.value = parse_type(parser, true);
    } else if (strcmp(name, "_Alignof") == 0 || strcmp(name, "alignof") == 0) {
        number.value = parse_type(parser, false);
    } else if (value) {
        const char *rest = parser->at;
        parser->at = value;
        number = parse_expression(parser);
        parser->failed |= *lines_skip_space(parser->at) != '\0';
        parser->at = rest;
    } else {
        parser->failed |= !*name || !parser->in_condition;
    }
    free(name);
    return number;
}

static number_t parse_unary(parser_t *parser)
{
    number_t number = {0, true};
    bool is_whole;
    parser->failed |= parser->depth == MOST_DEPTH || ++parser->steps > MOST_STEPS;
    if (parser->failed)
        return number;
    parser->depth++;
    if (take(parser, "!")) {
        number.value = parse_unary(parser).value == 0;
    } else if (take(parser, "-")) {
        number = parse_unary(parser);
        number.value = -number.value;
    } else if (!take(parser, "(")) {
        number = isdigit((unsigned char)*parser->at) || *parser->at == '.' ? parse_literal(parser)
                                                                           : parse_name(parser);
    } else if (take_cast(parser, &is_whole)) {
        double value = parse_unary(parser).value;
        number = (number_t){is_whole ? trunc(value) : value, is_whole};
    } else {
        number = parse_expression(parser);
        parser->failed |= !take(parser, ")");
    }
    parser->depth--;
    return number;
}

/* Longer tokens come before their prefixes. */
static const struct {
    const char *token;
    unsigned rank;
} operators[] = {{"||", 1}, {"&&", 2}, {"==", 3}, {"!=", 3}, {"<<", 5}, {">>", 5}, {"<=", 4},
                 {">=", 4}, {"<", 4},  {">", 4},  {"+", 6},  {"-", 6},  {"*", 7},  {"/", 7}};

static number_t apply(size_t index, number_t left, number_t right)
{
    double a = left.value, b = right.value, power = pow(2, b);
    bool is_whole = left.is_whole && right.is_whole;
    const double values[COUNT_OF(operators)] = {a != 0 || b != 0,
                                                a != 0 && b != 0,
                                                a == b,
                                                a != b,
                                                a * power,
                                                floor(a / power),
                                                a <= b,
                                                a >= b,
                                                (a < b),
                                                (a > b),
                                                a + b,
                                                a - b,
                                                a * b,
                                                is_whole ? trunc(a / b) : a / b};
    return (number_t){values[index], is_whole};
}

static number_t parse_binary(parser_t *parser, unsigned least_rank)
{
    number_t left = parse_unary(parser);
    while (!parser->failed) {
        const char *before = parser->at;
        size_t found = 0;
        while (found < COUNT_OF(operators) && !take(parser, operators[found].token))
            found++;
        if (found == COUNT_OF(operators) || operators[found].rank <= least_rank) {
            parser->at = before;
            break;
        }
        left = apply(found, left, parse_binary(parser, operators[found].rank));
    }
    return left;
}

static number_t parse_expression(parser_t *parser)
{
    number_t condition = parse_binary(parser, 0);
    if (parser->failed || !take(parser, "?"))
        return condition;
    parser->depth++;
    number_t chosen = parse_expression(parser);
    parser->failed |= !take(parser, ":");
    number_t otherwise = parse_expression(parser);
    parser->depth--;
    return condition.value != 0 ? chosen : otherwise;
}

static bool evaluate_with(parser_t parser, double *value)
{
    *value = parse_expression(&parser).value;
    return !parser.failed && !*lines_skip_space(parser.at) && isfinite(*value);
}

bool macros_evaluate(const definitions_t *macros, const char *text, double *value)
{
    return evaluate_with((parser_t){.macros = macros, .at = text}, value);
}

static void add_strings(parser_t *parser, const char *at, strings_t *strings)
{
    for (; *at && parser->depth < MOST_DEPTH && ++parser->steps < MOST_STEPS; at += *at != '\0') {
        char *name = take_name(&at);
        const char *value = definitions_get(parser->macros, name);
        parser->depth++;
        add_strings(parser, value ? value : "", strings);
        parser->depth--;
        free(name);
        if (*at == '"') {
            size_t length = strcspn(++at, "\"");
            LIST_PUSH(*strings, text_format("%.*s", (int)length, at));
            at += length;
        }
    }
}

void macros_strings(const definitions_t *macros, const char *text, strings_t *strings)
{
    add_strings(&(parser_t){.macros = macros}, text, strings);
}

static bool holds(const definitions_t *macros, const char *directive, const char *rest)
{
    double value;
    if (!text_ends_with(directive, "def"))
        return evaluate_with((parser_t){.macros = macros, .at = rest, .in_condition = true},
                             &value) &&
               value != 0;
    char *name = take_name(&rest);
    bool is_defined = definitions_get(macros, name) != NULL;
    free(name);
    return is_defined != text_ends_with(directive, "ndef");
}

static void follow_directive(definitions_t *macros, conditions_t *conditions, const char *line)
{
    char *directive = take_name(&line);
    if (strncmp(directive, "if", 2) == 0) {
        conditions_if(conditions, holds(macros, directive, line));
    } else if (strncmp(directive, "el", 2) == 0) {
        conditions_else(conditions,
                        strcmp(directive, "else") == 0 || holds(macros, directive, line));
    } else if (strcmp(directive, "endif") == 0) {
        conditions_end(conditions);
    } else if (!conditions->skipping &&
               (strcmp(directive, "define") == 0 || strcmp(directive, "undef") == 0)) {
        char *name = take_name(&line);
        definitions_set(macros, name, *directive == 'd' ? line : NULL);
        free(name);
    }
    free(directive);
}

/* Adds the line to `code` without its comments. True if it ends inside one. */
static bool add_code(text_t *code, const char *at, bool in_comment)
{
    for (bool in_string = false; *at && (in_comment || in_string || strncmp(at, "//", 2) != 0);
         at++) {
        if (!in_string && strncmp(at, in_comment ? "*/" : "/*", 2) == 0) {
            in_comment = !in_comment;
            text_add(code, " ");
            at++;
        } else if (!in_comment) {
            in_string ^= *at == '"';
            text_append(code, at, 1);
        }
    }
    return in_comment;
}

bool macros_read(definitions_t *macros, const char *path, text_t *error)
{
    strings_t lines = {0};
    conditions_t conditions = {0};
    text_t code = {0};
    bool read = definitions_read_lines(path, &lines, error), in_comment = false;
    for (size_t i = 0; i < lines.count; i++) {
        in_comment = add_code(&code, lines.items[i], in_comment);
        if (in_comment && i + 1 < lines.count)
            continue;
        const char *start = lines_skip_space(text_string(&code));
        if (*start == '#')
            follow_directive(macros, &conditions, start + 1);
        text_free(&code);
    }
    strings_free(&lines);
    return read;
}
