/* From the addresses of instructions to a submission's functions and source lines. */
#pragma once

#include "harness/base/units.h"
#include "harness/subject/subject.h"

/* Adds a line of detail for each of the frames that is in the submission, innermost first, as in
 * "in    place at mm.c:88". Without addr2line there is only the function's name. */
void locate_frames(failure_t *failure, const program_t *program,
                   const uint64_t frames[FAULT_FRAMES]);

/* The global that holds an address, as in "rover" or "lists+16". */
label_t locate_global(const program_t *program, uint64_t address);

/* A path for the program, in any process that has its descriptor. The caller frees it. */
char *locate_program(const program_t *program);
