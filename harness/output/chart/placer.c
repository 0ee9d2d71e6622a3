/* Places each label of a scatter plot by trying positions ever further from its point. */
#include "harness/output/chart/placer.h"

#include <math.h>

#define POINT_RADIUS 5.0
#define MOST_LABEL_WIDTH 240.0
#define DIRECTIONS 24
#define RINGS 14

static bool is_clear(const placer_t *placer, frame_t box)
{
    for (size_t i = 0; i < placer->taken.count; i++) {
        const frame_t *other = &placer->taken.items[i];
        if (box.left < other->left + other->width && other->left < box.left + box.width &&
            box.top < other->top + other->height && other->top < box.top + box.height)
            return false;
    }
    return true;
}

static bool is_inside(const frame_t *frame, frame_t box)
{
    return box.left >= frame->left + 2 && box.top >= frame->top &&
           box.left + box.width <= frame->left + frame->width &&
           box.top + box.height <= frame->top + frame->height - 2;
}

static frame_t square(point_t centre, double radius)
{
    return (frame_t){centre.x - radius, centre.y - radius, 2 * radius, 2 * radius};
}

/* A line is a row of small squares. With `take` they are taken; without, it tells if all are clear.
 */
static bool along_line(placer_t *placer, point_t from, point_t to, bool take)
{
    size_t steps = (size_t)(hypot(to.x - from.x, to.y - from.y) / 4) + 1;
    for (size_t i = 0; i <= steps; i++) {
        double part = (double)i / (double)steps;
        point_t at = {from.x + (to.x - from.x) * part, from.y + (to.y - from.y) * part};
        if (take)
            LIST_PUSH(placer->taken, square(at, 1));
        else if (!is_clear(placer, square(at, 0.5)))
            return false;
    }
    return true;
}

void placer_avoid_point(placer_t *placer, point_t at)
{
    LIST_PUSH(placer->taken, square(panel_to_page(placer->panel, at), POINT_RADIUS));
}

void placer_avoid_line(placer_t *placer, point_t from, point_t to)
{
    along_line(placer, panel_to_page(placer->panel, from), panel_to_page(placer->panel, to), true);
}

typedef struct {
    frame_t box;
    anchor_t anchor;
    point_t from, to; /* the leader */
    bool has_leader;
} place_t;

/* Directions go right, left, and then further and further from the level. */
static place_t place_at(point_t point, frame_t size, unsigned ring, unsigned direction)
{
    unsigned steps = (direction + 2) / 4;
    double angle = 2 * M_PI * steps / DIRECTIONS * (direction % 4 >= 2 ? 1 : -1);
    double dx = cos(angle) * (direction % 2 ? -1 : 1), dy = sin(angle);
    if (steps == DIRECTIONS / 4)
        dy = direction % 2 ? 1 : -1;
    double distance = POINT_RADIUS + 3 + 12 * ring;
    place_t place = {size,
                     ANCHOR_MIDDLE,
                     {point.x + dx * POINT_RADIUS, point.y + dy * POINT_RADIUS},
                     {point.x + dx * distance, point.y + dy * distance},
                     ring > 0};
    if (fabs(dx) > 0.1)
        place.anchor = dx > 0 ? ANCHOR_START : ANCHOR_END;
    place.box.left = place.to.x - size.width * anchor_share(place.anchor);
    place.box.top = place.to.y + size.height * (dy - 1) / 2;
    return place;
}

/* With `strict`, the leader too must cross nothing once it is out of the point's own crowd. */
static bool find_place(placer_t *placer, point_t point, frame_t size, bool strict, place_t *place)
{
    for (unsigned i = 0; i < RINGS * DIRECTIONS; i++) {
        *place = place_at(point, size, i / DIRECTIONS, i % DIRECTIONS);
        point_t outside = {point.x + 2.4 * (place->from.x - point.x),
                           point.y + 2.4 * (place->from.y - point.y)};
        if (is_inside(&placer->panel->frame, place->box) && is_clear(placer, place->box) &&
            (!strict || !place->has_leader || along_line(placer, outside, place->to, false)))
            return true;
    }
    return false;
}

bool placer_label(placer_t *placer, point_t at, font_t font, const char *text)
{
    panel_t *panel = placer->panel;
    point_t point = panel_to_page(panel, at);
    frame_t size = {0, 0, fmin(chart_text_width(text, font), MOST_LABEL_WIDTH) + 4, font.size + 3};
    place_t place;
    if (!find_place(placer, point, size, true, &place) &&
        !find_place(placer, point, size, false, &place))
        return false;
    LIST_PUSH(placer->taken, place.box);
    if (place.has_leader) {
        along_line(placer, place.from, place.to, true);
        series_add_pair(
            panel_series(panel, "leader", (style_t){MARK_LINE, INK_FAINT, .width = 0.7}),
            panel_from_page(panel, place.from), panel_from_page(panel, place.to));
    }
    font.anchor = place.anchor;
    point_t anchor = {place.box.left + 2 + (size.width - 4) * anchor_share(place.anchor),
                      place.box.top + size.height / 2};
    panel_note(panel, panel_from_page(panel, anchor), font, MOST_LABEL_WIDTH, text);
    return true;
}
