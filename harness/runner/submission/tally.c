/* Maps the tally before any of the submission's code runs, and adds the charges for library
 * functions to it. In a program that does not count, there is no tally and charges are dropped. */
#include "harness/runner/tally.h"

#include "harness/base/old_headers.h"
#include "harness/runner/submission/submission.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

/* Charges stop here, so that none can take the count round to less than it was. */
#define MOST_CHARGED ((uint64_t)1 << 62)
#define PLAIN_TALLY ((volatile tally_page_t *)TALLY_PLAIN_ADDRESS)

static enum { TALLY_NONE, TALLY_PLAIN, TALLY_HIDDEN } place;

#ifdef __x86_64__
/* One piece of assembly, so that the address is left in no register and on no stack. It is one of
 * the 2^33 pages from 2^45 up, where nothing else lies. */
static bool map_hidden(long fd)
{
    uint64_t random = 0;
    long result = syscall(SYS_getrandom, &random, sizeof random, 0);
    if (result != (long)sizeof random)
        return false;
    __asm__ volatile("xor %%edi, %%edi; xchg %%rdi, %[random];"
                     "shr $31, %%rdi; shl $12, %%rdi; bts $45, %%rdi;"
                     "mov %[size], %%esi; mov %[protection], %%edx; mov %[flags], %%r10d;"
                     "mov %[fd], %%r8; xor %%r9d, %%r9d; mov %[mmap], %%eax; syscall;"
                     /* arch_prctl refuses an error's number, which is no address of ours. */
                     "mov %%rax, %%rsi; mov %[set], %%edi; mov %[arch_prctl], %%eax; syscall;"
                     "xor %%esi, %%esi"
                     : "=&a"(result), [random] "+m"(random)
                     : [fd] "m"(fd), [size] "i"(sizeof(tally_page_t)), [flags] "i"(MAP_SHARED),
                       [protection] "i"(PROT_READ | PROT_WRITE), [mmap] "i"(SYS_mmap),
                       [set] "i"(TALLY_SET_GS), [arch_prctl] "i"(SYS_arch_prctl)
                     : "rdi", "rsi", "rdx", "rcx", "r8", "r9", "r10", "r11", "cc", "memory");
    return result == 0;
}

static uint64_t load_hidden(void)
{
    uint64_t count;
    __asm__ volatile("mov %%gs:0, %0" : "=r"(count));
    return count;
}

static void add_hidden(uint64_t amount)
{
    __asm__ volatile("add %0, %%gs:0" : : "r"(amount) : "cc");
}
#else
#define map_hidden(fd) false
#define load_hidden() 0
#define add_hidden(amount) (void)(amount)
#endif

static bool map_plain(int fd)
{
    void *wanted = (void *)TALLY_PLAIN_ADDRESS;
    return mmap(wanted, sizeof(tally_page_t), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) == wanted;
}

__attribute__((used)) static void open_tally(void)
{
    const char *number = getenv(TALLY_VARIABLE);
    if (!number)
        return;
    int fd = (int)strtol(number, NULL, 10);
    place = tally_can_hide() ? TALLY_HIDDEN : TALLY_PLAIN;
    if (!(place == TALLY_HIDDEN ? map_hidden(fd) : map_plain(fd))) {
        fputs("mdriver's runner cannot map its tally\n", stderr);
        _exit(EXIT_BAD_INPUT);
    }
    close(fd);
}

/* Before every constructor that C can ask for. musl does not run a .preinit_array. This is assembly
 * because gcc 7 gives such a section the wrong type. */
__asm__(".pushsection .init_array.00000, \"aw\", %init_array\n"
        ".balign 8\n"
        ".quad open_tally\n"
        ".popsection");

uint64_t tally_read(void)
{
    if (place == TALLY_HIDDEN)
        return load_hidden();
    return place == TALLY_PLAIN ? PLAIN_TALLY->count : 0;
}

void tally_charge(uint64_t amount)
{
    amount = min_u64(amount, MOST_CHARGED - min_u64(tally_read(), MOST_CHARGED));
    if (place == TALLY_HIDDEN)
        add_hidden(amount);
    else if (place == TALLY_PLAIN)
        PLAIN_TALLY->count += amount;
}
