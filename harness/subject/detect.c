/* Matches code against the regular expressions of each course, and of the unsupported labs. */
#include "harness/subject/detect.h"

#include <regex.h>
#include <stdlib.h>

#define UNSUPPORTED "courses/common/unsupported.txt"
#define ARROW " -> "

static bool matches(const char *expression, const char *code)
{
    regex_t pattern;
    if (regcomp(&pattern, expression, REG_EXTENDED | REG_NOSUB) != 0)
        return false;
    bool found = regexec(&pattern, code, 0, NULL, 0) == 0;
    regfree(&pattern);
    return found;
}

static unsigned count_matches(const strings_t *patterns, const char *code)
{
    unsigned count = 0;
    for (size_t i = 0; i < patterns->count; i++)
        count += matches(patterns->items[i], code);
    return count;
}

/* 0 if the code cannot be of that course. */
static unsigned match_of(const course_t *course, const char *code)
{
    for (size_t i = 0; i < course->requires.count; i++)
        if (!matches(course->requires.items[i], code))
            return 0;
    if (count_matches(&course->rejects, code) > 0)
        return 0;
    return (unsigned)course->requires.count + count_matches(&course->suggests, code);
}

const course_t *detect_course(const char *code, const course_t **rival)
{
    const course_t *best = *rival = NULL;
    unsigned best_match = 0;
    for (size_t i = 0; course_at(i); i++) {
        unsigned match = match_of(course_at(i), code);
        if (match > best_match) {
            best = course_at(i);
            best_match = match;
            *rival = NULL;
        } else if (match > 0 && match == best_match) {
            *rival = course_at(i);
        }
    }
    return best;
}

char *detect_unsupported(const char *code)
{
    static const conf_field_t fields[] = {{"lab", CONF_LINES, 0, NULL, NULL},
                                          {NULL, CONF_WORD, 0, NULL, NULL}};
    strings_t labs = {0};
    text_t ignored = {0};
    char *sentence = NULL;
    conf_read(NULL, UNSUPPORTED, fields, &labs, &ignored);
    for (size_t i = 0; i < labs.count && !sentence; i++) {
        char *arrow = strstr(labs.items[i], ARROW);
        if (!arrow)
            continue;
        *arrow = '\0';
        if (matches(labs.items[i], code))
            sentence = memory_copy_string(arrow + strlen(ARROW));
    }
    text_free(&ignored);
    strings_free(&labs);
    return sentence;
}
