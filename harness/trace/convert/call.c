/* The functions that logs name, and what each one's arguments mean. */
#include "harness/trace/convert/call.h"

#include <ctype.h>
#include <string.h>

#define USUAL_PAGE 4096

static const call_t calls[] = {
    {"malloc", EVENT_MALLOC, "s"},
    {"free", EVENT_FREE, "p"},
    {"calloc", EVENT_CALLOC, "ss"},
    {"realloc", EVENT_REALLOC, "ps"},
    {"reallocarray", EVENT_REALLOC, "pss"},
    {"memalign", EVENT_MEMALIGN, "as"},
    {"posix_memalign", EVENT_MEMALIGN, "as"},
    {"aligned_alloc", EVENT_MEMALIGN, "as"},
    {"valloc", EVENT_MEMALIGN, "s"},
    {"_ZnwmSt11align_val_t*", EVENT_MEMALIGN, "sa"}, /* new, and new[] */
    {"_ZnamSt11align_val_t*", EVENT_MEMALIGN, "sa"},
    {"_ZnwjSt11align_val_t*", EVENT_MEMALIGN, "sa"},
    {"_ZnajSt11align_val_t*", EVENT_MEMALIGN, "sa"},
    {"_Znw*", EVENT_MALLOC, "s"},
    {"_Zna*", EVENT_MALLOC, "s"},
    {"_Zdl*", EVENT_FREE, "p"}, /* delete, and delete[] */
    {"_Zda*", EVENT_FREE, "p"},
    {"__builtin_new", EVENT_MALLOC, "s"},
    {"__builtin_vec_new", EVENT_MALLOC, "s"},
    {"__builtin_delete", EVENT_FREE, "p"},
    {"__builtin_vec_delete", EVENT_FREE, "p"},
    {"cfree", EVENT_FREE, "p"},
    {"free_sized", EVENT_FREE, "p"},
    {"free_aligned_sized", EVENT_FREE, "p"},
    {"malloc_usable_size", CALL_QUERY, "p"},
};

const call_t *call_scan_name(const char **cursor)
{
    size_t length = 0;
    while (isalnum((unsigned char)(*cursor)[length]) || (*cursor)[length] == '_')
        length++;
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        size_t known = strcspn(calls[i].name, "*");
        if ((calls[i].name[known] ? length >= known : length == known) &&
            strncmp(*cursor, calls[i].name, known) == 0) {
            *cursor += length;
            return &calls[i];
        }
    }
    return NULL;
}

bool call_scan_value(const char **cursor, uint64_t *value)
{
    log_scan_word(cursor, "#");
    return log_scan_number(cursor, value);
}

/* Some logs give posix_memalign the place for its result first, and some leave that out. */
static void skip_result_pointer(const char **cursor, const call_t *call)
{
    const char *ahead = *cursor;
    uint64_t number;
    if (strcmp(call->name, "posix_memalign") != 0)
        return;
    for (int commas = 0; commas < 2; commas++)
        if (!log_scan_number(&ahead, &number) || !log_scan_word(&ahead, ","))
            return;
    log_scan_number(cursor, &number);
    log_scan_word(cursor, ",");
}

bool call_scan_arguments(const char **cursor, const call_t *call, event_t *event, bool *overflows)
{
    *event = (event_t){.kind = call->kind, .size = 1};
    *overflows = false;
    if (call->kind == EVENT_MEMALIGN)
        event->argument = USUAL_PAGE; /* valloc's */
    skip_result_pointer(cursor, call);
    for (const char *roles = call->arguments;; log_scan_word(cursor, ",")) {
        char role = *roles;
        /* valgrind labels some arguments, and the order of those differs between its versions. */
        if (log_scan_word(cursor, "alignment") || log_scan_word(cursor, "al"))
            role = 'a';
        else if (log_scan_word(cursor, "size"))
            role = 's';
        uint64_t number;
        if (!call_scan_value(cursor, &number))
            return *roles == '\0';
        if (*roles == '\0')
            continue;
        roles++;
        if (role == 's')
            *overflows |= __builtin_mul_overflow(event->size, number, &event->size);
        else
            event->argument = number;
    }
}
