#include "harness/load/load.h"

#include "harness/load/builtin.h"
#include "harness/load/keys.h"

#include <stdlib.h>
#include <string.h>

static void add_builtin(subjects_t *subjects, const allocator_t *allocator, const char *name)
{
    LIST_PUSH(*subjects, (subject_t){.name = memory_copy_string(name), .allocator = allocator});
}

static bool add_named(subjects_t *subjects, const char *name, text_t *error)
{
    if (strcmp(name, "all") == 0) {
        for (size_t i = 0; i < builtin_count(); i++)
            if (!builtin_at(i)->foreign_heap)
                add_builtin(subjects, builtin_at(i), builtin_at(i)->name);
        return true;
    }
    const allocator_t *allocator = builtin_find(name);
    if (allocator) {
        add_builtin(subjects, allocator, name);
        return true;
    }
    text_printf(error, "there is no allocator \"%s\"; choose from all", name);
    for (size_t i = 0; i < builtin_count(); i++)
        text_printf(error, ", %s", builtin_at(i)->name);
    return false;
}

static bool add_list(subjects_t *subjects, const char *list, text_t *error)
{
    for (const char *at = list;; at++) {
        size_t length = strcspn(at, ",");
        char *name = text_format("%.*s", (int)length, at);
        bool added = add_named(subjects, name, error);
        free(name);
        at += length;
        if (!added || !*at)
            return added;
    }
}

bool load_subjects(subjects_t *subjects, const strings_t *lists, const load_settings_t *settings,
                   text_t *error)
{
    for (size_t i = 0; i < lists->count; i++)
        if (!add_list(subjects, lists->items[i], error))
            return false;
    for (size_t i = 0; i < subjects->count; i++) {
        subject_t *subject = &subjects->items[i];
        subject->alignment = settings->alignment ? settings->alignment : DEFAULT_ALIGNMENT;
        subject->heap_limit = settings->heap_limit ? settings->heap_limit : DEFAULT_HEAP_LIMIT;
        if (!keys_configure(subject->allocator, subject->name, subject->alignment, &subject->config,
                            error))
            return false;
    }
    return true;
}

void subjects_free(subjects_t *subjects)
{
    for (size_t i = 0; i < subjects->count; i++)
        free(subjects->items[i].name);
    free(subjects->items);
    *subjects = (subjects_t){0};
}
