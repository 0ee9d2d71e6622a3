/* When work was handed in, and what that costs. */
#pragma once

#include "harness/subject/rubric.h"

typedef enum { LATE_UNKNOWN, LATE_NO, LATE_YES } late_t;

/* What a platform tells. All zero is that it tells nothing. */
typedef struct {
    time_t handed_in; /* or 0 */
    late_t late;      /* by the platform's own deadline */
    double seconds;   /* past that deadline, or 0 if only the fact is known */
    bool is_extended; /* the student has a deadline of their own, which only the platform knows */
} lateness_t;

typedef struct {
    late_t late;
    double days;    /* each one begun after the grace; NAN if that is not known */
    double penalty; /* the share of the score that is lost */
} penalty_t;

/* "2026-03-02 09:04[:11[.5]]", with a T for the space if wished, and then Z, UTC or an offset; or
 * as Moodle writes it in English. Without a zone it is local time. */
bool lateness_parse_time(const char *text, time_t *time);

/* From the English Status of Moodle's worksheet. */
lateness_t lateness_from_status(const char *status);

/* `due` is 0 if the teacher gave none. */
penalty_t lateness_judge(lateness_t lateness, time_t due, const rubric_t *rubric);

/* The score after the penalty, to two decimals. */
double lateness_apply(penalty_t penalty, double raw_score, const rubric_t *rubric);
