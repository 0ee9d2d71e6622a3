/* Catches the signals that would kill the child, so that the fault can be described. */
#include "harness/runner/runner.h"

#include "harness/runner/parallel.h"
#include "harness/runner/platform.h"
#include "memlib_control.h"

#include <signal.h>

#define TRAP_STACK_SIZE ((size_t)1 << 18)
#define STACK_MARGIN ((uint64_t)1 << 16)

static runner_t *trapped;

static void on_signal(int number, siginfo_t *info, void *context)
{
    if (watch_serve(trapped, number, info, context))
        return;
    parallel_blame(trapped);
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
