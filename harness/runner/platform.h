/* All that the runner needs to know about the processor. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <ucontext.h>

/* Each `context` is the third argument of a signal handler. */

#if defined(__x86_64__)

#define PLATFORM_CAN_STEP true
#define PLATFORM_HAS_32_BITS true

static inline uint64_t platform_pc(const ucontext_t *context)
{
    return (uint64_t)context->uc_mcontext.gregs[REG_RIP];
}

static inline uint64_t platform_sp(const ucontext_t *context)
{
    return (uint64_t)context->uc_mcontext.gregs[REG_RSP];
}

static inline bool platform_fault_is_write(const ucontext_t *context)
{
    return context->uc_mcontext.gregs[REG_ERR] & 2;
}

/* While this is on, each instruction is followed by a SIGTRAP. */
static inline void platform_step(ucontext_t *context, bool on)
{
    const greg_t trap_flag = 0x100;
    greg_t *flags = &context->uc_mcontext.gregs[REG_EFL];
    *flags = on ? *flags | trap_flag : *flags & ~trap_flag;
}

/* Calls a function that never returns, on another stack. Backtraces end here. */
static inline void platform_switch_stack(void (*function)(void), void *top)
{
    __asm__ volatile("mov %1, %%rsp; .cfi_undefined rip; call *%0"
                     :
                     : "r"(function), "r"(top)
                     : "memory");
}

#elif defined(__aarch64__)

#define PLATFORM_CAN_STEP false    /* only a debugger may, there */
#define PLATFORM_HAS_32_BITS false /* no usual compiler makes 4-byte pointers in 64-bit code */

static inline uint64_t platform_pc(const ucontext_t *context)
{
    return context->uc_mcontext.pc;
}

static inline uint64_t platform_sp(const ucontext_t *context)
{
    return context->uc_mcontext.sp;
}

static inline bool platform_fault_is_write(const ucontext_t *context)
{
    (void)context;
    return false;
}

static inline void platform_step(ucontext_t *context, bool on)
{
    (void)context, (void)on;
}

static inline void platform_switch_stack(void (*function)(void), void *top)
{
    (void)top;
    function();
}

#else
#error "mdriver runs on x86-64 and aarch64"
#endif
