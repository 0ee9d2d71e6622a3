/* Load-time interposition: LD_PRELOAD puts these functions ahead of the allocator's. */
#include "harness/trace/recorder/note.h"
#include "tools/recorder/core.h"

#include <dlfcn.h>
#include <link.h>

typedef struct {
    void *(*malloc)(size_t);
    void *(*calloc)(size_t, size_t);
    void *(*realloc)(void *, size_t);
    void (*free)(void *);
    int (*posix_memalign)(void **, size_t, size_t);
    void *(*aligned_alloc)(size_t, size_t);
    void *(*memalign)(size_t, size_t);
} functions_t;

/* dlsym may allocate while it is finding the allocator. That comes from here, is never reused,
 * and so is always zero. */
static _Alignas(max_align_t) char early_heap[1 << 16];
static _Atomic size_t early_used;

static bool is_early(const void *block)
{
    return (uintptr_t)block - (uintptr_t)early_heap < sizeof early_heap;
}

static void *early_memalign(size_t alignment, size_t size)
{
    if (size >= sizeof early_heap || alignment >= sizeof early_heap)
        return NULL;
    alignment = max_u64(alignment, _Alignof(max_align_t));
    size_t room = size + alignment, at = atomic_fetch_add(&early_used, room);
    if (at + room > sizeof early_heap)
        return NULL;
    return (void *)align_up((uintptr_t)early_heap + at, alignment);
}

static void *early_malloc(size_t size)
{
    return early_memalign(1, size);
}

static void *early_calloc(size_t count, size_t size)
{
    return __builtin_mul_overflow(count, size, &size) ? NULL : early_malloc(size);
}

static int early_posix_memalign(void **block, size_t alignment, size_t size)
{
    *block = early_memalign(alignment, size);
    return *block ? 0 : ENOMEM;
}

/* The old size is not kept; what lies past it is copied too, and harms nothing. */
static void *move_early(void *to, const char *from, size_t size)
{
    if (to && from)
        memmove(to, from, min_u64(size, (size_t)(early_heap + sizeof early_heap - from)));
    return to;
}

static void *early_realloc(void *block, size_t size)
{
    return move_early(early_malloc(size), block, size);
}

static void early_free(void *block)
{
    (void)block;
}

#define FIND_NEXT(functions, name)                                                                 \
    memcpy(&(functions).name, &(void *){dlsym(RTLD_NEXT, #name)}, sizeof(void *))

/* The first call comes before there is a second thread, since starting one allocates. */
static const functions_t *next(void)
{
    static const functions_t early = {early_malloc,  early_calloc,         early_realloc,
                                      early_free,    early_posix_memalign, early_memalign,
                                      early_memalign};
    static functions_t real;
    static const functions_t *volatile current;
    if (!current) {
        current = &early;
        int saved = errno;
        FIND_NEXT(real, malloc);
        FIND_NEXT(real, calloc);
        FIND_NEXT(real, realloc);
        FIND_NEXT(real, free);
        FIND_NEXT(real, posix_memalign);
        FIND_NEXT(real, aligned_alloc);
        FIND_NEXT(real, memalign);
        errno = saved;
        current = &real;
    }
    return current;
}

/* musl starts threads without allocating. */
__attribute__((constructor)) static void find_before_threads(void)
{
    bool entered = mdriver_recorder_enter();
    next();
    if (entered)
        mdriver_recorder_leave();
}

static void *next_realloc(void *block, size_t size)
{
    return is_early(block) ? move_early(next()->malloc(size), block, size)
                           : next()->realloc(block, size);
}

static void next_free(void *block)
{
    if (!is_early(block))
        next()->free(block);
}

#define next_malloc next()->malloc
#define next_calloc next()->calloc
#define next_posix_memalign next()->posix_memalign
#define next_aligned_alloc next()->aligned_alloc
#define next_memalign next()->memalign

#define OURS(name) name
#define REAL(name) next_##name
#include "tools/recorder/interpose.h"

static int has_linked_note(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size, (void)context;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const Elf64_Phdr *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_NOTE &&
            notes_mark_linked((const char *)(object->dlpi_addr + segment->p_vaddr), segment))
            return true;
    }
    return false;
}

/* Whoever built the recorder in chose which calls it sees. */
bool mdriver_recorder_is_redundant(void)
{
    return dl_iterate_phdr(has_linked_note, NULL) != 0;
}
