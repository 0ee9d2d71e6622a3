/* The page on which a counting program adds up its instructions. mdriver makes it and reads it, so
 * the program has no count to report.
 *
 * Where it can be hidden, the page lies at a random address that only the base of %gs holds, and no
 * pointer leads to it. Elsewhere it lies at TALLY_PLAIN_ADDRESS.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

#define TALLY_RUNS 8000 /* so that the offset of each fits an aarch64 immediate */

typedef struct {
    uint64_t count;
    uint64_t saved[2]; /* registers, while the counting uses them */
    uint64_t
        runs[TALLY_RUNS]; /* in a build that profiles, how often each run of instructions ran */
} tally_page_t;

/* In the program's environment: the page's descriptor. */
#define TALLY_VARIABLE "MDRIVER_TALLY"
/* Above any brk heap, and below the stack and the heap of a 32-bit build. */
#define TALLY_PLAIN_ADDRESS 0x4d000000

enum { TALLY_SET_GS = 0x1001, TALLY_GET_GS = 0x1004 }; /* for arch_prctl */

/* aarch64 has no register to spare, and a kernel that emulates Linux may keep %gs for itself. */
static inline bool tally_can_hide(void)
{
#ifdef __x86_64__
    unsigned long base = 1;
    return syscall(SYS_arch_prctl, TALLY_GET_GS, &base) == 0 && base == 0 &&
           syscall(SYS_arch_prctl, TALLY_SET_GS, 0UL) == 0;
#else
    return false;
#endif
}
