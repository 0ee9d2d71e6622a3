/* `mdriver new` writes a working allocator for a course, with the headers that it includes. */
#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/inputs.h"

#include "harness/evaluate/evaluate.h"
#include "harness/subject/load.h"
#include "harness/subject/starter.h"

#include <stdlib.h>

/* For a teacher's course, the starter may be only a guess from the profile. */
static bool try_starter(const course_t *course, const char *path, text_t *error)
{
    subjects_t subjects = {0};
    bool passed =
        load_submission(&subjects, path, &(overrides_t){.course = course}, error) &&
        evaluate_try(
            (plan_t){.subjects = subjects},
            "it was written, but does not work, so the course needs a starter.c of its own", error);
    subjects_free(&subjects);
    return passed;
}

static int run(const strings_t *arguments, text_t *error)
{
    if (arguments->count != 1 || !*arguments->items[0]) {
        text_add(error, "new takes one folder, as in: mdriver new my-allocator");
        return EXIT_BAD_INPUT;
    }
    const course_t *course = course_find(options.course ? options.course : "csapp", error);
    if (!course || !starter_write(course, arguments->items[0], error))
        return EXIT_BAD_INPUT;

    text_t next = {0}, out = {0};
    char *path = paths_join(arguments->items[0], course->file);
    if (course->folder && !try_starter(course, path, error)) {
        free(path);
        return EXIT_BAD_INPUT;
    }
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
    .choices = course_name_at,
    .or_path = true,
    .help = "csapp (the default), another of mdriver list, or the path of a profile",
};

static const command_t command_new = {
    .name = "new",
    .summary = "write a working allocator to start from",
    .usage = "DIR [--course NAME]",
    .examples = EXAMPLES({"lab", "write lab/mm.c, for CS:APP's lab"},
                         {"lab --course cs107", "a starter for Stanford's"}),
    .options = OPTIONS(&option_starter_course),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_new)
