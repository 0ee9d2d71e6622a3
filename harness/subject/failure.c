/* The name and the status of each kind of failure, and the one way in which a failure is written.
 */
#include "harness/subject/failure.h"

#include "harness/base/process/capture.h"

#include <stdlib.h>

static const struct {
    const char *name;
    status_t status;
} kinds[FAULT_KINDS] = {
    [FAULT_INIT] = {"init", STATUS_INVALID},
    [FAULT_NULL] = {"null", STATUS_INVALID},
    [FAULT_MISALIGNED] = {"misaligned", STATUS_INVALID},
    [FAULT_OUTSIDE_HEAP] = {"outside-heap", STATUS_INVALID},
    [FAULT_OVERLAP] = {"overlap", STATUS_INVALID},
    [FAULT_PAYLOAD] = {"payload", STATUS_INVALID},
    [FAULT_REALLOC_DATA] = {"realloc-data", STATUS_INVALID},
    [FAULT_CALLOC_DATA] = {"calloc-data", STATUS_INVALID},
    [FAULT_PAST_BREAK] = {"past-break", STATUS_INVALID},
    [FAULT_GAVE_BACK_LIVE] = {"gave-back-live", STATUS_INVALID},
    [FAULT_HEAP_MISUSE] = {"heap-misuse", STATUS_INVALID},
    [FAULT_CHECKER] = {"heap-checker", STATUS_INVALID},
    [FAULT_SIGNAL] = {"signal", STATUS_CRASH},
    [FAULT_STACK_OVERFLOW] = {"stack-overflow", STATUS_CRASH},
    [FAULT_EXIT] = {"exit", STATUS_CRASH},
    [FAULT_TIMEOUT] = {"timeout", STATUS_TIMEOUT},
    [FAULT_FORBIDDEN_CALL] = {"forbidden-call", STATUS_FORBIDDEN},
    [FAULT_HEAP_RESET] = {"heap-reset", STATUS_FORBIDDEN},
    [FAULT_FORGED_SCORE] = {"forged-score", STATUS_FORBIDDEN},
    [FAULT_UNCOUNTED] = {"uncounted", STATUS_FORBIDDEN},
    [FAULT_CHANNEL] = {"harness-memory", STATUS_CRASH},
    [FAULT_MEMORY_LIMIT] = {"out-of-memory", STATUS_OUT_OF_MEMORY},
    [FAULT_OUT_OF_MEMORY] = {"out-of-memory", STATUS_OUT_OF_MEMORY},
    [FAULT_SYSTEM_CALL] = {"system-call", STATUS_FORBIDDEN},
    [FAULT_STALE_GLOBALS] = {"stale-globals", STATUS_INVALID},
    [FAULT_NEEDS_ZEROS] = {"needs-zeros", STATUS_INVALID},
    [FAULT_BUILD] = {"build", STATUS_BUILD_ERROR},
    [FAULT_GLOBALS] = {"globals", STATUS_FORBIDDEN},
    [FAULT_NOT_RUN] = {"not-run", STATUS_TIMEOUT},
};

const char *failure_kind_name(fault_kind_t kind)
{
    return kinds[kind].name;
}

status_t failure_status(fault_kind_t kind)
{
    ASSERT(kind == FAULT_NONE || kinds[kind].status != STATUS_OK);
    return kinds[kind].status;
}

const char *status_name(status_t status)
{
    static const char *const names[] = {
        "ok", "invalid", "crash", "timeout", "out-of-memory", "forbidden", "build-error"};
    return names[status];
}

void failure_add(failure_t *failure, detail_role_t role, const char *format, ...)
{
    LIST_PUSH(failure->details, (failure_detail_t){.role = role});
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(failure_last_line(failure), format, arguments);
    va_end(arguments);
}

text_t *failure_last_line(failure_t *failure)
{
    size_t count = failure->details.count;
    return count > 0 ? &failure->details.items[count - 1].text : &failure->headline;
}

void failure_add_details(failure_t *failure, const failure_t *other)
{
    for (size_t i = 0; i < other->details.count; i++) {
        const failure_detail_t *detail = &other->details.items[i];
        failure_add(failure, detail->role, "%s", text_string(&detail->text));
    }
}

failure_t failure_copy(const failure_t *failure)
{
    failure_t copy = {.kind = failure->kind,
                      .line = failure->line,
                      .request = failure->request,
                      .timed_pass = failure->timed_pass};
    text_add(&copy.headline, text_string(&failure->headline));
    failure_add_details(&copy, failure);
    return copy;
}

void failure_free(failure_t *failure)
{
    for (size_t i = 0; i < failure->details.count; i++)
        text_free(&failure->details.items[i].text);
    free(failure->details.items);
    text_free(&failure->headline);
    *failure = (failure_t){0};
}

void failure_write_details(const failure_t *failure, unsigned roles, text_t *out)
{
    for (size_t i = 0; i < failure->details.count; i++)
        if (failure->details.items[i].role & roles)
            text_printf(out, "\n  %s", text_string(&failure->details.items[i].text));
}

void failure_write(const failure_t *failure, unsigned roles, text_t *out)
{
    text_t message = {0};
    text_add(&message, text_string(&failure->headline));
    failure_write_details(failure, roles, &message);
    capture_defuse(&message);
    text_add(out, text_string(&message));
    text_free(&message);
}
