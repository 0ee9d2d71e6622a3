/* Advice, written out. */
#pragma once

#include "harness/evaluate/advice/advice.h"
#include "harness/output/page.h"
#include "harness/output/value.h"

/* For people, the most valuable part first. */
void advice_write(const advice_t *advice, page_t *page);

/* Adds an object to the JSON's array. With NULL for the advice, its fields are empty. */
void advice_document(value_t *allocators, const summary_t *summary, const advice_t *advice);
