/* A scene as plain ASCII, no wider than a page. Each function adds whole lines. */
#pragma once

#include "harness/output/heap/scene.h"

/* The boxes: all of a few, or else those within `radius` boxes of a mark. False if it left any out.
 *
 *   0x8                     0x38
 *   +====+======+===+====+  +----+------+----+
 *   |48/1| id 0 |pad|48/1|  |64/0| free |64/0|
 *   | 8  |  24  | 8 | 8  |  | 8  |  48  | 8  |
 *   +====+======+===+====+  +----+------+----+
 *         ^^^^^^
 */
bool draw_boxes(text_t *out, const scene_t *scene, size_t radius);

/* The whole heap to scale on one line, and where the marks are. */
void draw_overview(text_t *out, const scene_t *scene);

/* What the marks mean, the free lists in their order, and the heap's totals. */
void draw_notes(text_t *out, const scene_t *scene);

/* Drops the spaces at the end of a line, and adds it unless nothing is left. Empties `line`. */
void draw_line(text_t *out, text_t *line);

/* 0x1a40: an offset from the start of the heap. */
label_t draw_offset(const scene_t *scene, uint64_t address);
