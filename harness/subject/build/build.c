/* Compiles a submission and its helper files in a scratch folder. If that fails, it is tried again
 * in the ways that older compilers and the handout would allow. */
#include "harness/subject/build/build.h"

#include "harness/base/escape.h"
#include "harness/base/paths.h"
#include "harness/base/scratch.h"
#include "harness/base/units.h"
#include "harness/subject/build/instrument.h"
#include "harness/subject/detect.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MOST_ASSEMBLY (64 * MIB)
#define OWN_LINES_FLAG "no-as-loc-support" /* after -g; it came with gcc 8 */

/* Course code was written for older compilers, which did not exploit aliasing. malloc and free must
 * stay calls, to be caught as forbidden. */
static const char common_flags[] =
    "-g -gdwarf-4 -fno-pie -fno-lto -fcommon -fno-strict-aliasing -fno-stack-protector "
    "-U_FORTIFY_SOURCE -fasynchronous-unwind-tables -fno-builtin-malloc -fno-builtin-calloc "
    "-fno-builtin-realloc -fno-builtin-free";
/* They also let these things pass, which newer ones make errors of, with or without -Wall. A
 * compiler ignores a -Wno- that it does not know, but gcc refuses an unknown -Wno-error=. */
static const char old_c_flags[] =
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion "
    "-Wno-error=incompatible-pointer-types -Wno-error=return-type -Wno-unknown-warning-option "
    "-Wno-incompatible-function-pointer-types -Wno-return-mismatch "
    "-Wno-declaration-missing-parameter-type";
static const char lenient_flags[] = "-fgnu89-inline -include stddef.h -include stdint.h";

/* On aarch64 a table of jumps holds short offsets, which the counting would put out of reach. */
#ifdef __aarch64__
#define COUNTING_FLAGS "-g0 -fno-jump-tables"
#else
#define COUNTING_FLAGS "-g0"
#endif

tool_t attempt_command(const attempt_t *attempt)
{
    tool_t tool = {.temporary = scratch_folder()};
    conf_split(&tool.argv, attempt->compiler);
    return tool;
}

static bool scratch_is_full(void)
{
    struct statvfs disk;
    return statvfs(scratch_folder(), &disk) == 0 && disk.f_blocks > 0 &&
           disk.f_bavail * disk.f_frsize < 4 * MIB;
}

/* -Wall asks for some; -Wno-unused and -Wl,-s do not. */
static bool wants_warnings(const attempt_t *attempt)
{
    const strings_t *flags = attempt->cflags;
    if (attempt->more_flags)
        return strstr(attempt->more_flags, "-W") != NULL;
    for (size_t i = 0; attempt->subject->source && !attempt->counting && i < flags->count; i++)
        if (strncmp(flags->items[i], "-W", 2) == 0 && strncmp(flags->items[i], "-Wno-", 5) != 0 &&
            !strchr(flags->items[i], ','))
            return true;
    return false;
}

/* Less the compiler's remarks on our own flags, and the heading that gcc puts over them. */
static void add_words(text_t *out, const char *output)
{
    static const char about_our_flags[] = "option '-Wno-", heading[] = "At top level:\n";
    for (size_t length; *output; output += length) {
        length = strcspn(output, "\n");
        if (strncmp(output, heading, strlen(heading)) == 0)
            length += 1 + strcspn(output + length + 1, "\n");
        length += output[length] == '\n';
        if (!memmem(output, length, about_our_flags, strlen(about_our_flags)))
            text_append(out, output, length);
    }
}

bool attempt_run(attempt_t *attempt, tool_t *tool)
{
    bool succeeded = tool_run(tool, attempt->error) && tool->succeeded;
    attempt->too_slow = attempt->too_slow || tool->too_slow;
    if (!succeeded && tool->output && strstr(tool->output, "No space left") && scratch_is_full())
        text_printf(attempt->error, "the disk that holds %s is full; set TMPDIR to another",
                    scratch_folder());
    else if (!succeeded && tool->output)
        add_words(&attempt->complaint,
                  *tool->output ? tool->output : "the compiler failed without a word");
    else if (succeeded && wants_warnings(attempt))
        add_words(&attempt->warnings, tool->output);
    tool_free(tool);
    return succeeded;
}

static bool is_clang(const attempt_t *attempt)
{
    return strstr(attempt->compiler, "clang") != NULL;
}

/* For 32-bit code gcc writes the table of lines itself, because the assembler would give its
 * addresses the wrong size. A lenient try does without that, since clang may go by another name.
 * Where the assembler does write it, object_narrow_lines mends it. */
static bool writes_own_lines(const attempt_t *attempt)
{
    return attempt->bits == 32 && !is_clang(attempt) && !attempt->lenient && !attempt->counting &&
           !attempt->no_own_lines;
}

/* The x32 ABI's assembly is valid 64-bit code, and the ordinary headers serve for it, given their
 * multiarch folder and one empty file. */
static void add_32_bit_flags(const attempt_t *attempt, strings_t *words)
{
    conf_split(words, "-mx32 -idirafter /usr/include/x86_64-linux-gnu");
    if (writes_own_lines(attempt))
        strings_add(words, "-g" OWN_LINES_FLAG);
}

static bool add_counting(attempt_t *attempt, const char *name)
{
    text_t plain = {0}, counting = {0};
    bool added =
        paths_read_file(scratch_path(name), MOST_ASSEMBLY, &plain, &attempt->complaint) &&
        instrument(text_string(&plain), attempt->line_map, &counting, &attempt->complaint) &&
        scratch_write(name, text_string(&counting), counting.length, attempt->error);
    text_free(&plain);
    text_free(&counting);
    return added;
}

static bool assemble(attempt_t *attempt, const char *name, const char *object)
{
    if (attempt->counting && !add_counting(attempt, name))
        return false;
    tool_t tool = attempt_command(attempt);
    if (attempt->no_own_lines) /* a compressed table could not be mended */
        strings_add(&tool.argv, "-Wa,--nocompress-debug-sections");
    conf_split(&tool.argv, "-c -o");
    strings_add(&tool.argv, object);
    strings_add(&tool.argv, scratch_path(name));
    return attempt_run(attempt, &tool);
}

static bool compile_once(attempt_t *attempt, const char *name, const char *object)
{
    bool by_assembly = attempt->bits == 32 || attempt->counting;
    tool_t tool = attempt_command(attempt);
    strings_t *words = &tool.argv;
    conf_split(words, common_flags);
    conf_split(words, old_c_flags);
    conf_split(words, wants_warnings(attempt) ? "" : "-w");
    conf_split(words, attempt->lenient ? lenient_flags : "");
    if (attempt->subject->source)
        strings_add_all(words, &attempt->subject->rules.course->cflags);
    strings_add_all(words, &attempt->defines);
    strings_add_all(words, attempt->cflags);
    conf_split(words, attempt->more_flags ? attempt->more_flags : "");
    conf_split(words, attempt->counting ? COUNTING_FLAGS : "");
    conf_split(words, attempt->counting && attempt->line_map ? "-g1 -gdwarf-4" : "");
    conf_split(words, attempt->preloaded ? "-fPIC -fno-semantic-interposition" : "");
    const char *rest[] = {"-idirafter",
                          scratch_folder(),
                          "-idirafter",
                          attempt->folder ? attempt->folder : scratch_folder(),
                          scratch_path(name),
                          "-o",
                          by_assembly ? scratch_path("source.s") : object,
                          by_assembly ? "-S" : "-c"};
    for (size_t i = 0; i < COUNT_OF(rest); i++)
        strings_add(words, rest[i]);
    if (attempt->header_folder) {
        strings_add(words, "-idirafter");
        strings_add(words, attempt->header_folder);
    }
    if (attempt->bits == 32)
        add_32_bit_flags(attempt, words);
    return attempt_run(attempt, &tool) && (!by_assembly || assemble(attempt, "source.s", object));
}

/* A compiler that refuses a flag of ours has said nothing of the file yet. */
static bool compile_to(attempt_t *attempt, const char *name, const char *object)
{
    if (compile_once(attempt, name, object))
        return true;
    if (!writes_own_lines(attempt) || attempt->too_slow ||
        !strstr(text_string(&attempt->complaint), OWN_LINES_FLAG))
        return false;
    attempt->no_own_lines = true;
    text_free(&attempt->complaint);
    return compile_once(attempt, name, object);
}

static void keep_assembly(attempt_t *attempt)
{
    text_t assembly = {0}, ignored = {0};
    if (writes_own_lines(attempt) && attempt->assembly.count == attempt->objects.count &&
        paths_read_file(scratch_path("source.s"), MOST_ASSEMBLY, &assembly, &ignored))
        LIST_PUSH(attempt->assembly, assembly_without_debugging(text_string(&assembly)));
    text_free(&assembly);
    text_free(&ignored);
}

/* What the compiler would give for the next object of a counting build, if that is known. */
static const char *kept_assembly(const attempt_t *attempt)
{
    const program_t *program = attempt->subject->program;
    size_t next = attempt->objects.count;
    if (!attempt->counting || attempt->line_map || !program || next >= program->assembly.count)
        return NULL;
    return program->assembly.items[next];
}

bool attempt_compile(attempt_t *attempt, const char *name)
{
    const char *object = scratch_path(units_label("source.%zu.o", attempt->objects.count).text);
    const char *kept = kept_assembly(attempt);
    bool made = kept ? scratch_write("source.s", kept, strlen(kept), attempt->error) &&
                           assemble(attempt, "source.s", object)
                     : compile_to(attempt, name, object);
    if (!made)
        return false;
    keep_assembly(attempt);
    strings_add(&attempt->objects, object);
    return true;
}

bool attempt_compile_source(attempt_t *attempt, const char *path)
{
    label_t name = units_label("source.%zu.c", attempt->compiled.count);
    strings_add(&attempt->compiled, path);
    return stage_source(attempt, path, name.text) && attempt_compile(attempt, name.text);
}

/* Glue is no part of the submission, so it has none of the user's flags and is never counted. */
static bool compile_glue(attempt_t *attempt)
{
    const strings_t *names = &attempt->subject->rules.course->glue;
    for (size_t i = 0; i < names->count; i++) {
        label_t name = units_label("glue.%zu.c", i);
        attempt_t glue = *attempt;
        glue.cflags = &(const strings_t){0};
        glue.counting = false;
        glue.more_flags = "-O2";
        glue.complaint = (text_t){0};
        const char *object = scratch_path(units_label("glue.%zu.o", i).text);
        bool compiled = stage_course_file(attempt, names->items[i], name.text) &&
                        compile_to(&glue, name.text, object);
        if (glue.complaint.length > 0)
            text_printf(&attempt->complaint, "the course's glue does not build with it:\n%s",
                        text_string(&glue.complaint));
        text_free(&glue.complaint);
        if (!compiled)
            return false;
        strings_add(&attempt->glue, object);
    }
    return true;
}

static void choose_defines(attempt_t *attempt)
{
    const subject_t *subject = attempt->subject;
    LIST_PUSH(attempt->defines,
              text_format("-DMDRIVER_ALIGNMENT=%" PRIu64, subject->rules.alignment));
    LIST_PUSH(attempt->defines,
              text_format("-DMDRIVER_HEAP_LIMIT=%" PRIu64, rules_largest_heap(&subject->rules)));
    const strings_t *forced = &subject->rules.course->forced_headers;
    for (size_t i = 0; i < forced->count; i++) {
        strings_add(&attempt->defines, "-include");
        strings_add(&attempt->defines, scratch_path(forced->items[i]));
    }
    source_t source;
    text_t ignored = {0};
    if (source_read(&source, subject->source, &ignored) &&
        subject->rules.course->checkers.count > 0) {
        char *as_int = text_format("int %s", subject->rules.course->checkers.items[0]);
        bool is_int = strstr(text_string(&source.code), as_int) != NULL;
        LIST_PUSH(attempt->defines,
                  text_format("-DMDRIVER_CHECKER_TYPE=%s", is_int ? "int" : "void"));
        free(as_int);
    }
    source_free(&source);
    text_free(&ignored);
}

void attempt_finish(attempt_t *attempt)
{
    /* Where the scratch folder was means nothing, and would make two builds read differently. */
    char *prefix = text_format("%s/", scratch_folder() ? scratch_folder() : "?");
    text_replace(&attempt->complaint, prefix, "");
    text_replace(&attempt->warnings, prefix, "");
    free(prefix);
    char *here = getcwd(NULL, 0); /* the linker names sources by their whole paths */
    prefix = text_format("%s/", here && here[1] ? here : "?");
    text_replace(&attempt->complaint, prefix, "");
    free(prefix);
    free(here);
    scratch_close();
    free(attempt->folder);
    free(attempt->header_folder);
    strings_free(&attempt->glue);
    strings_free(&attempt->staged);
    strings_free(&attempt->defines);
    strings_free(&attempt->compiled);
    strings_free(&attempt->objects);
    strings_free(&attempt->assembly);
}

static char *find_header_folder(const char *source)
{
    char *root = source_root(source), *headers = paths_join(root, HEADER_FOLDER);
    free(root);
    if (paths_is_folder(headers))
        return headers;
    free(headers);
    return NULL;
}

program_t *attempt_build(attempt_t *attempt)
{
    if (!scratch_open(attempt->error))
        return NULL;
    attempt->folder = paths_folder_of(attempt->subject->source);
    attempt->header_folder = find_header_folder(attempt->subject->source);
    const char *handout = attempt->subject->rules.course->handout_folder;
    choose_defines(attempt);
    /* The link makes this gnu/stubs-x32.h, in a folder that has no folders in it. */
    if (attempt->bits == 32 && symlink(".", scratch_path("gnu")) != 0)
        text_add(&attempt->complaint, "the temporary folder cannot hold a symbolic link\n");
    bool ready = scratch_write("stubs-x32.h", "", 0, attempt->error) &&
                 stage_course_headers(attempt) &&
                 attempt_compile_source(attempt, attempt->subject->source) &&
                 compile_glue(attempt) && compile_helpers(attempt, attempt->folder) &&
                 (!handout || compile_helpers(attempt, handout));
    program_t *program = ready ? link_program(attempt) : NULL;
    attempt_finish(attempt);
    return program;
}

static const char *usual_compiler(void)
{
    if (tool_exists("cc"))
        return "cc";
    return tool_exists("gcc") ? "gcc" : "clang";
}

bool build_find_compilers(strings_t *found, const rules_t *rules, text_t *error)
{
    const char *chosen = rules->overrides.compiler;
    const strings_t *preferred = rules->course ? &rules->course->compilers : &(strings_t){0};
    for (size_t i = 0; !chosen && i < preferred->count; i++)
        if (tool_exists(preferred->items[i]))
            strings_add(found, preferred->items[i]);
    if (found->count == 0)
        strings_add(found, chosen ? chosen : usual_compiler());

    strings_t words = {0};
    conf_split(&words, found->items[0]);
    bool exists = words.count > 0 && tool_exists(words.items[0]);
    strings_free(&words);
    return exists || FAIL(error,
                          "this needs a C compiler, and there is no \"%s\"; install gcc or clang, "
                          "or name one with --cc",
                          chosen ? chosen : "cc");
}

static void fail_build(subject_t *subject, const char *complaint, const strings_t *compilers)
{
    failure_t *failure = &subject->build_failure;
    failure->kind = FAULT_BUILD;
    escape_line(&failure->headline, subject->source);
    source_t source;
    text_t ignored = {0};
    source_read(&source, subject->source, &ignored);
    char *unsupported = detect_unsupported(text_string(&source.code));
    source_free(&source);
    text_free(&ignored);
    if (unsupported) {
        text_printf(&failure->headline, " %s", unsupported);
        free(unsupported);
        return;
    }
    text_printf(&failure->headline, " does not build for the course %s",
                subject->rules.course->name);
    for (const char *line = complaint; *line; line += *line == '\n') {
        size_t length = strcspn(line, "\n");
        failure_add(failure, DETAIL_SOURCE, "%.*s", (int)length, line);
        line += length;
    }
    if (strstr(complaint, "variably modified") && !strings_have(compilers, "clang"))
        failure_add(
            failure, DETAIL_NEXT_STEP,
            "Only clang takes a const variable as the size of a global array. The cure is to "
            "install clang (or give --cc clang), or to make the size a #define or an enum.");
}

/* Each try asks less of the file than the last. */
static program_t *try_compiler(subject_t *subject, attempt_t *plan, char **complaint)
{
    program_t *program = NULL;
    bool shadowed = false, hopeless = false;
    for (unsigned step = 0; step < (shadowed ? 4U : 2U) && !program && !hopeless; step++) {
        attempt_t attempt = *plan;
        attempt.lenient = step % 2;
        attempt.their_headers = step / 2;
        program = attempt_build(&attempt);
        shadowed = shadowed || attempt.shadowed;
        plan->too_slow = attempt.too_slow;
        hopeless = plan->error->length > 0 || attempt.too_slow;
        /* With their own headers, what is still wrong is the real mistake. */
        if (!program && !attempt.lenient && (!*complaint || attempt.their_headers)) {
            free(*complaint);
            *complaint = text_take(&attempt.complaint);
        }
        if (program && attempt.their_headers)
            strings_add(&subject->notes,
                        "it needs the headers in its own folder, so those are used");
        if (program && attempt.warnings.length > 0)
            LIST_PUSH(subject->notes,
                      text_format("the compiler warns:\n%.*s", (int)attempt.warnings.length - 1,
                                  text_string(&attempt.warnings)));
        text_free(&attempt.complaint);
        text_free(&attempt.warnings);
    }
    return program;
}

bool build_submission(subject_t *subject, unsigned bits, text_t *error)
{
    strings_t compilers = {0};
    build_find_compilers(&compilers, &subject->rules, error);
    bool too_slow = false;
    char *first_complaint = NULL;
    for (size_t i = 0; i < compilers.count && !subject->program && !too_slow && error->length == 0;
         i++) {
        attempt_t plan = {.subject = subject,
                          .cflags = &subject->rules.overrides.cflags,
                          .bits = bits,
                          .compiler = compilers.items[i],
                          .error = error};
        char *complaint = NULL;
        subject->program = try_compiler(subject, &plan, &complaint);
        too_slow = plan.too_slow;
        if (i == 0)
            first_complaint = complaint;
        else
            free(complaint);
    }
    if (!subject->program && error->length == 0)
        fail_build(subject, first_complaint ? first_complaint : "", &compilers);
    free(first_complaint);
    strings_free(&compilers);
    return error->length == 0;
}
