/* The harness's own memory. When there is none, these say so and exit with status 2. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

_Noreturn void memory_exhausted(size_t count, size_t item_size);

/* `count` zeroed items. */
__attribute__((returns_nonnull)) void *memory_new(size_t count, size_t item_size);

/* Returns `items`, moved if need be so that it has room for `count`. Amortized constant time. */
__attribute__((returns_nonnull)) void *memory_reserve(void *items, size_t *capacity, size_t count,
                                                      size_t item_size);

__attribute__((returns_nonnull)) char *memory_copy_string(const char *text);

/* A growing array. All zero is empty; free(list.items) releases it. */
#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

/* The value must not mention the list. */
#define LIST_PUSH(list, ...)                                                                       \
    ((list).items = (list).items && (list).count < (list).capacity                                 \
                        ? (list).items                                                             \
                        : memory_reserve((list).items, &(list).capacity, (list).count + 1,         \
                                         sizeof(*(list).items)),                                   \
     (list).items[(list).count++] = (__VA_ARGS__))

/* Strings that the list owns. */
typedef LIST_OF(char *) strings_t;

void strings_add(strings_t *strings, const char *text);
void strings_add_all(strings_t *strings, const strings_t *more);
bool strings_have(const strings_t *strings, const char *text);
void strings_free(strings_t *strings);
