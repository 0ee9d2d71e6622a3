/* Reads the keys after a built-in's name, such as :fit=best, into its configuration. */
#include "harness/subject/keys.h"

#include "harness/base/units.h"

#include <stdlib.h>
#include <string.h>

#define MAX_SIZE GIB

void keys_describe(text_t *out, const allocator_key_t *key)
{
    text_printf(out, "%s=%s", key->name, key->choices ? "" : "BYTES");
    for (size_t i = 0; key->choices && key->choices[i]; i++)
        text_printf(out, "%s%s", i ? "|" : "", key->choices[i]);
}

static bool parse_value(const allocator_key_t *key, const char *text, size_t *value)
{
    uint64_t size;
    if (!key->choices) {
        *value = units_parse_size(text, &size) ? size : SIZE_MAX;
        return *value <= MAX_SIZE;
    }
    for (*value = 0; key->choices[*value]; ++*value)
        if (strcmp(key->choices[*value], text) == 0)
            return true;
    return false;
}

static bool set_pair(const allocator_t *allocator, const char *pair, allocator_config_t *config,
                     text_t *error)
{
    const allocator_key_t *keys = allocator->keys;
    size_t length = strcspn(pair, "=");
    for (size_t i = 0; keys && keys[i].name; i++)
        if (strncmp(keys[i].name, pair, length) == 0 && !keys[i].name[length] && pair[length] &&
            parse_value(&keys[i], pair + length + 1, &config->values[i]))
            return true;
    text_printf(error, "%s does not take \"%s\"; it takes%s", allocator->name, pair,
                keys ? "" : " no keys");
    for (size_t i = 0; keys && keys[i].name; i++) {
        text_add(error, "\n  ");
        keys_describe(error, &keys[i]);
        if (!keys[i].choices)
            text_printf(error, ", up to %s", units_option(MAX_SIZE).text);
    }
    return false;
}

bool keys_configure(const allocator_t *allocator, const char *name, size_t alignment,
                    allocator_config_t *config, text_t *error)
{
    *config = (allocator_config_t){.alignment = max_u64(alignment, 8)};
    for (size_t i = 0; allocator->keys && allocator->keys[i].name; i++)
        config->values[i] = allocator->keys[i].fallback;
    for (const char *at = strchr(name, ':'); at; at = strchr(at + 1, ':')) {
        char *pair = text_format("%.*s", (int)strcspn(at + 1, ":"), at + 1);
        bool set = set_pair(allocator, pair, config, error);
        free(pair);
        if (!set)
            return false;
    }
    const char *why = allocator->refuse ? allocator->refuse(config) : NULL;
    return !why || FAIL(error, "%s: %s", name, why);
}
