/* Building a submission at the width of pointer that suits it, and the limit on its globals. */
#include "harness/base/escape.h"
#include "harness/base/units.h"
#include "harness/evaluate/explain/message.h"
#include "harness/runner/platform.h"
#include "harness/subject/build/build.h"

#include <inttypes.h>
#include <stdlib.h>

/* Above the runner's low stack, and low enough that every address is a positive int. */
#define LOW_HEAP_BASE ((uint64_t)0x50000000)
#define LOW_HEAP_LIMIT (2 * GIB)
#define GLOBALS_NAMED 5
#define FURTHER 4

static bool has_sanitizer(const load_settings_t *settings, const char *name)
{
    for (size_t i = 0; i < settings->cflags.count; i++)
        if (strstr(settings->cflags.items[i], "-fsanitize=") &&
            strstr(settings->cflags.items[i], name))
            return true;
    return false;
}

/* NULL if the width can be had. */
static const char *obstacle(const subject_t *subject, unsigned bits,
                            const load_settings_t *settings)
{
    if (bits == 32 && !PLATFORM_HAS_32_BITS)
        return "4-byte pointers are made with the x32 instructions, which only x86-64 has";
    if (bits == 32 && subject->heap_limit > LOW_HEAP_LIMIT)
        return "with 4-byte pointers the heap limit can be at most 2G";
    if (bits == 32 && has_sanitizer(settings, ""))
        return "the sanitizers' libraries need 8-byte pointers";
    return NULL;
}

static void check_globals(subject_t *subject)
{
    const program_t *program = subject->program;
    if (!program || program->global_bytes <= subject->max_globals)
        return;
    text_t why = {0};
    text_printf(&why, "it has %s of writable globals, and the limit is %s",
                units_bytes(program->global_bytes).text, units_bytes(subject->max_globals).text);
    for (size_t i = 0; i < min_u64(program->globals.count, GLOBALS_NAMED); i++) {
        text_printf(&why, "\n  %12s  ", units_bytes(program->globals.items[i].size).text);
        escape_line(&why, program->globals.items[i].name);
    }
    text_add(&why, "\n  keep tables in the heap, or make them const");
    subject->barred = BARRED_GLOBALS;
    subject->why_barred = text_take(&why);
}

static bool build_at(subject_t *subject, unsigned bits, const load_settings_t *settings,
                     text_t *error)
{
    if (bits == 32)
        subject->heap_base = LOW_HEAP_BASE;
    if (!build_submission(subject, bits, settings, error))
        return false;
    if (subject->max_globals != NO_GLOBALS_LIMIT && has_sanitizer(settings, "address"))
        strings_add(&subject->notes, "the limit on globals is not checked, since the address "
                                     "sanitizer pads them");
    else
        check_globals(subject);
    return true;
}

/* How far a build gets through the traces before it fails. */
typedef struct {
    uint64_t requests; /* 0 if it is barred */
    uint64_t traces;   /* that it passes first */
    char *failure;
} reach_t;

/* One bug may fail both widths at nearly the same place, which says nothing for either. */
static bool goes_further(const reach_t *reach, const reach_t *other)
{
    return reach->traces > other->traces || reach->requests > FURTHER * other->requests;
}

static bool find_reach(const subject_t *subject, const traces_t *traces,
                       const replay_settings_t *settings, reach_t *reach, text_t *error)
{
    *reach = (reach_t){0};
    if (subject->barred) {
        reach->failure = memory_copy_string("it does not build");
        return true;
    }
    replay_settings_t plain = {
        .timeout = settings->timeout, .stall = settings->stall, .hasty = true};
    bool ran = true;
    for (size_t t = 0; ran && !reach->failure && t < traces->count; t++) {
        replay_t replay;
        replay_prepare(&replay, subject, &traces->items[t], &plain);
        ran = replay_run(&replay, error);
        reach->requests += 1 + replay.requests_done;
        if (ran && replay.fault.kind != FAULT_NONE) {
            result_t result = {0};
            explain(&replay, &result);
            reach->failure =
                text_format("%s:%" PRIu64 ": %.*s", replay.trace->name, result.error.line,
                            (int)strcspn(result.error.message, "\n"), result.error.message);
            free(result.error.message);
        }
        reach->traces += !reach->failure;
        replay_free(&replay);
    }
    return ran;
}

static subject_t unbuilt_copy(const subject_t *subject)
{
    subject_t copy = *subject;
    copy.name = memory_copy_string(subject->name);
    copy.source = memory_copy_string(subject->source);
    copy.options = memory_copy_string(subject->options);
    copy.notes = (strings_t){0};
    strings_add_all(&copy.notes, &subject->notes);
    return copy;
}

static bool choose_width(subject_t *subject, const unsigned bits[2], const traces_t *traces,
                         const load_settings_t *settings, const replay_settings_t *replay_settings,
                         text_t *error)
{
    subject_t other = unbuilt_copy(subject);
    reach_t first = {0}, second = {0};
    bool done = build_at(subject, bits[0], settings, error) &&
                find_reach(subject, traces, replay_settings, &first, error);
    if (done && first.failure)
        done = build_at(&other, bits[1], settings, error) &&
               find_reach(&other, traces, replay_settings, &second, error);
    if (done && goes_further(&second, &first)) {
        subject_t worse = *subject;
        *subject = other;
        other = worse;
        LIST_PUSH(
            subject->notes,
            text_format("%u bits are used, because at %u it fails%s (%s); --bits %u shows more",
                        bits[1], bits[0], second.failure ? " sooner" : "", first.failure, bits[0]));
    }
    if (done && subject->program) { /* another trace might choose otherwise */
        char *options = text_format("%s --bits %u", subject->options, subject->program->entry.bits);
        free(subject->options);
        subject->options = options;
    }
    free(first.failure);
    free(second.failure);
    subject_free(&other);
    return done;
}

bool load_build(subject_t *subject, const traces_t *traces, const load_settings_t *settings,
                const replay_settings_t *replay_settings, text_t *error)
{
    if (!subject->source)
        return true;
    if (course_sets_width(&settings->cflags))
        return FAIL(error, "--cflags cannot set the width of pointers; for -m32 give --bits 32");
    unsigned bits[2] = {(unsigned)settings->bits, 0}, count = settings->bits ? 1 : 0;
    if (count > 0 && obstacle(subject, bits[0], settings))
        return FAIL(error, "--bits 32 cannot be had: %s", obstacle(subject, bits[0], settings));
    for (size_t i = 0; !settings->bits && i < subject->course->bits.count && count < 2; i++) {
        unsigned width = strcmp(subject->course->bits.items[i], "32") == 0 ? 32 : 64;
        if (obstacle(subject, width, settings))
            LIST_PUSH(subject->notes, text_format("it is not tried at 32 bits: %s",
                                                  obstacle(subject, width, settings)));
        else
            bits[count++] = width;
    }
    if (count < 2)
        return build_at(subject, count ? bits[0] : 64, settings, error);
    return choose_width(subject, bits, traces, settings, replay_settings, error);
}
