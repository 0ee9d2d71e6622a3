/* What a student is told. Nothing here reveals a hidden trace or a variant. */
#ifndef MDRIVER_FEEDBACK_H
#define MDRIVER_FEEDBACK_H

#include "harness/grade/marking.h"

void feedback_page(const marking_t *marking, text_t *out);

/* The exam's export: Gradescope's results.json, or the text that Autolab reads. */
void feedback_export(const marking_t *marking, text_t *out);

#endif
