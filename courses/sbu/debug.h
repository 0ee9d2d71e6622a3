/* The handout's logging macros, which are silent here. */
#ifndef MDRIVER_SBU_DEBUG_H
#define MDRIVER_SBU_DEBUG_H

#define debug(...) ((void)0)
#define info(...) ((void)0)
#define warn(...) ((void)0)
#define success(...) ((void)0)
#define error(...) ((void)0)

#endif
