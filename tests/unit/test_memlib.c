#include "memlib.h"
#include "memlib_control.h"
#include "tests/unit/test.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/resource.h>

TEST(sbrk_moves_the_break_up_to_the_limit)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, 100));
    char *start = mem_heap_lo();
    CHECK(mem_sbrk(0) == start && mem_heap_hi() == start - 1);
    CHECK(mem_sbrk(60) == start && mem_sbrk(40) == start + 60);
    CHECK(mem_heapsize() == 100 && mem_heap_hi() == start + 99 && start[99] == 0);
    CHECK(mem_sbrk(1) == MEM_SBRK_FAILED && errno == ENOMEM);
    CHECK_EQUAL(memlib_take_refusal(), 1);
    CHECK(mem_sbrk(-1) == MEM_SBRK_FAILED && mem_sbrk(INTPTR_MAX) == MEM_SBRK_FAILED);
    CHECK_EQUAL(mem_heapsize(), 100);
}

TEST(the_limit_holds_without_the_guard_too)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, 100) && memlib_unguard(50));
    CHECK(mem_sbrk(100) != MEM_SBRK_FAILED && mem_sbrk(1) == MEM_SBRK_FAILED);
}

TEST(a_terabyte_limit_commits_nothing)
{
    struct rusage before, after;
    getrusage(RUSAGE_SELF, &before);
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, 1024 * GIB));
    char *payload = mem_sbrk(4096);
    payload[4095] = 1;
    getrusage(RUSAGE_SELF, &after);
    CHECK(after.ru_maxrss - before.ru_maxrss < 16L * 1024);
}

/* Any mprotect by mem_sbrk would fail on a heap that is no longer mapped. */
TEST(an_unguarded_sbrk_makes_no_system_call)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, GIB) && memlib_unguard(MIB));
    munmap(mem_heap_lo(), 2 * MIB);
    for (int i = 0; i < 256; i++)
        CHECK(mem_sbrk(4096) != MEM_SBRK_FAILED);
    CHECK(mem_sbrk(4096) == MEM_SBRK_FAILED);
}

TEST(resetting_the_break_zeroes_the_heap_and_keeps_its_peak)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, MIB));
    char *payload = mem_sbrk(5000);
    payload[4999] = 7;
    mem_reset_brk();
    CHECK(mem_sbrk(4000) == payload && payload[4999] == 0);
    CHECK_EQUAL(memlib_peak(), 5000);
}

TEST(a_write_past_the_break_is_remembered_when_the_heap_grows_over_it)
{
    CHECK(memlib_open(MEMLIB_DEFAULT_BASE, MIB));
    char *start = mem_sbrk(16);
    CHECK_EQUAL(memlib_stray_write(SIZE_MAX).address, 0);
    start[700] = 1;
    mem_sbrk(1000);
    CHECK_EQUAL(memlib_stray_write(0).address, start + 700);
    CHECK_EQUAL(memlib_stray_write(0).heap_size, 16);
}
