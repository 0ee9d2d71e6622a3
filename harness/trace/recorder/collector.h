/* mdriver's side of protocol.h: it admits processes, and moves their events into a recording. */
#pragma once

#include "harness/trace/recorder/forks.h"
#include "harness/trace/recorder/protocol.h"
#include "harness/trace/recorder/recording.h"

typedef struct {
    ring_t *ring;
    int segment;
    uint32_t tail;
    process_t *process;
} ring_reader_t;

typedef struct {
    recording_t *recording;
    control_t *control;
    int control_segment;
    void *lifeline;
    LIST_OF(ring_reader_t) readers;
    forks_t forks;
} collector_t;

bool collector_open(collector_t *collector, recording_t *recording, text_t *error);

/* Does the work that there is now. The count of wakeups changes when there is more. */
void collector_serve(collector_t *collector);

/* Ends every recording; processes that still run go on unrecorded. False if some process could
 * not be recorded at all. */
bool collector_close(collector_t *collector, text_t *error);
