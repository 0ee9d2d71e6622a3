#include "harness/trace/recorder/collector.h"

#include <stdlib.h>
#include <string.h>

bool collector_open(collector_t *collector, recording_t *recording, text_t *error)
{
    *collector = (collector_t){.recording = recording};
    int lifeline;
    collector->lifeline = segment_create(1, &lifeline);
    if (collector->lifeline)
        collector->lobby = segment_create(sizeof(lobby_t), &collector->lobby_segment);
    if (!collector->lobby)
        return FAIL(error, "cannot make the System V shared memory that recording needs: %s",
                    strerror(errno));
    collector->lobby->magic = LOBBY_MAGIC;
    collector->lobby->version = PROTOCOL_VERSION;
    collector->lobby->lifeline = lifeline;
    return true;
}

static void drain(const collector_t *collector, channel_t *channel)
{
    ring_t *ring = channel->ring;
    uint32_t head = atomic_load(&ring->head);
    if (head - channel->tail > RING_EVENTS) {
        process_add(channel->process, &(event_t){.kind = EVENT_KINDS});
        channel->tail = head;
    }
    while (channel->tail != head) {
        event_t event = ring->events[channel->tail++ % RING_EVENTS];
        process_add(channel->process, &event);
        if (channel->tail % RING_BATCH == 0) {
            process_check(channel->process, collector->recording->folder);
            atomic_store(&ring->tail, channel->tail);
            word_wake(&ring->tail);
        }
    }
    process_check(channel->process, collector->recording->folder);
    if (!channel->process->spool)
        atomic_store(&ring->wanted, false);
}

static void end_channel(collector_t *collector, size_t index)
{
    channel_t channel = collector->channels.items[index];
    collector->channels.items[index] = collector->channels.items[--collector->channels.count];
    atomic_store(&channel.ring->wanted, false);
    drain(collector, &channel);
    channel.process->exited = atomic_load(&channel.ring->exited);
    shmdt(channel.ring);
    recording_end(collector->recording, channel.process);
}

/* The process that made the ring is waiting at the door, or dead. */
static void admit(collector_t *collector, int segment)
{
    struct shmid_ds info;
    ring_t *ring = segment_attach(segment);
    if (!ring) {
        if (errno != EINVAL && errno != EIDRM)
            atomic_store(&collector->lobby->failure, (uint32_t)errno);
        return;
    }
    if (shmctl(segment, IPC_STAT, &info) != 0 || info.shm_segsz != sizeof *ring) {
        shmdt(ring);
        return;
    }
    process_t *process = recording_add(collector->recording, info.shm_cpid);
    process->forked = atomic_load(&ring->forked);
    LIST_PUSH(collector->channels, (channel_t){ring, segment, 0, process});
    atomic_store(&ring->wanted, true);
}

static bool is_abandoned(const channel_t *channel)
{
    struct shmid_ds info;
    return shmctl(channel->segment, IPC_STAT, &info) == 0 && info.shm_nattch <= 1;
}

void collector_serve(collector_t *collector)
{
    word_t *door = &collector->lobby->door;
    uint32_t caller = atomic_load(door);
    if (caller != 0) {
        admit(collector, (int)(caller - 1));
        atomic_store(door, 0);
        word_wake(door);
    }
    for (size_t i = collector->channels.count; i-- > 0;) {
        if (is_abandoned(&collector->channels.items[i]))
            end_channel(collector, i);
        else
            drain(collector, &collector->channels.items[i]);
    }
}

bool collector_close(collector_t *collector, text_t *error)
{
    shmdt(collector->lifeline);
    while (collector->channels.count > 0)
        end_channel(collector, collector->channels.count - 1);
    free(collector->channels.items);
    int failure = (int)atomic_load(&collector->lobby->failure);
    shmdt(collector->lobby);
    return failure == 0 || FAIL(error, "a process was not recorded, for want of shared memory: %s",
                                strerror(failure));
}
