/* What a handout can ask about the machine that it is built for: predefined macros, the sizes of
 * types, and uname. That is Linux, on i386 at 32 bits, and on this machine's processor at 64. */
#include "harness/subject/handout/handout.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#define POINTER_SIZE "__SIZEOF_POINTER__"

static const char *processor(void)
{
    static struct utsname system;
    uname(&system);
    return system.machine;
}

/* Each word is NAME=VALUE, or a name whose value is 1. */
static void define_all(definitions_t *macros, const char *list)
{
    strings_t words = {0};
    conf_split(&words, list);
    for (size_t i = 0; i < words.count; i++) {
        char *value = words.items[i], *name = strsep(&value, "=");
        definitions_set(macros, name, value ? value : "1");
    }
    strings_free(&words);
}

void target_predefine(definitions_t *macros, unsigned bits)
{
    define_all(macros,
               "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__ __STDC__ __GNUC__=4 "
               "__STDC_VERSION__=201112L __CHAR_BIT__=8 CHAR_BIT=8 __SIZEOF_SHORT__=2 "
               "__SIZEOF_INT__=4 __SIZEOF_LONG_LONG__=8 __SIZEOF_FLOAT__=4 "
               "__SIZEOF_DOUBLE__=8 __BIGGEST_ALIGNMENT__=16 INT_MAX=0x7fffffff "
               "UINT_MAX=0xffffffff UINT32_MAX=0xffffffff UINT64_MAX=0xffffffffffffffff "
               "__SIZEOF_LONG__=" POINTER_SIZE " __SIZEOF_SIZE_T__=" POINTER_SIZE
               " __WORDSIZE=(8*" POINTER_SIZE ") ULONG_MAX=SIZE_MAX UINTPTR_MAX=SIZE_MAX");
    if (bits == 32) {
        define_all(macros, POINTER_SIZE "=4 SIZE_MAX=UINT32_MAX __ILP32__ _ILP32 __i386__ __i386");
        return;
    }
    define_all(macros, POINTER_SIZE "=8 SIZE_MAX=UINT64_MAX __LP64__ _LP64");
    define_all(macros, strcmp(processor(), "aarch64") == 0
                           ? "__aarch64__"
                           : "__x86_64__ __x86_64 __amd64__ __amd64");
}

/* Sizes and alignments at 32 bits and at 64. The first row whose words are all in a type is its. */
static const struct {
    const char *first, *second;
    unsigned size[2], alignment[2];
} types[] = {
    {"long", "double", {12, 16}, {4, 16}},
    {"long", "long", {8, 8}, {4, 8}},
    {"max_align_t", NULL, {48, 32}, {16, 16}},
    {"double", NULL, {8, 8}, {4, 8}},
    {"float", NULL, {4, 4}, {4, 4}},
    {"char", NULL, {1, 1}, {1, 1}},
    {"short", NULL, {2, 2}, {2, 2}},
    {"long", NULL, {4, 8}, {4, 8}},
    {"int", NULL, {4, 4}, {4, 4}},
    {"unsigned", NULL, {4, 4}, {4, 4}},
    {"size_t", NULL, {4, 8}, {4, 8}},
    {"ssize_t", NULL, {4, 8}, {4, 8}},
    {"ptrdiff_t", NULL, {4, 8}, {4, 8}},
    {"intptr_t", NULL, {4, 8}, {4, 8}},
    {"int8_t", NULL, {1, 1}, {1, 1}},
    {"int16_t", NULL, {2, 2}, {2, 2}},
    {"int32_t", NULL, {4, 4}, {4, 4}},
    {"int64_t", NULL, {8, 8}, {4, 8}},
};

/* An unsigned type, such as uint8_t, goes by the name of the signed one. */
static size_t count_word(const strings_t *words, const char *wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < words->count; i++)
        count += strcmp(words->items[i] + (strncmp(words->items[i], "uint", 4) == 0), wanted) == 0;
    return count;
}

unsigned target_measure(const definitions_t *macros, const char *type, bool wants_size)
{
    const char *pointer = definitions_get(macros, POINTER_SIZE);
    bool wide = !pointer || strcmp(pointer, "4") != 0;
    if (strpbrk(type, "[("))
        return 0;
    strings_t words = {0};
    conf_split(&words, strchr(type, '*') ? "size_t" : type);
    unsigned found = 0;
    for (size_t i = 0; i < COUNT_OF(types) && !found; i++) {
        const char *first = types[i].first, *second = types[i].second;
        if (count_word(&words, first) > 0 &&
            (!second || count_word(&words, second) > (strcmp(first, second) == 0)))
            found = wants_size ? types[i].size[wide] : types[i].alignment[wide];
    }
    strings_free(&words);
    return found;
}

const char *target_answer(const char *command)
{
    const char *const answers[][2] = {{"uname", "Linux"},
                                      {"uname -s", "Linux"},
                                      {"uname -m", processor()},
                                      {"arch", processor()},
                                      {"getconf LONG_BIT", "64"}};
    for (size_t i = 0; i < COUNT_OF(answers); i++)
        if (strcmp(command, answers[i][0]) == 0)
            return answers[i][1];
    return NULL;
}
