/* What a child process prints: the start and the end are kept, and the rest is only counted. */
#pragma once

#include "harness/base/text.h"

#define CAPTURE_KEEP ((size_t)1024)

/* All zero is empty, and keeps CAPTURE_KEEP bytes at each end. */
typedef struct {
    size_t head_limit; /* to keep more of the start */
    text_t head;
    char tail[CAPTURE_KEEP];
    size_t tail_length;
    uint64_t total;
    bool forged;     /* it printed something that a grading script would take for a score */
    char recent[32]; /* the last bytes, in which such a line may have begun */
} capture_t;

void capture_add(capture_t *capture, const char *bytes, size_t length);

/* What was kept, with a line in place of what was not, for the caller to free. It is not escaped,
 * except that a zero byte is written \0, and that imitations of a score are defused. */
char *capture_text(const capture_t *capture);

/* Alters whatever in a text a grading script would take for a score. */
void capture_defuse(text_t *text);

void capture_free(capture_t *capture);
