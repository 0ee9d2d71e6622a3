/* Keeps the start and the end of a child's output, and notices text that imitates a score. */
#include "harness/base/process/capture.h"

#include "harness/base/units.h"

#include <string.h>

static const struct {
    const char *mark;
    bool convicts; /* else it might be an honest message, and is only defused */
} score_marks[] = {
    {"Perf index", true},           {"perfidx:", true},
    {"\"scores\"", true},           {"correct:", false},
    {"Average utilization", false}, {"Average throughput", false},
    {"Utilization averaged", true}, {"Terminated with", false},
    {"Final perf index", true},     {"average performance index", true},
    {"Score: Checkpoint", true},    {"GeometricMean(", true},
};

static bool holds_score(const char *bytes, size_t length)
{
    for (size_t i = 0; i < COUNT_OF(score_marks); i++) {
        const char *mark = score_marks[i].mark;
        /* Far quicker than memmem, and a flood of output lacks the first byte of most marks. */
        const char *from = score_marks[i].convicts ? memchr(bytes, mark[0], length) : NULL;
        if (from && memmem(from, length - (size_t)(from - bytes), mark, strlen(mark)))
            return true;
    }
    return false;
}

static void look_for_scores(capture_t *capture, const char *bytes, size_t length)
{
    enum { KEPT = sizeof capture->recent };
    char seam[2 * KEPT];
    size_t start = min_u64(length, KEPT);
    memcpy(seam, capture->recent, KEPT);
    memcpy(seam + KEPT, bytes, start);
    capture->forged =
        capture->forged || holds_score(seam, KEPT + start) || holds_score(bytes, length);
    memcpy(capture->recent, length >= KEPT ? bytes + length - KEPT : seam + start, KEPT);
}

void capture_defuse(text_t *text)
{
    for (size_t i = 0; i < COUNT_OF(score_marks); i++) {
        const char *mark = score_marks[i].mark;
        text_replace(text, mark, units_label("%.4s~%s", mark, mark + 4).text);
    }
}

void capture_add(capture_t *capture, const char *bytes, size_t length)
{
    look_for_scores(capture, bytes, length);
    capture->total += length;
    size_t room = max_u64(capture->head_limit, CAPTURE_KEEP) - capture->head.length;
    size_t to_head = min_u64(length, room);
    text_append(&capture->head, bytes, to_head);

    size_t fresh = min_u64(length - to_head, CAPTURE_KEEP);
    size_t old = min_u64(capture->tail_length, CAPTURE_KEEP - fresh);
    memmove(capture->tail, capture->tail + capture->tail_length - old, old);
    memcpy(capture->tail + old, bytes + length - fresh, fresh);
    capture->tail_length = old + fresh;
}

static void add_bytes(text_t *text, const char *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        text_append(text, bytes[i] ? &bytes[i] : "\\0", bytes[i] ? 1 : 2);
}

char *capture_text(const capture_t *capture)
{
    const char *head = text_string(&capture->head), *tail = capture->tail;
    size_t head_length = capture->head.length, tail_length = capture->tail_length;
    bool cut = capture->total > head_length + tail_length;
    if (cut) { /* between lines, if there are any */
        const char *head_end = memrchr(head, '\n', head_length);
        const char *tail_start = memchr(tail, '\n', tail_length - 1);
        head_length = head_end ? (size_t)(head_end + 1 - head) : head_length;
        tail = tail_start ? tail_start + 1 : tail;
        tail_length -= (size_t)(tail - capture->tail);
    }
    text_t text = {0};
    add_bytes(&text, head, head_length);
    if (cut)
        text_printf(&text, "%s[%s left out]\n", head[head_length - 1] == '\n' ? "" : "\n",
                    units_bytes(capture->total - head_length - tail_length).text);
    add_bytes(&text, tail, tail_length);
    capture_defuse(&text);
    return text_take(&text);
}

void capture_free(capture_t *capture)
{
    text_free(&capture->head);
    *capture = (capture_t){0};
}
