/* Builds an allocator as a shared library for `mdriver try`, and writes its settings into the file.
 */
#include "harness/subject/build/build.h"

#include "harness/runner/preload/settings.h"
#include "memlib_control.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

/* Sizes the tables of a heap with holes, which then has room for 16 million changes. */
#define HOLES_ROOM ((uint64_t)1 << 22)
#define CONSTRUCTOR_PREFIX "register_" /* from ALLOCATOR_REGISTER */

static void fill_in(preload_settings_t *settings, const subject_t *subject,
                    const program_t *library)
{
    job_t *job = &settings->job;
    *job = (job_t){.alignment = subject->rules.alignment,
                   .heap_base = MEMLIB_DEFAULT_BASE,
                   .heap_limit = rules_largest_heap(&subject->rules),
                   .config = subject->config,
                   .entry = library->entry};
    if (subject->source) {
        job->heap_base = subject->rules.course->heap_base;
        job->segment = subject->rules.course->heap == HEAP_SEGMENT;
        job->holes = subject->rules.course->heap == HEAP_HOLES;
        job->placement_count = job->holes ? HOLES_ROOM : 0;
        return;
    }
    for (size_t i = 0, found = 0; i < library->functions.count; i++) {
        const symbol_t *function = &library->functions.items[i];
        if (found < PRELOAD_MAX_CONSTRUCTORS &&
            strncmp(function->name, CONSTRUCTOR_PREFIX, strlen(CONSTRUCTOR_PREFIX)) == 0)
            settings->constructors[found++] = function->address;
    }
}

static bool write_settings(const subject_t *subject, const program_t *library, text_t *error)
{
    size_t size = (size_t)lseek(library->fd, 0, SEEK_END);
    char *file = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, library->fd, 0);
    if (file == MAP_FAILED)
        return FAIL(error, "cannot map the library of %s: %s", subject->name, strerror(errno));
    preload_settings_t settings = {.mark = PRELOAD_MARK};
    fill_in(&settings, subject, library);
    char *place = memmem(file, size, settings.mark, sizeof settings.mark);
    bool fits = place && sizeof settings <= size - (size_t)(place - file);
    if (fits)
        memcpy(place, &settings, sizeof settings);
    munmap(file, size);
    return fits || FAIL(error, "the linker left the settings out of %s's library", subject->name);
}

program_t *build_preloaded(const subject_t *subject, text_t *error)
{
    attempt_t attempt = attempt_again(subject, error);
    attempt.preloaded = true;
    program_t *library = attempt_build_again(&attempt);
    if (!library && error->length == 0)
        text_printf(error, "%s does not build as a shared library:\n%s", subject->name,
                    text_string(&attempt.complaint));
    text_free(&attempt.complaint);
    text_free(&attempt.warnings);
    if (library && write_settings(subject, library, error))
        return library;
    program_free(library);
    return NULL;
}
