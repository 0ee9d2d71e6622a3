#include "tools/recorder/core.h"

#include "harness/trace/recorder/protocol.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>

#ifndef MADV_WIPEONFORK
#define MADV_WIPEONFORK 18
#endif

/* All zero is a process that has not joined, with the lock free. The kernel gives a child just
 * that, however it was forked, and whichever thread held the lock. */
typedef struct {
    pthread_mutex_t lock;
    pid_t pid;    /* once it has tried to join */
    ring_t *ring; /* NULL if that failed, or mdriver has stopped listening */
    uint32_t head;
} state_t;

static state_t *state; /* NULL if there is nothing to record for */
static control_t *control;
static pid_t first_pid;
static RECORDER_THREAD_LOCAL bool inside;
static RECORDER_THREAD_LOCAL uint32_t thread;    /* from 1, once it has made a call */
static RECORDER_THREAD_LOCAL uint64_t fork_name; /* while it forks */
static uint32_t thread_count, fork_count;        /* under the lock */
static pthread_key_t ending_key;
static bool has_ending_key;

static void complain(const char *message)
{
    syscall(SYS_write, STDERR_FILENO, message, strlen(message));
}

static bool mdriver_is_alive(void)
{
    struct shmid_ds info;
    return shmctl(control->lifeline, IPC_STAT, &info) == 0 || errno == EACCES;
}

static bool get_admitted(int segment)
{
    uint32_t ticket = (uint32_t)segment + 1;
    for (uint32_t other = 0; !atomic_compare_exchange_strong(&control->new_ring, &other, ticket);
         other = 0) {
        if (!mdriver_is_alive())
            return false;
        futex_wait(&control->new_ring, other);
    }
    control_wake_mdriver(control);
    while (atomic_load(&control->new_ring) == ticket && mdriver_is_alive())
        futex_wait(&control->new_ring, ticket);
    return true;
}

static void join(void)
{
    state->pid = getpid();
    if (!mdriver_is_alive())
        return;
    int segment;
    ring_t *ring = segment_create(sizeof *ring, &segment);
    if (!ring) {
        atomic_store(&control->failure, (uint32_t)errno);
        return;
    }
    madvise(ring, sizeof *ring, MADV_DONTFORK); /* a child must not keep it attached */
    atomic_store(&ring->forked, state->pid != first_pid);
    ring->fork = fork_name;
    if (get_admitted(segment) && atomic_load(&ring->wanted))
        state->ring = ring;
    else
        shmdt(ring);
}

/* Waits until a batch of events fits. The ring stays attached even if it is given up, because
 * note_exit does not take the lock. */
static void make_room(ring_t *ring)
{
    control_wake_mdriver(control);
    for (;;) {
        uint32_t tail = atomic_load(&ring->tail);
        if (state->head - tail <= RING_EVENTS - RING_BATCH)
            return;
        if (!atomic_load(&ring->wanted) || !mdriver_is_alive()) {
            state->ring = NULL;
            return;
        }
        futex_wait(&ring->tail, tail);
    }
}

/* The key's value is of no use, except that its destructor then runs. */
static void number_thread(void)
{
    thread = ++thread_count;
    if (has_ending_key)
        pthread_setspecific(ending_key, &thread);
}

void mdriver_recorder_log(uint64_t kind, uint64_t argument, uint64_t size, uint64_t result)
{
    if (state->pid == 0) {
        int saved = errno;
        join();
        errno = saved;
    }
    ring_t *ring = state->ring;
    if (!ring)
        return;
    if (thread == 0)
        number_thread();
    ring->events[state->head++ % RING_EVENTS] =
        (event_t){(uint32_t)kind, thread, argument, size, result};
    atomic_store_explicit(&ring->head, state->head, memory_order_release);
    if (state->head % RING_BATCH == 0) {
        int saved = errno;
        make_room(ring);
        errno = saved;
    }
}

void mdriver_recorder_lock(void)
{
    pthread_mutex_lock(&state->lock);
}

void mdriver_recorder_unlock(void)
{
    pthread_mutex_unlock(&state->lock);
}

/* Before libc has started, as in a preinit function, only the kernel has the environment. */
static const char *early_variable(char *entry, size_t room)
{
    static const char wanted[] = CONTROL_VARIABLE "=";
    int fd = open("/proc/self/environ", O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return NULL;
    const char *value = NULL;
    size_t length = 0;
    for (char c; !value && read(fd, &c, 1) == 1; length = c ? length : 0) {
        if (length < room)
            entry[length++] = c;
        if (entry[length - 1] == '\0' && strncmp(entry, wanted, sizeof wanted - 1) == 0)
            value = entry + sizeof wanted - 1;
    }
    close(fd);
    return value;
}

static bool find_control(void)
{
    char entry[64] = "";
    const char *value = environ ? getenv(CONTROL_VARIABLE) : early_variable(entry, sizeof entry);
    if (!value || getauxval(AT_SECURE) || mdriver_recorder_is_redundant())
        return false;
    unsigned segment = 0; /* strtol would need the locale */
    for (; *value >= '0' && *value <= '9'; value++)
        segment = 10 * segment + (unsigned)(*value - '0');
    control = segment_attach((int)segment);
    if (!control) { /* as a rule, the recording is over */
        if (errno == EACCES)
            complain("mdriver: a process of another user is not recorded\n");
        return false;
    }
    if (control->magic == CONTROL_MAGIC && control->version == PROTOCOL_VERSION)
        return true;
    if (control->magic == CONTROL_MAGIC)
        complain("mdriver: this program has another version's recorder; link it again\n");
    shmdt(control);
    return false;
}

static void start(void)
{
    int saved = errno;
    if (find_control()) {
        void *page =
            mmap(NULL, sizeof *state, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (page == MAP_FAILED) {
            atomic_store(&control->failure, (uint32_t)errno);
        } else {
            madvise(page, sizeof *state, MADV_WIPEONFORK);
            state = page;
            first_pid = getpid();
            join();
        }
    }
    errno = saved;
}

bool mdriver_recorder_enter(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (inside)
        return false;
    inside = true;
    pthread_once(&once, start);
    inside = state != NULL;
    return inside;
}

void mdriver_recorder_leave(void)
{
    inside = false;
}

static void note_thread_end(void *unused)
{
    (void)unused;
    if (!mdriver_recorder_enter())
        return;
    mdriver_recorder_lock();
    mdriver_recorder_log(EVENT_THREAD_END, 0, 0, 0);
    mdriver_recorder_unlock();
    mdriver_recorder_leave();
}

static void before_fork(void)
{
    if (!mdriver_recorder_enter())
        return;
    mdriver_recorder_lock();
    uint64_t name = (uint64_t)getpid() << 32 | ++fork_count;
    mdriver_recorder_log(EVENT_FORK, name, 0, 0);
    fork_name = name;
    mdriver_recorder_unlock();
    mdriver_recorder_leave();
}

static void after_fork_in_parent(void)
{
    fork_name = 0;
}

/* The child joins at once, so that mdriver learns of its exec, and can forget the fork. */
static void after_fork_in_child(void)
{
    if (state->pid != getpid()) {
        int saved = errno;
        memset(state, 0, sizeof *state); /* kernels before 4.14, and emulators, do not wipe it */
        join();
        errno = saved;
    }
    fork_name = 0;
}

/* After vfork, the state is the parent's. */
void mdriver_recorder_note_exec(bool begins)
{
    if (state && state->ring && state->pid == getpid())
        atomic_store(&state->ring->execs, begins);
}

void mdriver_recorder_note_missed(const char *program)
{
    uint32_t index = atomic_fetch_add(&control->missed, 1);
    if (index < MISSED_NAMED)
        memcpy(control->missed_names[index], program, strnlen(program, MISSED_NAME_SIZE - 1));
}

/* A program joins even if it never allocates, so that mdriver can tell the user just that. */
__attribute__((constructor)) static void note_start(void)
{
    if (mdriver_recorder_enter()) {
        pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
        has_ending_key = pthread_key_create(&ending_key, note_thread_end) == 0;
        mdriver_recorder_leave();
    }
}

/* Recording goes on after this, to the last instruction. */
__attribute__((destructor)) static void note_exit(void)
{
    ring_t *ring = state ? state->ring : NULL;
    if (ring)
        atomic_store(&ring->exited, true);
}
