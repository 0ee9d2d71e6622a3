/* The harness's own memory. When there is none, these say so and exit with status 2. */
#ifndef MDRIVER_MEMORY_H
#define MDRIVER_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* `count` zeroed items. */
__attribute__((returns_nonnull)) void *memory_new(size_t count, size_t item_size);

/* Returns `items`, moved if need be so that it has room for `count`. Amortized constant time. */
__attribute__((returns_nonnull)) void *memory_reserve(void *items, size_t *capacity, size_t count,
                                                      size_t item_size);

/* Like memory_reserve, for an array that is likely to be filled to `likely` soon, and not past
 * `most`, which is no less: the system is asked for its pages in bulk. It is only a hint, so if
 * there is no room, nothing changes. */
void *memory_expect(void *items, size_t *capacity, size_t likely, size_t most, size_t item_size);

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

#define LIST_EXPECT(list, likely, most)                                                            \
    ((list).items =                                                                                \
         memory_expect((list).items, &(list).capacity, likely, most, sizeof(*(list).items)))

/* Strings that the list owns. */
typedef LIST_OF(char *) strings_t;

void strings_add(strings_t *strings, const char *text);
void strings_add_all(strings_t *strings, const strings_t *more);
bool strings_have(const strings_t *strings, const char *text);
void strings_free(strings_t *strings);

#endif
