/* breakpoint() stops the program under mdriver --gdb, and otherwise does nothing. */
#ifndef MDRIVER_DEBUG_BREAK_H
#define MDRIVER_DEBUG_BREAK_H

#include <signal.h>

void mdriver_breakpoint(void);
#define breakpoint() mdriver_breakpoint()

#endif
