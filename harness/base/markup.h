/* Users' text stays text in HTML and XML. Any bytes may go in; what comes out is valid UTF-8 that
 * both allow, with control characters and invalid bytes spelled out as in escape.h. */
#pragma once

#include "harness/base/text.h"

/* One line, for an element's content or a quoted attribute. */
void markup_text(text_t *out, const char *string);

/* The same, but line feeds and tabs are kept, as for a pre element. */
void markup_lines(text_t *out, const char *string);

/* A whole element on one line. `tag` is trusted, and may go on with attributes: "p class=bad". */
void markup_element(text_t *out, const char *tag, const char *format, ...) PRINTF_LIKE(3);

/* A JSON document as the content of a script element, which no string in it can then close. */
void markup_json(text_t *out, const char *json);
