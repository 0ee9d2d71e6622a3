/* Copies a submission's files into the scratch folder, and chooses whose header each name means. */
#include "harness/subject/build/build.h"

#include "harness/base/paths.h"
#include "harness/base/scratch.h"

#include <regex.h>
#include <stdlib.h>
#include <unistd.h>

static bool stage_includes(attempt_t *attempt, const source_t *source);

/* Courses ask for the checker in various forms, and students write others, so its declaration says
 * how to read its answer. It is also marked as used, or a static one would be left out. */
static void keep_checker(attempt_t *attempt, source_t *source, const char *name, bool is_usual)
{
    char *pattern = text_format("(void|int|bool|_Bool)[[:space:]]+%s[[:space:]]*\\(", name);
    regex_t declaration;
    regmatch_t found[2];
    bool defined = source_defines(source, name);
    if (defined) {
        attempt->checker = name;
        attempt->checker_result = attempt->subject->rules.course->checker_result;
    }
    if (defined && regcomp(&declaration, pattern, REG_EXTENDED) == 0) {
        text_t marked = {0};
        const char *rest = text_string(&source->text);
        for (; regexec(&declaration, rest, 2, found, 0) == 0; rest += found[1].rm_eo) {
            char type = rest[found[1].rm_so];
            text_printf(&marked, "%.*s __attribute__((used))", (int)found[1].rm_eo, rest);
            if (type == 'b' || type == '_')
                attempt->checker_result = RESULT_FALSE_FAILS;
            else if (type == 'v' || !is_usual)
                attempt->checker_result = RESULT_IGNORED;
        }
        text_add(&marked, rest);
        text_free(&source->text);
        source->text = marked;
        regfree(&declaration);
    }
    free(pattern);
}

bool stage_source(attempt_t *attempt, const char *path, const char *name)
{
    const rules_t *rules = &attempt->subject->rules;
    const strings_t *checkers = &rules->course->checkers;
    source_t source;
    bool staged = source_read(&source, path, &attempt->complaint);
    for (size_t i = 0; rules->call_checker && !attempt->checker && i < checkers->count; i++)
        keep_checker(attempt, &source, checkers->items[i], i == 0);
    /* The system's headers must see the x32 ABI's macros, but a file that asks which processor it
     * is on means to ask how wide its pointers are. */
    if (attempt->bits == 32 && !attempt->lenient) {
        text_replace(&source.text, "__x86_64__", "MDRIVER_NOT_X86_64");
        text_replace(&source.text, "__amd64__", "MDRIVER_NOT_X86_64");
        text_replace(&source.text, "__i386__", "__ILP32__");
    }
    staged = staged && scratch_write(name, source.text.bytes, source.text.length, attempt->error) &&
             stage_includes(attempt, &source);
    source_free(&source);
    return staged;
}

bool stage_course_file(attempt_t *attempt, const char *name, const char *as)
{
    const course_t *course = attempt->subject->rules.course;
    const embedded_t *ours = course_embedded(course, name);
    char *own = course_own_file(course, name);
    bool staged = own ? stage_source(attempt, own, as)
                      : !ours || scratch_write(as, ours->bytes, ours->size, attempt->error);
    free(own);
    return staged;
}

/* The path of a header beside the submission, in its include/, or else in the course's handout. */
static char *find_their_header(const attempt_t *attempt, const char *name)
{
    const char *handout = attempt->subject->rules.course->handout_folder;
    const char *folders[] = {attempt->folder, attempt->header_folder,
                             text_ends_with(name, ".h") ? handout : NULL};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        char *path = folders[i] ? paths_join(folders[i], name) : NULL;
        if (path && access(path, F_OK) == 0)
            return path;
        free(path);
    }
    return NULL;
}

/* The course's header comes before the submission's, unless it is one that students edit. */
static bool stage_header(attempt_t *attempt, const char *name)
{
    if (strchr(name, '/') || strings_have(&attempt->staged, name))
        return true;
    strings_add(&attempt->staged, name);
    const course_t *course = attempt->subject->rules.course;
    char *theirs = find_their_header(attempt, name), *own = course_own_file(course, name);
    bool has_ours = text_ends_with(name, ".h") && (own || course_embedded(course, name));
    bool ours_first = has_ours && !strings_have(&course->student_headers, name), staged = true;
    attempt->shadowed = attempt->shadowed || (theirs && ours_first);
    if (theirs && (attempt->their_headers || !ours_first))
        staged = stage_source(attempt, theirs, name);
    else if (has_ours)
        staged = stage_course_file(attempt, name, name);
    free(theirs);
    free(own);
    return staged;
}

static bool stage_includes(attempt_t *attempt, const source_t *source)
{
    for (size_t i = 0; i < source->includes.count; i++)
        if (!stage_header(attempt, source->includes.items[i]))
            return false;
    return true;
}

/* Ours are staged whether or not they are named in quotes, for the sake of <memlib.h>. */
bool stage_course_headers(attempt_t *attempt)
{
    const course_t *course = attempt->subject->rules.course;
    for (size_t i = 0; i < course->student_headers.count; i++)
        if (!stage_header(attempt, course->student_headers.items[i]))
            return false;
    for (size_t i = 0; i < course->forced_headers.count; i++)
        if (!stage_header(attempt, course->forced_headers.items[i]))
            return false;
    for (const embedded_t *file = embedded_files; file->path; file++) {
        const char *name = paths_base_name(file->path);
        if (text_ends_with(name, ".h") && course_embedded(course, name) == file &&
            !strings_have(&attempt->staged, name) &&
            !scratch_write(name, file->bytes, file->size, attempt->error))
            return false;
    }
    return true;
}
