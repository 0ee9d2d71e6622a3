/* Takes the events of recorded processes out of the memory that they share with mdriver. */
#include "harness/trace/recorder/collector.h"

#include <stdlib.h>
#include <string.h>

bool collector_open(collector_t *collector, recording_t *recording, text_t *error)
{
    *collector = (collector_t){.recording = recording};
    int lifeline;
    collector->lifeline = segment_create(1, &lifeline);
    if (collector->lifeline)
        collector->control = segment_create(sizeof(control_t), &collector->control_segment);
    if (!collector->control)
        return FAIL(error, "cannot make the System V shared memory that recording needs: %s",
                    strerror(errno));
    collector->control->magic = CONTROL_MAGIC;
    collector->control->version = PROTOCOL_VERSION;
    collector->control->lifeline = lifeline;
    return true;
}

static void drain(collector_t *collector, ring_reader_t *reader)
{
    ring_t *ring = reader->ring;
    uint32_t head = atomic_load(&ring->head);
    if (head - reader->tail > RING_EVENTS) {
        process_add(reader->process, &(event_t){.kind = EVENT_KINDS});
        reader->tail = head;
    }
    while (reader->tail != head) {
        event_t event = ring->events[reader->tail++ % RING_EVENTS];
        forks_add_event(&collector->forks, reader->process, &event);
        if (reader->tail % RING_BATCH == 0) {
            process_check(reader->process, collector->recording->folder);
            atomic_store(&ring->tail, reader->tail);
            futex_wake(&ring->tail);
        }
    }
    process_check(reader->process, collector->recording->folder);
    if (!reader->process->spool)
        atomic_store(&ring->wanted, false);
}

static void end_reader(collector_t *collector, size_t index)
{
    ring_reader_t reader = collector->readers.items[index];
    collector->readers.items[index] = collector->readers.items[--collector->readers.count];
    atomic_store(&reader.ring->wanted, false);
    drain(collector, &reader);
    forks_end(&collector->forks, reader.process, atomic_load(&reader.ring->execs));
    reader.process->exited = atomic_load(&reader.ring->exited);
    shmdt(reader.ring);
    recording_end(collector->recording, reader.process);
}

/* The parent logged the fork before it made it, but that event may still be in its ring. */
static void claim_fork(collector_t *collector, process_t *child, uint64_t name)
{
    for (size_t i = 0; i < collector->readers.count; i++)
        drain(collector, &collector->readers.items[i]);
    forks_claim(&collector->forks, child, name);
}

/* The process that made the ring is waiting to be admitted, or dead. */
static void admit(collector_t *collector, int segment)
{
    struct shmid_ds info;
    ring_t *ring = segment_attach(segment);
    if (!ring) {
        if (errno != EINVAL && errno != EIDRM)
            atomic_store(&collector->control->failure, (uint32_t)errno);
        return;
    }
    if (shmctl(segment, IPC_STAT, &info) != 0 || info.shm_segsz != sizeof *ring) {
        shmdt(ring);
        return;
    }
    process_t *process = recording_add(collector->recording, info.shm_cpid);
    process->forked = atomic_load(&ring->forked);
    if (ring->fork != 0)
        claim_fork(collector, process, ring->fork);
    LIST_PUSH(collector->readers, (ring_reader_t){ring, segment, 0, process});
    atomic_store(&ring->wanted, true);
}

static bool is_abandoned(const ring_reader_t *reader)
{
    struct shmid_ds info;
    return shmctl(reader->segment, IPC_STAT, &info) == 0 && info.shm_nattch <= 1;
}

void collector_serve(collector_t *collector)
{
    futex_t *new_ring = &collector->control->new_ring;
    uint32_t caller = atomic_load(new_ring);
    if (caller != 0) {
        admit(collector, (int)(caller - 1));
        atomic_store(new_ring, 0);
        futex_wake(new_ring);
    }
    for (size_t i = collector->readers.count; i-- > 0;) {
        if (is_abandoned(&collector->readers.items[i]))
            end_reader(collector, i);
        else
            drain(collector, &collector->readers.items[i]);
    }
}

static void note_missed(const collector_t *collector)
{
    recording_t *recording = collector->recording;
    uint32_t count = atomic_load(&collector->control->missed);
    for (uint32_t i = 0; i < count && i < MISSED_NAMED; i++) {
        char *name = text_format("%.*s", MISSED_NAME_SIZE, collector->control->missed_names[i]);
        if (!strings_have(&recording->missed, name))
            strings_add(&recording->missed, name);
        free(name);
    }
}

bool collector_close(collector_t *collector, text_t *error)
{
    shmdt(collector->lifeline);
    while (collector->readers.count > 0)
        end_reader(collector, collector->readers.count - 1);
    free(collector->readers.items);
    forks_free(&collector->forks);
    note_missed(collector);
    int failure = (int)atomic_load(&collector->control->failure);
    shmdt(collector->control);
    if (failure == 0)
        return true;
    return FAIL(error, "a process was not recorded, for want of shared memory: %s",
                strerror(failure));
}
