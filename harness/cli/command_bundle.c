/* mdriver bundle: packs mdriver's source, a course, a rubric and traces as an autograder. */
#include "harness/base/escape.h"
#include "harness/base/outfile.h"
#include "harness/base/paths.h"
#include "harness/cli/grading.h"
#include "harness/grade/archive/write.h"
#include "harness/subject/builtin.h"
#include "harness/subject/handout/handout.h"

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

/* A teacher's copy of the handout may hold a solution, which is left out. The names of the course's
 * functions, by which it is told, are in its headers too. */
static bool add_handout(archive_t *archive, const course_t *course, text_t *error)
{
    strings_t names = {0};
    char *makefile = handout_makefile(course->handout_folder);
    bool added = add_file(archive, "handout/", "Makefile", makefile, error) &&
                 paths_list(course->handout_folder, &names, error);
    for (size_t i = 0; added && i < names.count; i++) {
        char *path = paths_join(course->handout_folder, names.items[i]);
        if (text_ends_with(path, ".h") ||
            (text_ends_with(path, ".c") && !load_is_allocator(path, course)))
            added = add_file(archive, "handout/", names.items[i], path, error);
        free(path);
    }
    free(makefile);
    strings_free(&names);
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

static bool add_common(archive_t *archive, const assignment_t *assignment, text_t *error)
{
    const char *reference = assignment->rules.rubric->reference;
    if (reference && !builtin_find(reference))
        return FAIL(error, "a bundle's reference must be a built-in allocator, not %s", reference);
    for (size_t i = 0; i < assignment->rules.rubric->hidden.count; i++)
        if (strchr(assignment->rules.rubric->hidden.items[i], '/'))
            return FAIL(error, "in a bundle traces lose their folders, so hide \"%s\" by file name",
                        assignment->rules.rubric->hidden.items[i]);
    for (const embedded_t *file = embedded_files; file->path; file++)
        if (!text_ends_with(file->path, ".o"))
            archive_add(archive, "mdriver/", file->path, file->bytes, file->size, false);
    text_t command = {0};
    text_add(
        &command,
        "#!/bin/sh\n# Grades with this bundle's course, rubric and traces. Run it in this folder.\n"
        "exec mdriver/mdriver grade --rubric ");
    /* One that has a handout's constants is made again there. */
    bool is_derived = assignment->rules.course->handout_folder &&
                      (!options.rubric || !paths_is_regular(options.rubric));
    const char *derived = options.rubric ? options.rubric : "default";
    escape_shell(&command, is_derived ? derived : "rubric.txt");
    rules_write_options(&assignment->rules.overrides, true, &command);
    text_add(&command, grading_allows_weak_sandbox ? " --allow-weak-sandbox" : "");
    if (options.audit)
        rules_write_option(&command, "--audit", options.audit);
    if (assignment->rules.rubric->path)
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
    /* The image needs the course's first compiler, and gcc for 32-bit code. */
    const strings_t *compilers = &assignment->rules.course->compilers;
    const char *first = assignment->rules.overrides.compiler;
    if (!first)
        first = compilers->count > 0 ? compilers->items[0] : "gcc";
    const char *needed = strcmp(first, "clang") == 0 ? "gcc\nclang\n" : "gcc\n";
    archive_add(archive, "", "compilers", needed, strlen(needed), false);
    add_embedded(archive, ASSETS "setup.sh", "setup.sh", true);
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

static int run(const strings_t *arguments, text_t *error)
{
    const char *platform = arguments->count == 1 ? arguments->items[0] : "";
    bool gradescope = strcmp(platform, "gradescope") == 0;
    if ((!gradescope && strcmp(platform, "autolab") != 0) || outfile_is_stdout(options.output)) {
        text_add(error, "bundle takes gradescope or autolab, and -o, as in: mdriver bundle "
                        "gradescope --course csapp -o autograder.zip");
        return EXIT_BAD_INPUT;
    }
    if (!options.course) {
        options.course = "csapp";
        command_note("bundling for the course csapp; --course names another");
    }
    assignment_t assignment = {0};
    archive_t archive = {0};
    bool written = options_settle(error) && grading_set_assignment(&assignment, error) &&
                   add_common(&archive, &assignment, error) &&
                   (gradescope ? write_gradescope(&archive, &assignment, error)
                               : write_autolab(&archive, &assignment, error));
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
    .help = "a zip file for gradescope; a folder for autolab",
};

static const command_t command_bundle = {
    .name = "bundle",
    .summary = "write an autograder for Gradescope or Autolab",
    .usage = "gradescope|autolab [options] -o PATH",
    .options = (const option_t *const[]){&option_bundle, OPTIONS_FOR_GRADING, NULL},
    .takes_arguments = true,
    .run = run,
};
COMMAND_REGISTER(command_bundle)
