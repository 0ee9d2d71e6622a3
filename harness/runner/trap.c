/* Catches the signals that would kill the child, so that the fault can be described; and watches
 * one byte, to find the instruction that spoils it. */
#include "harness/runner/runner.h"

#include "harness/runner/platform.h"
#include "memlib.h"
#include "memlib_control.h"

#include <signal.h>
#include <sys/mman.h>

#define TRAP_STACK_SIZE ((size_t)1 << 18)
#define STACK_MARGIN ((uint64_t)1 << 16)

static runner_t *trapped;

/* The watched byte's page is read-only. A store to it faults, and is then let through for a single
 * step, after which the byte is looked at. */
static struct {
    volatile uint8_t *byte; /* NULL: no watch */
    uint8_t good, before;
    uint64_t pc; /* of the store being stepped, or 0 */
} watch;

static uintptr_t page_of(uintptr_t address)
{
    return address & ~(mem_pagesize() - 1);
}

static void protect_watched(int protection)
{
    mprotect((void *)page_of((uintptr_t)watch.byte), mem_pagesize(), protection);
}

void trap_watch(uint64_t address, uint8_t good)
{
    /* If mem_sbrk were left to make the page writable, that would undo the watch. */
    if (PLATFORM_CAN_STEP && memlib_make_writable(address - (uintptr_t)mem_heap_lo() + 1)) {
        watch.byte = (uint8_t *)(uintptr_t)address;
        watch.good = good;
        protect_watched(PROT_READ);
    }
}

void trap_unwatch(void)
{
    if (watch.byte)
        protect_watched(PROT_READ | PROT_WRITE);
    watch.byte = NULL;
}

/* True if the signal belonged to the watch. */
static bool serve_watch(int number, const siginfo_t *info, ucontext_t *context)
{
    if (number == SIGSEGV && page_of((uintptr_t)info->si_addr) == page_of((uintptr_t)watch.byte)) {
        watch.pc = platform_pc(context);
        watch.before = *watch.byte;
        protect_watched(PROT_READ | PROT_WRITE);
    } else if (number == SIGTRAP && watch.pc) {
        fault_t *fault = &trapped->fault;
        /* Once the heap has grown over a stray write, later stores to the byte are innocent. */
        bool settled = memlib_stray_write(0).address == (uintptr_t)watch.byte;
        if (!settled && *watch.byte != watch.before && *watch.byte != watch.good &&
            (watch.before == watch.good || !fault->frames[0])) {
            runner_backtrace(trapped, fault->frames, platform_pc(context));
            fault->frames[0] = watch.pc;
            fault->stored = *watch.byte;
        }
        watch.pc = 0;
        protect_watched(PROT_READ);
    } else {
        return false;
    }
    platform_step(context, watch.pc != 0);
    return true;
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    if (watch.byte && serve_watch(number, info, context))
        return;
    fault_t *fault = &trapped->fault;
    *fault = (fault_t){.number = number, .code = info->si_code};
    trapped->unwind_from = platform_pc(context);
    if (number == SIGNAL_TIME_IS_UP)
        runner_fail(trapped, FAULT_TIMEOUT);
    if (info->si_code > 0) /* else a process sent it, and there is no address */
        fault->address = (uintptr_t)info->si_addr;
    if (number == SIGSYS)
        fault->count = (uint64_t)info->si_syscall;
    if (number != SIGSEGV)
        runner_fail(trapped, FAULT_SIGNAL);
    if (info->si_code == SEGV_ACCERR && memlib_is_past_break(fault->address) &&
        fault->address != trapped->unwind_from)
        runner_fail(trapped, FAULT_PAST_BREAK);
    bool at_stack = fault->address - platform_sp(context) + STACK_MARGIN < 2 * STACK_MARGIN;
    runner_fail(trapped, at_stack ? FAULT_STACK_OVERFLOW : FAULT_SIGNAL);
}

void trap_install(runner_t *runner)
{
    static const int fatal[] = {SIGSEGV, SIGBUS,  SIGILL, SIGFPE,
                                SIGABRT, SIGTRAP, SIGSYS, SIGNAL_TIME_IS_UP};
    trapped = runner;
    /* A stack of its own, since the allocator may have used up the other. It can be entered again,
     * since following a smashed stack may crash too. */
    stack_t stack = {.ss_sp = runner_table(runner, TRAP_STACK_SIZE, 1), .ss_size = TRAP_STACK_SIZE};
    sigaltstack(&stack, NULL);
    struct sigaction action = {.sa_sigaction = on_signal,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    for (size_t i = 0; i < COUNT_OF(fatal); i++)
        sigaction(fatal[i], &action, NULL);
}
