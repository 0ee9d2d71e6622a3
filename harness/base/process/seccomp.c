/* seccomp: which system calls a process may make. The kernel's numbers are written out here, since
 * not every libc comes with its headers. */
#include "harness/base/process/sandbox.h"

#include "harness/base/old_headers.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { LOAD = 0x20, AND = 0x54, IF_EQUAL = 0x15, IF_AT_LEAST = 0x35, RETURN = 0x06 };
enum { AT_NUMBER = 0, AT_ARCHITECTURE = 4, AT_ARGUMENTS = 16 };
enum { MODE_FILTER = 2 };
#define ALLOW 0x7fff0000U
#define TRAP 0x00030000U /* SIGSYS, which the runner reports */
#define FAIL_WITH(number) (0x00050000U | (number))
#define OTHER_ABI 0x40000000U /* the numbers of x32 */

#ifdef __x86_64__
#define ARCHITECTURE 0xc000003eU
#else
#define ARCHITECTURE 0xc00000b7U
#endif

typedef struct {
    uint16_t code;
    uint8_t if_true, if_false; /* instructions to skip */
    uint32_t operand;
} step_t;

typedef struct {
    step_t steps[256];
    unsigned short count;
} filter_t;

static void add(filter_t *filter, step_t step)
{
    ASSERT(filter->count < COUNT_OF(filter->steps));
    filter->steps[filter->count++] = step;
}

static void begin(filter_t *filter)
{
    filter->count = 0;
    add(filter, (step_t){LOAD, 0, 0, AT_ARCHITECTURE});
    add(filter, (step_t){IF_EQUAL, 0, 2, ARCHITECTURE});
    add(filter, (step_t){LOAD, 0, 0, AT_NUMBER});
    add(filter, (step_t){IF_AT_LEAST, 0, 1, OTHER_ABI});
    add(filter, (step_t){RETURN, 0, 0, TRAP});
}

static void answer(filter_t *filter, const uint32_t *calls, size_t count, uint32_t action)
{
    for (size_t i = 0; i < count; i++) {
        add(filter, (step_t){IF_EQUAL, 0, 1, calls[i]});
        add(filter, (step_t){RETURN, 0, 0, action});
    }
}

/* The answer depends on whether the masked low half of an argument has a value. */
static void answer_by(filter_t *filter, uint32_t call, uint32_t argument, uint32_t mask,
                      uint32_t value, uint32_t if_so, uint32_t if_not)
{
    add(filter, (step_t){IF_EQUAL, 0, 5, call});
    add(filter, (step_t){LOAD, 0, 0, AT_ARGUMENTS + 8 * argument});
    add(filter, (step_t){AND, 0, 0, mask});
    add(filter, (step_t){IF_EQUAL, 0, 1, value});
    add(filter, (step_t){RETURN, 0, 0, if_so});
    add(filter, (step_t){RETURN, 0, 0, if_not});
}

static bool install(filter_t *filter, uint32_t otherwise)
{
    add(filter, (step_t){RETURN, 0, 0, otherwise});
    struct {
        unsigned short count;
        step_t *steps;
    } program = {filter->count, filter->steps};
    return prctl(PR_SET_SECCOMP, MODE_FILTER, &program, 0, 0) == 0;
}

/* A kernel that has filters gets as far as trying to read this one. */
bool seccomp_is_offered(void)
{
    return prctl(PR_SET_SECCOMP, MODE_FILTER, NULL, 0, 0) != 0 && errno == EFAULT;
}

/* A compiler is the system's own program, and must start others. */
bool seccomp_confine_tool(bool without_landlock)
{
    enum { PIDFD_SEND_SIGNAL = 424, IO_URING_SETUP = 425, PIDFD_GETFD = 438 };
    static const uint32_t refused[] = {SYS_socket, SYS_socketpair,        IO_URING_SETUP,
                                       SYS_kill,   PIDFD_SEND_SIGNAL,     PIDFD_GETFD,
                                       SYS_ptrace, SYS_process_vm_writev, SYS_process_vm_readv};
    /* mdriver reads and writes in the scratch folder after it, and must meet only plain files. */
    static const uint32_t planting[] = {
        SYS_symlinkat, SYS_linkat, SYS_mknodat, SYS_mkdirat,
#ifdef __x86_64__
        SYS_symlink,   SYS_link,   SYS_mknod,   SYS_mkdir,
#endif
    };
    /* It ends with its process group, so nothing is left for the next student of that user id. */
    static const uint32_t leaving[] = {SYS_setsid, SYS_setpgid};
    filter_t filter;
    begin(&filter);
    answer(&filter, refused, COUNT_OF(refused), FAIL_WITH(EPERM));
    answer(&filter, leaving, COUNT_OF(leaving), FAIL_WITH(EPERM));
    answer(&filter, planting, without_landlock ? COUNT_OF(planting) : 0, FAIL_WITH(EACCES));
    return install(&filter, ALLOW);
}

/* The filter is in place before the exec, so that it binds a submission's constructors too. Hence
 * what the dynamic linker needs is allowed, and Landlock or the user id decides what can be opened.
 */
bool seccomp_confine_runner(void)
{
    static const uint32_t allowed[] = {
        SYS_mprotect,
        SYS_write,
        SYS_writev,
        SYS_clock_gettime,
        SYS_getrusage,
        SYS_madvise,
        SYS_munmap,
        SYS_brk,
        SYS_read,
        SYS_readv,
        SYS_pread64,
        SYS_lseek,
        SYS_close,
        SYS_fstat,
        SYS_newfstatat,
        SYS_execveat,
        SYS_rt_sigaction,
        SYS_rt_sigprocmask,
        SYS_rt_sigreturn,
        SYS_sigaltstack,
        SYS_restart_syscall,
        SYS_futex,
        SYS_set_tid_address,
        SYS_set_robust_list,
        SYS_getpid,
        SYS_gettid,
        SYS_getrandom,
        SYS_nanosleep,
        SYS_clock_nanosleep,
        SYS_sched_yield,
        SYS_gettimeofday,
        SYS_times,
        SYS_exit,
        SYS_exit_group,
#ifdef __x86_64__
        SYS_arch_prctl,
        SYS_time,
        SYS_pause,
#endif
    };
    /* libc tries these, and does without. */
    static const uint32_t unanswered[] = {
        SYS_ioctl,       SYS_prlimit64,  SYS_faccessat, SYS_readlinkat,
        SYS_uname,       SYS_sysinfo,    SYS_fcntl,     SYS_sched_getaffinity,
#ifdef __x86_64__
        SYS_access,      SYS_readlink,   SYS_stat,      SYS_getrlimit,
        332 /* statx */, 334 /* rseq */,
#else
        291 /* statx */, 293 /* rseq */,
#endif
    };
    static const uint32_t signalling[] = {SYS_kill, SYS_tkill, SYS_tgkill};
    const uint32_t changing = O_WRONLY | O_RDWR | O_CREAT | O_TRUNC,
                   unwatched = MAP_SHARED | MAP_ANONYMOUS;
    filter_t filter;
    begin(&filter);
    answer(&filter, allowed, COUNT_OF(allowed), ALLOW);
    answer(&filter, unanswered, COUNT_OF(unanswered), FAIL_WITH(ENOSYS));
    for (size_t i = 0; i < COUNT_OF(signalling); i++) /* abort signals its own process */
        answer_by(&filter, signalling[i], 0, UINT32_MAX, (uint32_t)getpid(), ALLOW, TRAP);
    answer_by(&filter, SYS_mmap, 3, unwatched, unwatched, TRAP, ALLOW);
    answer_by(&filter, SYS_openat, 2, changing, 0, ALLOW, FAIL_WITH(EACCES));
#ifdef __x86_64__
    answer_by(&filter, SYS_open, 1, changing, 0, ALLOW, FAIL_WITH(EACCES));
#endif
    return install(&filter, TRAP);
}

label_t sandbox_call_name(uint64_t number)
{
#define NAMED(call) [SYS_##call] = #call
    static const char *const names[] = {
        NAMED(socket),    NAMED(socketpair), NAMED(clone),  NAMED(execve), NAMED(kill),
        NAMED(tgkill),    NAMED(getppid),    NAMED(ptrace), NAMED(prctl),  NAMED(mmap),
        NAMED(unlinkat),  NAMED(mkdirat),    NAMED(pipe2),  NAMED(chdir),
#ifdef __x86_64__
        NAMED(fork),      NAMED(vfork),      NAMED(unlink), NAMED(mkdir),  NAMED(rename),
        NAMED(chmod),
#endif
        [435] = "clone3",
    };
    return number < COUNT_OF(names) && names[number] ? units_label("%s", names[number])
                                                     : units_label("number %u", (unsigned)number);
}
