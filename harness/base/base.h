/* Small things that every stage uses. Nothing here needs linking. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define MDRIVER_VERSION "0.2.0"
#define MDRIVER_DATE "2026-12-24" /* of that version, for the man page */

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* States what the code relies on. It is checked in test builds, and is no code in any other. */
#ifdef MDRIVER_ASSERTS
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)sizeof(!(condition)))
#endif

#define KIB ((uint64_t)1 << 10)
#define MIB ((uint64_t)1 << 20)
#define GIB ((uint64_t)1 << 30)

enum { EXIT_ALL_OK = 0, EXIT_ALLOCATOR_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* Asks a child that is out of time to say where it is, just before it is killed. */
#define SIGNAL_TIME_IS_UP SIGXCPU

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* For qsort and bsearch: orders uint64_t values, or structs whose first member is one. */
static inline int compare_u64(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static inline bool is_power_of_two(uint64_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

static inline unsigned floor_log2(uint64_t value)
{
    ASSERT(value != 0);
    return 63 - (unsigned)__builtin_clzll(value);
}

static inline uint64_t align_up(uint64_t value, uint64_t power_of_two)
{
    ASSERT(is_power_of_two(power_of_two));
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

/* A bijection in which every input bit affects every output bit (the SplitMix64 finalizer). */
static inline uint64_t mix64(uint64_t value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

/* The clock's reading, or -1 if there is no such clock. */
static inline double clock_seconds(clockid_t clock)
{
    struct timespec now;
    return clock_gettime(clock, &now) == 0 ? (double)now.tv_sec + (double)now.tv_nsec * 1e-9 : -1;
}

/* The ending of a noun counted `count` times. */
static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
