/* The course's constants. mdriver passes in those that are in force. */
#ifndef MDRIVER_CONFIG_H
#define MDRIVER_CONFIG_H

#ifndef ALIGNMENT
#define ALIGNMENT MDRIVER_ALIGNMENT
#endif
#ifndef MAX_HEAP
#define MAX_HEAP MDRIVER_HEAP_LIMIT
#endif

#endif
