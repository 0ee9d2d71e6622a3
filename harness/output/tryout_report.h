/* What `mdriver try` found, written out. */
#pragma once

#include "harness/evaluate/try/tryout.h"
#include "harness/output/page.h"
#include "harness/output/value.h"

/* The JSON document. *rows is its array of results, which is the CSV. */
value_t *tryout_document(const tryout_t *tryout, value_t **rows);

/* The table, who served the calls, and each failure with its next step. */
void tryout_page(const tryout_t *tryout, page_t *page);
