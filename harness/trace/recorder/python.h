/* Python serves its small objects from an allocator of its own, which no interposition sees. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

#define PYTHON_WARNING                                                                             \
    "warning: Python keeps its small objects in an allocator of its own, which hides most calls "  \
    "from malloc; set PYTHONMALLOC=malloc to see them all"

#define PYTHON_VARIABLE "PYTHONMALLOC"

/* Whether a program of this name does so, given that variable's value, which may be empty. */
bool python_hides_calls(const char *name, const char *setting);
/* The same for a live process. */
bool python_process_hides_calls(const char *name, pid_t pid);
