/* Reads the platforms' times, and works out the penalty for late work. */
#include "harness/grade/roster/lateness.h"

#include "harness/base/lines.h"
#include "harness/base/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DAY 86400

static bool parse_zone(const char *text, long *offset)
{
    *offset = 0;
    if (strcasecmp(text, "Z") == 0)
        return true;
    if (strncasecmp(text, "UTC", 3) == 0 || strncasecmp(text, "GMT", 3) == 0)
        text += 3;
    if (!*text)
        return true;
    static const char *const forms[] = {"%H:%M", "%H%M", "%H"};
    for (size_t i = 0; i < COUNT_OF(forms) && (*text == '+' || *text == '-'); i++) {
        struct tm zone = {0};
        const char *rest = strptime(text + 1, forms[i], &zone);
        *offset = (*text == '-' ? -60L : 60L) * (60 * zone.tm_hour + zone.tm_min);
        if (rest && !*rest)
            return true;
    }
    return false;
}

/* What follows the minutes: seconds, a fraction, AM or PM, and a zone. */
static bool finish_time(const char *rest, struct tm parts, time_t *time)
{
    if (*rest == ':')
        rest = strptime(rest, ":%S", &parts);
    if (!rest || parts.tm_year < 71)
        return false;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0123456789");
    rest = lines_skip_space(rest);
    if (strncasecmp(rest, "AM", 2) == 0 || strncasecmp(rest, "PM", 2) == 0) {
        if (parts.tm_hour > 12)
            return false;
        parts.tm_hour = parts.tm_hour % 12 + (toupper((unsigned char)*rest) == 'P' ? 12 : 0);
        rest = lines_skip_space(rest + 2);
    }
    long offset = 0;
    int day = parts.tm_mday;
    if (*rest && !parse_zone(rest, &offset))
        return false;
    parts.tm_isdst = -1;
    *time = *rest ? timegm(&parts) - offset : mktime(&parts);
    return parts.tm_mday == day; /* 30 February has become a day of March */
}

bool lateness_parse_time(const char *text, time_t *time)
{
    static const char *const forms[] = {
        "%Y-%m-%dT%H:%M",       "%Y-%m-%d %H:%M",  "%Y/%m/%d %H:%M", "%A, %d %B %Y, %H:%M",
        "%A, %B %d, %Y, %H:%M", "%d %B %Y, %H:%M", "%d %B %Y %H:%M", "%d.%m.%Y %H:%M"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct tm parts = {0};
        const char *rest = strptime(text, forms[i], &parts);
        if (rest && finish_time(rest, parts, time))
            return true;
    }
    return false;
}

lateness_t lateness_from_status(const char *status)
{
    lateness_t lateness = {.is_extended = strcasestr(status, "Extension granted") != NULL};
    const char *end = strcasestr(status, " late");
    if (!end) {
        lateness.late = strncasecmp(status, "Submitted", 9) == 0 ? LATE_NO : LATE_UNKNOWN;
        return lateness;
    }
    const char *start = end;
    while (start > status && start[-1] != '-')
        start--;
    start += strcspn(start, "0123456789");
    lateness.late = LATE_YES;
    char *amount = text_format("%.*s", start < end ? (int)(end - start) : 0, start);
    if (!units_parse_duration(amount, &lateness.seconds))
        lateness.seconds = 0;
    else if (!strcasestr(amount, "sec"))
        lateness.seconds += 1; /* smaller units were dropped, so "1 day" is into the second day */
    free(amount);
    return lateness;
}

penalty_t lateness_judge(lateness_t lateness, time_t due, const rubric_t *rubric)
{
    penalty_t penalty = {.late = lateness.late, .days = lateness.late == LATE_NO ? 0 : (double)NAN};
    bool by_due = due && lateness.handed_in && !lateness.is_extended;
    if (by_due || lateness.seconds > 0) {
        double seconds = by_due ? difftime(lateness.handed_in, due) : lateness.seconds;
        penalty.days =
            seconds > rubric->late_grace ? ceil((seconds - rubric->late_grace) / DAY) : 0;
        penalty.late = penalty.days > 0 ? LATE_YES : LATE_NO;
    }
    if (penalty.late == LATE_YES)
        penalty.penalty = fmin(1, rubric->late_penalty * (isnan(penalty.days) ? 1 : penalty.days));
    return penalty;
}

double lateness_apply(penalty_t penalty, double raw_score, const rubric_t *rubric)
{
    const double slack = 1e-9; /* for a product that falls just short of the exact one */
    double hundredths = round(100 * raw_score) * (1 - penalty.penalty) + slack;
    return rubric->whole_points && penalty.penalty > 0 ? floor(hundredths / 100)
                                                       : round(hundredths) / 100;
}
