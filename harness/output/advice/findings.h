/* An observed design, and the changes to it, in words. */
#pragma once

#include "harness/evaluate/advice/advice.h"

/* As --probe takes them. */
extern const char *const topic_names[TOPICS];

/* One sentence on what was seen. It is true if that is likely to be a bug. */
bool findings_tell(const design_t *design, topic_t topic, text_t *out);

typedef struct {
    const char *name, *sentence;
} remedy_words_t;
extern const remedy_words_t remedy_words[REMEDIES];
