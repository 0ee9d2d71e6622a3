/* The table entry of each shared option, and where its value goes. */
#include "harness/cli/options.h"

#include "harness/base/units.h"
#include "memlib_control.h"

#include <sched.h>
#include <string.h>

options_t options = {.check_level = 1, .seed = 1};

static bool add_source(const option_t *option, const char *value, text_t *expected)
{
    if (!value) { /* MIT's -c */
        options.check_level = 2;
        return true;
    }
    LIST_PUSH(options.trace_sources,
              (trace_source_t){memory_copy_string(value), option == &option_folder});
    options.check_only = options.check_only || option == &option_check_file;
    return *value || FAIL(expected, "a path");
}

static bool set_alignment(const option_t *option, const char *value, text_t *expected)
{
    uint64_t *alignment = option->target;
    return (units_parse_size(value, alignment) && is_power_of_two(*alignment) &&
            *alignment <= MAX_ALIGNMENT) ||
           FAIL(expected, "a power of two from 1 to %d", MAX_ALIGNMENT);
}

static bool set_seconds(const option_t *option, const char *value, text_t *expected)
{
    return units_parse_decimal(value, option->target) ||
           FAIL(expected, "a number of seconds, such as 10 or 0.5");
}

/* A level that may be given, and is otherwise the option's `min`. */
static bool set_level(const option_t *option, const char *value, text_t *expected)
{
    uint64_t *level = option->target;
    if (value)
        return units_parse_count(value, level) || FAIL(expected, "a whole number");
    *level = max_u64(*level, option->min);
    return true;
}

CHOICES(audit_at, [AUDIT_NONE] = "none", [AUDIT_SAMPLE] = "sample", [AUDIT_ALL] = "all")
CHOICES(format_at, [FORMAT_TABLE] = "table", [FORMAT_CSV] = "csv", [FORMAT_JSON] = "json",
        [FORMAT_MARKDOWN] = "markdown")
CHOICES(bits_at, "32", "64")

audit_extent_t options_audit(audit_extent_t usual)
{
    return options.audit ? (audit_extent_t)(options.audit - 1) : usual;
}

const option_t option_audit = {
    .name = "audit",
    .value = "WHICH",
    .set = option_set_choice,
    .target = &options.audit,
    .choices = audit_at,
    .help = "the traces to check again from outside a submission",
};

static bool set_bits(const option_t *option, const char *value, text_t *expected)
{
    uint64_t *bits = option->target;
    return (units_parse_count(value, bits) && (*bits == 32 || *bits == 64)) ||
           FAIL(expected, "32 or 64");
}

static bool add_words(const option_t *option, const char *value, text_t *expected)
{
    (void)expected;
    conf_split(option->target, value);
    return true;
}

const option_t option_course = {
    .name = "course",
    .value = "NAME",
    .set = option_set_string,
    .target = &options.course,
    .choices = course_name_at,
    .or_path = true,
    .help = "one that mdriver list names, such as csapp or cmu, or the path of a profile or a "
            "handout; by default, told from the submission and any handout beside it",
};
const option_t option_rubric = {
    .name = "rubric",
    .value = "FILE",
    .set = option_set_string,
    .target = &options.rubric,
    .help = "apply the limits and the score of grading: a file, \"default\" for grade's own, or a "
            "course's name for its wall-clock formula",
};
const option_t option_bits = {
    .name = "bits",
    .value = "32|64",
    .set = set_bits,
    .choices = bits_at,
    .target = &options.overrides.bits,
    .help = "a submission's pointers; by default, what suits it",
};
const option_t option_cc = {
    .name = "cc",
    .value = "COMPILER",
    .set = option_set_string,
    .target = &options.overrides.compiler,
    .help = "compiles submissions; by default, the course's",
};
const option_t option_cflags = {
    .name = "cflags",
    .value = "FLAGS",
    .set = add_words,
    .target = &options.overrides.cflags,
    .help = "more flags for it, separated by spaces; repeatable",
};
const option_t option_quiet = {
    .letter = 'q',
    .set = option_set_flag,
    .target = &options.overrides.quiet_checker,
    .help = "cs107: do not call validate_heap",
};
const option_t option_strict = {
    .name = "strict",
    .set = option_set_flag,
    .target = &options.overrides.strict,
    .help = "make every warning a failure",
};
const option_t option_file = {
    .letter = 'f',
    .value = "FILE",
    .set = add_source,
    .help = "a trace, or - for standard input; repeatable",
};
const option_t option_folder = {
    .letter = 't',
    .value = "DIR",
    .set = add_source,
    .help = "a folder of traces; by default, the shipped suite",
};
const option_t option_allocator = {
    .letter = 'm',
    .name = "allocator",
    .value = "LIST",
    .set = option_add_string,
    .target = &options.allocator_lists,
    .choices = load_name_at,
    .or_path = true,
    .help = "a .c file, a folder, a .so, a name from `mdriver list`, jemalloc, mimalloc, "
            "tcmalloc, or all; comma-separated, repeatable. By default ./mm.c if there is one, "
            "and otherwise all. Some commands, such as stress, take only one",
};
const option_t option_libc = {
    .letter = 'l',
    .set = option_set_flag,
    .target = &options.with_libc,
    .help = "also run the system's malloc",
};
const option_t option_align = {
    .name = "align",
    .value = "N",
    .set = set_alignment,
    .target = &options.overrides.alignment,
    .help = "of every payload; by default the course's, or 16",
};
const option_t option_heap_limit = {
    .name = "heap-limit",
    .value = "SIZE",
    .set = option_set_size,
    .target = &options.overrides.heap_limit,
    .min = 1,
    .max = MEMLIB_MAX_LIMIT,
    .help = "the largest heap; by default the course's, or 4G",
};
const option_t option_timeout = {
    .letter = 's',
    .name = "timeout",
    .value = "SECONDS",
    .set = set_seconds,
    .target = &options.overrides.timeout,
    .help = "for each allocator on each trace; by default 60, and 3 for any one request",
};
const option_t option_jobs = {
    .letter = 'j',
    .name = "jobs",
    .value = "N",
    .set = option_set_count,
    .target = &options.jobs,
    .min = 1,
    .max = 256,
    .help = "checks to run at once; by default, one for each core",
};
const option_t option_check_only = {
    .name = "check-only",
    .set = option_set_flag,
    .target = &options.check_only,
    .help = "correctness and utilization, without timing",
};
const option_t option_check_file = {
    .letter = 'c',
    .value = "[FILE]",
    .set = add_source,
    .help = "the same as --check-only -f FILE; with no file, -D",
};
const option_t option_check_level = {
    .letter = 'd',
    .value = "N",
    .set = option_set_count,
    .target = &options.check_level,
    .max = 2,
    .help = "checking level: 2 is -D; 0 and 1 are the usual checks",
};
const option_t option_thorough = {
    .letter = 'D',
    .set = set_level,
    .target = &options.check_level,
    .min = 2,
    .help = "at each request, call the allocator's heap checker and verify every live block",
};
const option_t option_verbose = {
    .letter = 'v',
    .value = "[N]",
    .set = set_level,
    .target = &options.verbosity,
    .min = 1,
    .help = "add the tables for each trace; -v 2 is -V",
};
const option_t option_very_verbose = {
    .letter = 'V',
    .set = set_level,
    .target = &options.verbosity,
    .min = 2,
    .help = "every figure, and every failure in full",
};
const option_t option_seed = {
    .name = "seed",
    .value = "N",
    .set = option_set_count,
    .target = &options.seed,
    .max = UINT64_MAX,
    .help = "the same seed gives the same traces; by default 1",
};
const option_t option_output = {
    .letter = 'o',
    .name = "output",
    .value = "FILE",
    .set = option_set_string,
    .target = &options.output,
    .help = "write to this file, and not to standard output",
};
const option_t option_format = {
    .name = "format",
    .value = "NAME",
    .set = option_set_choice,
    .target = &options.format,
    .choices = format_at,
    .help = "of the results; by default, as the name given to -o ends, or else a table",
};

static unsigned usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1;
}

unsigned options_jobs(void)
{
    enum { DEFAULT_MAX_JOBS = 16 }; /* each has a heap of its own */
    return (unsigned)(options.jobs ? options.jobs : min_u64(usable_cores(), DEFAULT_MAX_JOBS));
}

bool options_settle(text_t *error)
{
    overrides_t *overrides = &options.overrides;
    overrides->thorough = options.check_level >= 2;
    if (options.course && !(overrides->course = course_find(options.course, error)))
        return false;
    return !options.rubric || rules_choose_rubric(overrides, options.rubric, error);
}
