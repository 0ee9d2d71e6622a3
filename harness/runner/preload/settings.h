/* This folder makes a built-in or a submission into a shared library that replaces malloc, for
 * `mdriver try`. It is built into an object that mdriver carries, and is no part of mdriver itself.
 *
 * mdriver writes these settings into the library's file once it is linked, so that they hold in
 * every process that loads it. Addresses in them are offsets from where the library is loaded. */
#pragma once

#include "harness/runner/job.h"

#define PRELOAD_MARK "mdriver: the settings go here"
#define PRELOAD_MAX_CONSTRUCTORS 16

typedef struct {
    char mark[sizeof PRELOAD_MARK];
    job_t job; /* it has no requests */
    /* Those that register built-ins. Other libraries may allocate before the loader runs them. */
    uint64_t constructors[PRELOAD_MAX_CONSTRUCTORS];
} preload_settings_t;
