/* The witness (tools/recorder/witness.c) is preloaded into every run of `mdriver try`. As each
 * program starts, it adds a record to the file that the environment names: the fields below, each
 * ended by a zero byte. */
#pragma once

#define WITNESS_LIBRARY "lib/mdriver/libmdriver-witness.so"
#define WITNESS_VARIABLE "MDRIVER_WITNESS"
#define WITNESS_LIBC "libc"

enum {
    WITNESS_PID,
    WITNESS_PROGRAM, /* its name */
    WITNESS_SERVER,  /* the file whose malloc the loader binds its calls to, or WITNESS_LIBC */
    WITNESS_PYTHON,  /* the value of PYTHON_VARIABLE */
    WITNESS_FIELDS
};
