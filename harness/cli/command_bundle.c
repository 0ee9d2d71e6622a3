/* mdriver bundle: packs mdriver's source, a course, a rubric and traces as an autograder. */
#include "harness/base/escape.h"
#include "harness/base/lines.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/grading.h"
#include "harness/grade/archive/write.h"
#include "harness/grade/roster/download.h"
#include "harness/subject/builtin.h"
#include "harness/subject/handout/handout.h"

#include <errno.h>
#include <stdlib.h>

#define ASSETS "harness/grade/assets/"

static void add_embedded(archive_t *archive, const char *path, const char *name, bool executable)
{
    const embedded_t *file = embedded_find(path);
    archive_add(archive, "", name, file->bytes, file->size, executable);
}

static bool add_file(archive_t *archive, const char *folder, const char *name, const char *path,
                     text_t *error)
{
    text_t content = {0};
    bool read = paths_read_file(path, 4 * GIB, &content, error);
    archive_add(archive, folder, name, text_string(&content), content.length, false);
    text_free(&content);
    return read;
}

static void add_word(text_t *command, const char *option, const char *value)
{
    text_printf(command, " \\\n    %s ", option);
    escape_shell(command, value);
}

/* The headers of a folder, and its C files that define no allocator. */
static bool add_helpers(archive_t *archive, const char *to, const char *folder,
                        const course_t *course, text_t *error)
{
    strings_t names = {0};
    bool added = paths_list(folder, &names, error);
    for (size_t i = 0; added && i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (download_is_source(path) && paths_is_regular(path) && !load_is_allocator(path, course))
            added = add_file(archive, to, names.items[i], path, error);
        free(path);
    }
    strings_free(&names);
    return added;
}

/* A teacher's copy of the handout may hold a solution, which is left out. The names of the course's
 * functions, by which it is told, are in its headers too. */
static bool add_handout(archive_t *archive, const course_t *course, text_t *error)
{
    char *makefile = handout_makefile(course->handout_folder);
    bool added = add_file(archive, "handout/", "Makefile", makefile, error) &&
                 add_helpers(archive, "handout/", course->handout_folder, course, error);
    for (size_t i = 0; added && i < course->included.count; i++) {
        const char *name = course->included.items[i];
        char *path = paths_join(course->handout_folder, name);
        if (strchr(name, '/') || !(text_ends_with(name, ".h") || text_ends_with(name, ".c")))
            added = add_file(archive, "handout/", name, path, error);
        free(path);
    }
    free(makefile);
    return added;
}

static bool add_course(archive_t *archive, const course_t *course, text_t *command, text_t *error)
{
    if (course->handout_folder) {
        add_word(command, "--course", "handout");
        return add_handout(archive, course, error);
    }
    add_word(command, "--course", course->folder ? "course/" COURSE_PROFILE : course->option);
    if (!course->folder)
        return true;
    strings_t names = {0};
    bool added = add_file(archive, "course/", COURSE_PROFILE, course->profile, error) &&
                 paths_list(course->folder, &names, error);
    for (size_t i = 0; added && i < names.count; i++) {
        char *path = paths_join(course->folder, names.items[i]);
        if (text_ends_with(path, ".h") || strcmp(names.items[i], COURSE_RUBRIC) == 0 ||
            strings_have(&course->glue, names.items[i]))
            added = add_file(archive, "course/", names.items[i], path, error);
        free(path);
    }
    strings_free(&names);
    return added;
}

/* Each keeps its name, which the rubric may hide it by. A namesake goes a folder down. */
static bool add_traces(archive_t *archive, const assignment_t *assignment, text_t *command,
                       text_t *error)
{
    strings_t taken = {0};
    bool added = true;
    for (size_t t = 0; added && t < assignment->listed; t++) {
        const char *origin = assignment->origins.items[t], *name = paths_base_name(origin);
        char *path = strings_have(&taken, name) ? text_format("traces/%zu/%s", t, name)
                                                : text_format("traces/%s", name);
        strings_add(&taken, name);
        added = add_file(archive, "", path, origin, error);
        add_word(command, "-f", path);
        free(path);
    }
    strings_free(&taken);
    return added;
}

/* The rubric, with its line for the reference naming the bundle's copy. */
static bool add_redirected_rubric(archive_t *archive, const char *path, const char *reference,
                                  text_t *error)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return FAIL(error, "cannot read %s: %s", path, strerror(errno));
    lines_t *lines = lines_open(file, path);
    text_t text = {0};
    lines_status_t status;
    for (char *line; (status = lines_next(lines, &line, error)) == LINES_LINE;) {
        if (rubric_line_sets(line, "reference", NULL))
            text_printf(&text, "reference = %s\n", reference);
        else
            text_printf(&text, "%s\n", line);
    }
    archive_add(archive, "", "rubric.txt", text_string(&text), text.length, false);
    text_free(&text);
    lines_close(lines);
    fclose(file);
    return status == LINES_END;
}

/* A reference that is a C file comes with the files beside it, and with any include/. */
static bool add_reference(archive_t *archive, const rules_t *rules, text_t *error)
{
    const char *path = rules->rubric->reference;
    if (!text_ends_with(path, ".c") || !load_is_allocator(path, rules->course))
        return FAIL(error,
                    "a bundle's reference must be a built-in, or a C file that defines an "
                    "allocator of the course; %s is neither",
                    path);
    char *folder = paths_folder_of(path), *real = realpath(folder, NULL);
    bool is_in_source = real && text_ends_with(real, "/src");
    const char *to = is_in_source ? "reference/src/" : "reference/";
    char *headers = paths_join(folder, is_in_source ? "../include" : "include");
    char *copy = text_format("%s%s", to, paths_base_name(path));
    bool added = add_file(archive, "", copy, path, error) &&
                 add_helpers(archive, to, folder, rules->course, error) &&
                 (!paths_is_folder(headers) ||
                  add_helpers(archive, "reference/include/", headers, rules->course, error)) &&
                 add_redirected_rubric(archive, rules->rubric->path, copy, error);
    free(folder);
    free(real);
    free(headers);
    free(copy);
    return added;
}

static void add_program(archive_t *archive)
{
    for (const embedded_t *file = embedded_files; file->path; file++)
        if (!text_ends_with(file->path, ".o"))
            archive_add(archive, "mdriver/", file->path, file->bytes, file->size, false);
}

/* The image needs the course's first compiler, and gcc for 32-bit code. */
static void add_setup(archive_t *archive, const assignment_t *assignment)
{
    const strings_t *compilers = &assignment->rules.course->compilers;
    const char *first = assignment->rules.overrides.compiler;
    if (!first)
        first = compilers->count > 0 ? compilers->items[0] : "gcc";
    const char *needed = strcmp(first, "clang") == 0 ? "gcc\nclang\n" : "gcc\n";
    archive_add(archive, "", "compilers", needed, strlen(needed), false);
    add_embedded(archive, ASSETS "setup.sh", "setup.sh", true);
    add_program(archive);
}

/* The course, the rubric, the traces, and the script that grades with them. */
static bool add_assignment(archive_t *archive, const assignment_t *assignment, text_t *error)
{
    const char *reference = assignment->rules.rubric->reference;
    for (size_t i = 0; i < assignment->rules.rubric->hidden.count; i++)
        if (strchr(assignment->rules.rubric->hidden.items[i], '/'))
            return FAIL(error, "in a bundle traces lose their folders, so hide \"%s\" by file name",
                        assignment->rules.rubric->hidden.items[i]);
    text_t command = {0};
    text_add(
        &command,
        "#!/bin/sh\n# Grades with this bundle's course, rubric and traces. Run it in this folder.\n"
        "exec \"${MDRIVER_PROGRAM:-mdriver/mdriver}\" grade --rubric ");
    /* One that has a handout's constants is made again there. */
    bool is_derived = assignment->rules.course->handout_folder &&
                      (!options.rubric || !paths_is_regular(options.rubric));
    const char *derived = options.rubric ? options.rubric : "default";
    escape_shell(&command, is_derived ? derived : "rubric.txt");
    rules_write_options(&assignment->rules.overrides, true, &command);
    text_add(&command, grading_allows_weak_sandbox ? " --allow-weak-sandbox" : "");
    if (options.audit)
        rules_write_option(&command, "--audit", option_audit.choices(options.audit - 1));
    if (reference && !builtin_find(reference))
        add_reference(archive, &assignment->rules, error);
    else if (assignment->rules.rubric->path)
        add_file(archive, "", "rubric.txt", assignment->rules.rubric->path, error);
    else if (!is_derived)
        add_embedded(archive, assignment->rules.rubric->name, "rubric.txt", false);
    bool added = error->length == 0 &&
                 add_course(archive, assignment->rules.course, &command, error) &&
                 add_traces(archive, assignment, &command, error);
    text_add(&command, " \\\n    \"$@\"\n");
    archive_add(archive, "", "grade.sh", command.bytes, command.length, true);
    text_free(&command);
    return added;
}

static bool write_gradescope(archive_t *archive, const assignment_t *assignment, text_t *error)
{
    add_setup(archive, assignment);
    add_embedded(archive, ASSETS "run_autograder.sh", "run_autograder", true);
    text_t zip = {0};
    char *path = paths_is_folder(options.output) ? paths_join(options.output, "autograder.zip")
                                                 : memory_copy_string(options.output);
    bool written = archive_zip(archive, &zip, error) && outfile_write(path, &zip, error);
    if (written)
        command_note("wrote %s; upload it as the assignment's autograder", path);
    free(path);
    text_free(&zip);
    return written;
}

static bool write_autolab(archive_t *archive, const assignment_t *assignment, text_t *error)
{
    /* It is built for each submission, so in haste, unless a built-in is to be timed. */
    const char *cflags = assignment->rules.rubric->speed == SPEED_RATIO ? "-O2\n" : "-O0\n";
    archive_add(archive, "", "cflags", cflags, strlen(cflags), false);
    add_program(archive);
    const embedded_t *makefile = embedded_find(ASSETS "autograde-Makefile");
    text_t tar = {0}, rules = {0};
    text_add(&rules, makefile->bytes);
    char *tar_path = paths_join(options.output, "autograde.tar"),
         *rules_path = paths_join(options.output, "autograde-Makefile");
    bool written = archive_tar(archive, &tar, error) && paths_make_folder(options.output, error) &&
                   outfile_write(tar_path, &tar, error) && outfile_write(rules_path, &rules, error);
    if (written)
        command_note("wrote %s and %s; upload both to the assessment's autograder", tar_path,
                     rules_path);
    free(tar_path);
    free(rules_path);
    text_free(&tar);
    text_free(&rules);
    return written;
}

/* PrairieLearn runs no setup, so mdriver is built into an image. An image may have to be public, so
 * the traces and the rubric go in the question's own folder. */
static bool write_prairielearn(archive_t *archive, const assignment_t *assignment, text_t *error)
{
    archive_t image = {0}, top = {0};
    add_setup(&image, assignment);
    add_embedded(&image, ASSETS "prairielearn.sh", "run.sh", true);
    add_embedded(&image, ASSETS "Dockerfile", "Dockerfile", false);
    add_embedded(&top, ASSETS "prairielearn.json", "info.json", false);
    char *image_path = paths_join(options.output, "image"),
         *tests_path = paths_join(options.output, "tests");
    char *info_path = paths_join(options.output, "info.json");
    bool written =
        (!paths_exists(info_path) || paths_is_folder(image_path) ||
         FAIL(error, "%s would be overwritten; give -o a folder of its own", info_path)) &&
        archive_folder(&image, image_path, error) && archive_folder(archive, tests_path, error) &&
        archive_folder(&top, options.output, error);
    if (written)
        command_note(
            "wrote %s; build and publish the image in image/, copy tests/ into the question, "
            "and add the options in info.json to the question's own",
            options.output);
    free(image_path);
    free(tests_path);
    free(info_path);
    archive_free(&image);
    archive_free(&top);
    return written;
}

static const struct {
    const char *name;
    bool (*write)(archive_t *archive, const assignment_t *assignment, text_t *error);
} platforms[] = {{"gradescope", write_gradescope},
                 {"autolab", write_autolab},
                 {"prairielearn", write_prairielearn}};

static const char *platform_at(size_t index)
{
    return index < COUNT_OF(platforms) ? platforms[index].name : NULL;
}

static int run(const strings_t *arguments, text_t *error)
{
    size_t platform = arguments->count == 1 ? 0 : COUNT_OF(platforms);
    while (platform < COUNT_OF(platforms) &&
           strcmp(platforms[platform].name, arguments->items[0]) != 0)
        platform++;
    if (platform == COUNT_OF(platforms) || outfile_is_stdout(options.output)) {
        text_add(error,
                 "bundle takes gradescope, autolab or prairielearn, and -o, as in: mdriver bundle "
                 "gradescope --course csapp -o autograder.zip");
        if (platform == COUNT_OF(platforms) && arguments->count == 1) {
            nearest_t nearest = nearest_among(arguments->items[0], platform_at);
            nearest_suggest(&nearest, "", error);
        }
        return EXIT_BAD_INPUT;
    }
    if (!options.course) {
        options.course = "csapp";
        command_note("bundling for the course csapp; --course names another");
    }
    assignment_t assignment = {0};
    archive_t archive = {0};
    bool written = options_settle(error) && grading_set_assignment(&assignment, error) &&
                   add_assignment(&archive, &assignment, error) &&
                   platforms[platform].write(&archive, &assignment, error);
    if (written && assignment.rules.rubric->late_penalty > 0)
        command_note("an autograder does not apply late_penalty; set the platform's own policy");
    archive_free(&archive);
    assignment_free(&assignment);
    return written ? EXIT_ALL_OK : EXIT_BAD_INPUT;
}

static const option_t option_bundle = {
    .letter = 'o',
    .name = "output",
    .value = "PATH",
    .set = option_set_string,
    .target = &options.output,
    .help = "a zip file for gradescope; otherwise a folder",
};

static const command_t command_bundle = {
    .name = "bundle",
    .summary = "write an autograder for Gradescope, Autolab or PrairieLearn",
    .usage = "gradescope|autolab|prairielearn [options] -o PATH",
    .examples = EXAMPLES({"gradescope --course csapp -t traces -o autograder.zip",
                          "the file to upload to a programming assignment"}),
    .common = OPTIONS(&option_bundle, &option_course, &option_folder, &option_rubric),
    .argument_choices = platform_at,
    .options = OPTIONS(&option_bundle, OPTIONS_FOR_GRADING),
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_bundle)
