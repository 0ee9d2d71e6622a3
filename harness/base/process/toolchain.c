/* Finds the folders that confined programs may read: the system's, and the compilers' own. */
#include "harness/base/process/sandbox.h"

#include "harness/base/conf.h"
#include "harness/base/paths.h"
#include "harness/base/process/tool.h"

#include <stdlib.h>
#include <string.h>

static void add_readable(strings_t *readable, const char *prefix, const char *name)
{
    char *path = text_format("%s/%s", prefix, name), *real = realpath(path, NULL);
    if (real && !strings_have(readable, real))
        strings_add(readable, real);
    free(real);
    free(path);
}

static void add_installation(strings_t *readable, const char *prefix)
{
    static const char *const parts[] = {"bin", "lib", "lib64", "libexec", "include"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        add_readable(readable, prefix, parts[i]);
}

/* Only the usual folders of it, so that a sysroot of / opens nothing new. */
static void add_sysroot(strings_t *readable, const char *root)
{
    char *usr = paths_join(root, "usr");
    add_installation(readable, root);
    add_installation(readable, usr);
    free(usr);
}

/* A toolchain may keep its linker and its sysroot in a folder named for the target, such as
 * x86_64-conda-linux-gnu. */
static void add_targets(strings_t *readable, const char *prefix)
{
    strings_t names = {0};
    text_t ignored = {0};
    paths_list(prefix, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        if (!strstr(names.items[i], "-linux"))
            continue;
        char *target = paths_join(prefix, names.items[i]), *root = paths_join(target, "sysroot");
        add_installation(readable, target);
        add_sysroot(readable, root);
        free(root);
        free(target);
    }
    text_free(&ignored);
    strings_free(&names);
}

static void add_program(strings_t *readable, const char *name)
{
    char *found = paths_find_program(name), *real = found ? realpath(found, NULL) : NULL;
    char *bin = real ? strstr(real, "/bin/") : NULL;
    if (real)
        add_readable(readable, "", real);
    if (bin) {
        *bin = '\0';
        add_installation(readable, real);
        add_targets(readable, real);
    }
    free(real);
    free(found);
}

static void add_named_sysroots(strings_t *readable, const strings_t *words)
{
    static const char joined[] = "--sysroot=";
    for (size_t i = 0; i < words->count; i++) {
        if (strncmp(words->items[i], joined, strlen(joined)) == 0)
            add_sysroot(readable, words->items[i] + strlen(joined));
        else if (i > 0 && strcmp(words->items[i - 1], "--sysroot") == 0)
            add_sysroot(readable, words->items[i]);
    }
}

/* The command may be a wrapper, with the compiler among its words. gcc tells the sysroot that it
 * was built for; clang does not know the question. */
static void add_compiler(strings_t *readable, const char *command)
{
    tool_t tool = {0};
    text_t ignored = {0};
    conf_split(&tool.argv, command);
    for (size_t i = 0; i < tool.argv.count; i++)
        add_program(readable, tool.argv.items[i]);
    add_named_sysroots(readable, &tool.argv);
    strings_add(&tool.argv, "-print-sysroot");
    if (tool_exists(tool.argv.items[0]) && tool_run(&tool, &ignored) && tool.succeeded &&
        *tool.output == '/') {
        tool.output[strcspn(tool.output, "\n")] = '\0';
        add_sysroot(readable, tool.output);
    }
    text_free(&ignored);
    tool_free(&tool);
}

strings_t toolchain_folders(const strings_t *compilers, const strings_t *flags)
{
    static const char *const prefixes[] = {"", "/usr", "/usr/local"};
    static const char *const others[] = {"etc/ld.so.cache", "etc/clang", "nix/store"};
    strings_t readable = {0};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        add_installation(&readable, prefixes[i]);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        add_readable(&readable, "", others[i]);
    for (size_t i = 0; i < compilers->count; i++)
        add_compiler(&readable, compilers->items[i]);
    add_named_sysroots(&readable, flags);
    return readable;
}
