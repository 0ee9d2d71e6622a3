/* `mdriver new` writes a working allocator for a course, with the headers that it includes. */
#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"

#include <stdlib.h>

#define STARTER "starter.c"
#define STARTER_BODY "starter_heap.h"

typedef struct {
    char *path;
    text_t content;
} new_file_t;

typedef LIST_OF(new_file_t) new_files_t;

/* False, with no error, if the course has no such file. */
static bool read_course_file(const course_t *course, const char *name, text_t *content,
                             text_t *error)
{
    char *own = course_own_file(course, name);
    const embedded_t *ours = course_embedded(course, name);
    bool read = own ? paths_read_file(own, 16 * MIB, content, error) : ours != NULL;
    if (!own && ours)
        text_append(content, ours->bytes, ours->size);
    free(own);
    return read;
}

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
            read_course_file(course, header, &text, error))
            add_with_headers(files, course, folder, header, text, error);
        free(header);
    }
}

static bool write_starter(const course_t *course, const char *folder, text_t *error)
{
    text_t starter = {0}, body = {0};
    new_files_t files = {0};
    read_course_file(course, STARTER, &starter, error);
    read_course_file(course, STARTER_BODY, &body, error);
    text_replace(&starter, "#include \"" STARTER_BODY "\"\n", text_string(&body));
    add_with_headers(&files, course, folder, course->file, starter, error);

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
    text_free(&body);
    return written;
}

static int run(const strings_t *arguments, text_t *error)
{
    if (arguments->count != 1 || !*arguments->items[0]) {
        text_add(error, "new takes one folder, as in: mdriver new my-allocator");
        return EXIT_BAD_INPUT;
    }
    const course_t *course = course_find(options.course ? options.course : "csapp", error);
    if (!course || !write_starter(course, arguments->items[0], error))
        return EXIT_BAD_INPUT;

    text_t next = {0}, out = {0};
    char *path = paths_join(arguments->items[0], course->file);
    text_printf(&next, "Wrote %s, an allocator for the course %s. Try it:\n  mdriver -m ", path,
                course->name);
    escape_shell(&next, path);
    if (course->folder) {
        text_add(&next, " --course ");
        escape_shell(&next, course->option);
    }
    escape_lines(&out, text_string(&next));
    text_add(&out, "\n");
    bool written = outfile_write(NULL, &out, error);
    free(path);
    text_free(&next);
    text_free(&out);
    return written ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const option_t option_starter_course = {
    .name = "course",
    .value = "NAME",
    .set = option_set_string,
    .target = &options.course,
    .help = "csapp (the default), cmu14, cmu, psu, cs107, nyu,\nmit, or the path of a profile",
};

static const command_t command_new = {
    .name = "new",
    .summary = "write a working allocator to start from",
    .usage = "DIR [--course NAME]",
    .options = (const option_t *const[]){&option_starter_course, NULL},
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_new)
