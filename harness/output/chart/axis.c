/* Chooses the range of a chart's axis, and puts ticks with units at round values. */
#include "harness/output/chart/chart.h"

#include <math.h>

static void add_tick(axis_t *axis, double at, double number, const char *unit)
{
    LIST_PUSH(axis->ticks, (tick_t){at, text_format("%g%s", number, unit)});
}

static void add_count_tick(axis_t *axis, double at)
{
    static const char *const units[] = {"", "k", "M", "G", "T"};
    size_t power = 0;
    double number = at;
    for (; number >= 999.999 && power + 1 < COUNT_OF(units); power++)
        number /= 1000;
    add_tick(axis, at, number, units[power]);
}

axis_t axis_of_bytes(uint64_t most, double pixels)
{
    static const char *const units[] = {" B", " KiB", " MiB", " GiB", " TiB", " PiB", " EiB"};
    axis_t axis = {.high = 1.04 * (double)max_u64(most, 1), .grid = true};
    uint64_t step = 1;
    while (axis.high / (double)step > fmin(fmax(pixels / 28, 2), 10))
        step *= 2;
    add_tick(&axis, 0, 0, "");
    for (uint64_t at = step; (double)at <= axis.high; at += step) {
        unsigned power = floor_log2(at) / 10;
        add_tick(&axis, (double)at, ldexp((double)at, -10 * (int)power), units[power]);
    }
    return axis;
}

/* The first of 1, 2, 5, 10, 20 and so on that is at least `least`. */
static uint64_t round_step(double least)
{
    for (uint64_t decade = 1;; decade *= 10)
        for (uint64_t digit = 1; digit <= 5; digit = digit == 1 ? 2 : digit + 3)
            if ((double)(digit * decade) >= least)
                return digit * decade;
}

/* The state after request k is drawn from k to k + 1, so that the last one shows too. */
axis_t axis_of_requests(uint64_t count, double pixels)
{
    axis_t axis = {.high = (double)count + 1};
    uint64_t step = round_step(axis.high / fmax(pixels / 44, 2));
    for (uint64_t at = 0; at <= count; at += step)
        add_count_tick(&axis, (double)at);
    return axis;
}

axis_t axis_of_percent(double low, double high)
{
    axis_t axis = {low, high, .grid = true};
    uint64_t step = round_step((high - low) / 11);
    for (uint64_t at = 0; at <= 100; at += step)
        if ((double)at >= low && (double)at <= high)
            add_tick(&axis, (double)at, (double)at, "%");
    return axis;
}

axis_t axis_of_rates(double least, double most)
{
    static const double digits[] = {1, 2, 5};
    double slack = fmax(pow(most / least, 0.09), most / least < 3 ? 2 : 1);
    axis_t axis = {least / slack, most * slack, .logarithmic = true, .grid = true};
    size_t per_decade = axis.high / axis.low > 1e5 ? 1 : COUNT_OF(digits);
    for (int power = (int)floor(log10(axis.low)); power <= (int)log10(axis.high); power++) {
        for (size_t i = 0; i < per_decade; i++) {
            double at = digits[i] * pow(10, power);
            if (at >= axis.low && at <= axis.high)
                add_count_tick(&axis, at);
        }
    }
    return axis;
}
