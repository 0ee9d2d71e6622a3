/* Takes a course's starter.c, or makes one from its profile, and puts the shared code into it. */
#include "harness/subject/starter.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"

#include <inttypes.h>
#include <stdlib.h>

#define STARTER "starter.c"
#define STARTER_HEADER 16 /* the bytes before a payload, as the shared code has it */

/* The code that starters share: for a heap in one piece, and for any heap. */
static const char *const bodies[] = {"starter_heap.h", "starter_chunks.h"};

typedef struct {
    char *path;
    text_t content;
} new_file_t;

typedef LIST_OF(new_file_t) new_files_t;

/* Adds the file, and the course's headers that it includes, so that an editor can find them. */
static void add_with_headers(new_files_t *files, const course_t *course, const char *folder,
                             const char *name, text_t content, text_t *error)
{
    LIST_PUSH(*files, (new_file_t){paths_join(folder, name), content});
    static const char mark[] = "#include \"";
    for (const char *at = text_string(&content); (at = strstr(at, mark));) {
        at += strlen(mark);
        char *header = text_format("%.*s", (int)strcspn(at, "\"/\n"), at);
        bool known = false;
        for (size_t i = 0; i < files->count; i++)
            known = known || strcmp(paths_base_name(files->items[i].path), header) == 0;
        text_t text = {0};
        if (!known && text_ends_with(header, ".h") &&
            course_read_file(course, header, &text, error))
            add_with_headers(files, course, folder, header, text, error);
        free(header);
    }
}

static bool same_name(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

/* A base's starter serves only a course that has the same functions and the same kind of heap. */
static bool has_starter(const course_t *course, text_t *error)
{
    char *own = course_own_file(course, STARTER);
    bool has = own || !course->folder;
    free(own);
    const course_t *base = !has && course->base ? course_find(course->base, error) : NULL;
    if (!base)
        return has;
    return same_name(course->init, base->init) && same_name(course->malloc, base->malloc) &&
           same_name(course->free, base->free) && same_name(course->grow, base->grow) &&
           (!course->realloc || same_name(course->realloc, base->realloc)) &&
           course->init_result == base->init_result && course->heap == base->heap;
}

static void write_grow(text_t *out, const course_t *course)
{
    if (course->heap == HEAP_SEGMENT) {
        text_add(out, "static char *unused, *limit; /* of the heap */\n\n"
                      "static char *grow(size_t *size)\n{\n"
                      "    if (*size > (size_t)(limit - unused))\n        return NULL;\n"
                      "    unused += *size;\n    return unused - *size;\n}\n");
        return;
    }
    /* Whole pages suit a function that takes bytes, whether it is like sbrk or like mmap. */
    text_printf(out,
                "static char *grow(size_t *size)\n{\n"
                "    *size = (*size + 4095) / 4096 * 4096;\n"
                "    char *got = *size <= INT_MAX ? %s(*size) : NULL;\n"
                "    return got == (void *)-1 ? NULL : got;\n}\n",
                course->grow ? course->grow : "mem_sbrk");
}

static void write_init(text_t *out, const course_t *course)
{
    static const char *const forms[][2] = {
        [RESULT_NEGATIVE_FAILS] = {"int", "    return 0;\n"},
        [RESULT_FALSE_FAILS] = {"bool", "    return true;\n"},
        [RESULT_IGNORED] = {"void", ""},
        [RESULT_STRUCT] = {"void", ""},
        [RESULT_ZERO_FAILS] = {"int", "    return 1;\n"},
        [RESULT_NONZERO_FAILS] = {"int", "    return 0;\n"},
    };
    bool segment = course->heap == HEAP_SEGMENT;
    text_printf(out, "\n%s %s(%s)\n{\n    start();\n%s%s}\n", forms[course->init_result][0],
                course->init, segment ? "void *heap, size_t size" : "void",
                segment ? "    unused = heap;\n    limit = unused + size;\n" : "",
                forms[course->init_result][1]);
}

/* The header that declares the function by which the allocator gets memory. */
static void write_include(text_t *out, const course_t *course)
{
    strings_t names = {0};
    text_t ignored = {0};
    char *found = NULL;
    if (course->folder && course->grow)
        paths_list(course->folder, &names, &ignored);
    for (size_t i = 0; i < names.count && !found; i++) {
        text_t content = {0};
        if (text_ends_with(names.items[i], ".h") &&
            course_read_file(course, names.items[i], &content, &ignored) &&
            strstr(text_string(&content), course->grow))
            found = names.items[i];
        text_free(&content);
    }
    text_printf(out, "#include \"%s\"\n\n", found ? found : "memlib.h");
    strings_free(&names);
    text_free(&ignored);
}

static void write_from_profile(text_t *out, const course_t *course)
{
    if (course->heap != HEAP_SEGMENT)
        write_include(out, course);
    text_printf(out, "#include \"%s\"\n\n", bodies[1]);
    write_grow(out, course);
    if (course->init)
        write_init(out, course);
    text_printf(out, "\nvoid *%s(size_t size)\n{\n    return take(size);\n}\n", course->malloc);
    text_printf(out, "\nvoid %s(void *payload)\n{\n    give_back(payload);\n}\n", course->free);
    if (course->realloc)
        text_printf(out,
                    "\nvoid *%s(void *payload, size_t size)\n{\n"
                    "    return resize(payload, size);\n}\n",
                    course->realloc);
}

static void put_in_body(text_t *starter, const course_t *course, const char *name, text_t *error)
{
    text_t body = {0};
    course_read_file(course, name, &body, error);
    char *line = text_format("#include \"%s\"\n", name);
    text_replace(&body, units_label("HEADER = %d", STARTER_HEADER).text,
                 units_label("HEADER = %" PRIu64, max_u64(course->alignment, STARTER_HEADER)).text);
    text_replace(starter, line, text_string(&body));
    free(line);
    text_free(&body);
}

static text_t starter_text(const course_t *course, text_t *error)
{
    text_t starter = {0};
    if (!has_starter(course, error) || !course_read_file(course, STARTER, &starter, error))
        write_from_profile(&starter, course);
    for (size_t i = 0; i < COUNT_OF(bodies); i++)
        put_in_body(&starter, course, bodies[i], error);
    return starter;
}

bool starter_write(const course_t *course, const char *folder, text_t *error)
{
    new_files_t files = {0};
    add_with_headers(&files, course, folder, course->file, starter_text(course, error), error);
    if (error->length == 0 && paths_exists(files.items->path))
        text_printf(error, "%s is there already; nothing was written", files.items->path);
    bool written = error->length == 0 && paths_make_folder(folder, error);
    for (size_t i = 0; i < files.count; i++) {
        const new_file_t *file = &files.items[i];
        if (written && !paths_exists(file->path))
            written = paths_write_file(file->path, "wx", file->content.bytes, file->content.length,
                                       error);
        free(files.items[i].path);
        text_free(&files.items[i].content);
    }
    free(files.items);
    return written;
}
