/* Finds room for the labels of a scatter plot, so that none covers another, a point or a line. */
#pragma once

#include "harness/output/chart/chart.h"

typedef struct {
    panel_t *panel;
    LIST_OF(frame_t) taken; /* on the page; free(placer.taken.items) releases it */
} placer_t;

/* These take data, and keep labels off it. */
void placer_avoid_point(placer_t *placer, point_t at);
void placer_avoid_line(placer_t *placer, point_t from, point_t to);

/* Labels a point from the nearest free place, with a leader line if that is not right beside it.
 * False if there is none. */
bool placer_label(placer_t *placer, point_t at, font_t font, const char *text);
