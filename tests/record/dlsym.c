/* A dlsym that allocates, as glibc's did before 2.34. It is preloaded after the recorder. */
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __GLIBC__
static char *grown, *zeroed;

void *dlsym(void *handle, const char *name)
{
    if (!grown) {
        zeroed = calloc(4, 8);
        char *small = malloc(5);
        if (!zeroed || zeroed[31] != 0 || !small)
            _exit(99);
        memcpy(small, "kept", 5);
        grown = realloc(small, 64);
        free(malloc(1));
    }
    static const char *const versions[] = {"GLIBC_2.2.5", "GLIBC_2.16", "GLIBC_2.17"};
    void *found = NULL;
    for (size_t i = 0; i < sizeof versions / sizeof *versions && !found; i++)
        found = dlvsym(handle, name, versions[i]);
    return found;
}

/* By now the real allocator is known, and it must not be given these blocks. */
__attribute__((destructor)) static void release(void)
{
    char *moved = realloc(grown, 4321);
    if (!moved || strcmp(moved, "kept") != 0)
        _exit(99);
    free(moved);
    free(zeroed);
}
#endif
