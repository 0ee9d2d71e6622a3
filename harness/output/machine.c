/* Describes the processor, system and compiler, so that results say where they were measured. */
#include "harness/output/report.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#ifdef __clang__
#define COMPILER "clang " __clang_version__
#else
#define COMPILER "gcc " __VERSION__
#endif

/* NULL where the kernel gives none, as on most aarch64 machines. */
static char *processor_name(void)
{
    FILE *file = fopen("/proc/cpuinfo", "r");
    char line[256], *name = NULL;
    while (file && !name && fgets(line, sizeof line, file)) {
        const char *value = strstr(line, ": ");
        if (value && strncmp(line, "model name", 10) == 0)
            name = text_format("%.*s", (int)strcspn(value + 2, "\n"), value + 2);
    }
    if (file)
        fclose(file);
    return name;
}

void report_machine(value_t *object)
{
    struct utsname system;
    bool named = uname(&system) == 0;
    char *processor = processor_name(), libc[64] = "";
#ifdef __GLIBC__
    confstr(_CS_GNU_LIBC_VERSION, libc, sizeof libc);
#endif
    value_string(object, "cpu", processor);
    value_count(object, "cores", (uint64_t)sysconf(_SC_NPROCESSORS_ONLN));
    value_string(object, "arch", named ? system.machine : NULL);
    value_string(object, "os", named ? system.sysname : NULL);
    value_string(object, "kernel", named ? system.release : NULL);
    value_string(object, "libc", *libc ? libc : NULL);
    value_string(object, "compiler", COMPILER);
    free(processor);
}
