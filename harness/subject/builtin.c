/* The register of built-in allocators, which their constructors fill before main. */
#include "harness/subject/builtin.h"

#include "harness/base/memory.h"

#include <limits.h>
#include <string.h>

typedef struct {
    const allocator_t *allocator;
    const char *source;
} registration_t;

static LIST_OF(registration_t) registrations;
static LIST_OF(const allocator_t *) builtins; /* the listed ones */

static bool comes_before(const allocator_t *a, const allocator_t *b)
{
    /* Those with no memlib heap are peers, not designs. */
    if (a->foreign_heap != b->foreign_heap)
        return b->foreign_heap;
    int a_rank = a->rank ? a->rank : INT_MAX, b_rank = b->rank ? b->rank : INT_MAX;
    return a_rank != b_rank ? a_rank < b_rank : strcmp(a->name, b->name) < 0;
}

void allocator_register_source(const allocator_t *allocator, const char *source)
{
    LIST_PUSH(registrations, (registration_t){allocator, source});
    if (allocator->variant)
        return;
    LIST_PUSH(builtins, allocator);
    size_t at = builtins.count - 1;
    for (; at > 0 && comes_before(allocator, builtins.items[at - 1]); at--)
        builtins.items[at] = builtins.items[at - 1];
    builtins.items[at] = allocator;
}

size_t builtin_count(void)
{
    return builtins.count;
}

const allocator_t *builtin_at(size_t index)
{
    return builtins.items[index];
}

const allocator_t *builtin_find(const char *name)
{
    size_t length = strcspn(name, ":");
    for (size_t i = 0; i < builtins.count; i++)
        if (strncmp(builtins.items[i]->name, name, length) == 0 && !builtins.items[i]->name[length])
            return name[length] ? builtin_keyed(builtins.items[i]) : builtins.items[i];
    return NULL;
}

const allocator_t *builtin_keyed(const allocator_t *design)
{
    for (size_t i = 0; i < registrations.count; i++) {
        const allocator_t *other = registrations.items[i].allocator;
        if (other->variant && strcmp(other->name, design->name) == 0)
            return other;
    }
    return design;
}

const char *builtin_source(const allocator_t *allocator)
{
    for (size_t i = 0; i < registrations.count; i++)
        if (registrations.items[i].allocator == allocator)
            return registrations.items[i].source;
    return "";
}
