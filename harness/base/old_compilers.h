/* What the oldest compilers that are supported, gcc 7 and clang 10, lack or spell otherwise. Going
 * without these costs only speed. */
#pragma once

/* Goes before a loop. */
#if defined(__clang__)
#define UNROLLED _Pragma("unroll 4")
#elif __GNUC__ >= 8
#define UNROLLED _Pragma("GCC unroll 4")
#else
#define UNROLLED
#endif

#if defined(__clang__) || __GNUC__ >= 8
#define CPU_HAS_VBMI2() __builtin_cpu_supports("avx512vbmi2")
#else
#define CPU_HAS_VBMI2() 0
#endif
