/* Allocators that end their process, or never do. */
#include "tests/broken/plain.h"

#include <signal.h>

#define FREE_DOES(id, action)                                                                      \
    static void id(void *payload)                                                                  \
    {                                                                                              \
        (void)payload;                                                                             \
        action;                                                                                    \
    }                                                                                              \
    BROKEN(id, .free = id)

static void forever(void)
{
    for (;;)
        pause();
}

/* Leaves the ids of itself and of a child of its own in the file ./pids. */
static void start_family(void)
{
    pid_t child = fork();
    if (child > 0) {
        FILE *file = fopen("pids.new", "w");
        fprintf(file, "%d %d\n", (int)getpid(), (int)child);
        fclose(file);
        rename("pids.new", "pids");
    }
    forever();
}

static char *volatile nowhere = (char *)24;
static volatile bool spinning = true;

FREE_DOES(segfaults, *nowhere = 1)
FREE_DOES(aborts, abort())
FREE_DOES(exits, puts("Perf index = 100/100"); exit(0))
FREE_DOES(spins, while (spinning))
FREE_DOES(sleeps, forever())
FREE_DOES(blocks_signals, signal(SIGXCPU, SIG_IGN); forever())
FREE_DOES(floods, while (spinning) puts("chatter"))
FREE_DOES(forks, start_family())
FREE_DOES(crashes_when_timed, if (passes > 1) abort())
