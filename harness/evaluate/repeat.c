/* The repeat stage: passes after the first, without the payload checks. They must place blocks
 * validly too, and they give the times. */
#include "harness/evaluate/schedule.h"
#include "harness/evaluate/stages.h"

static bool repeat(const run_t *run, size_t index, round_kind_t kind)
{
    round_t round;
    const replay_t *replay = timing_round(&run->timings[index], &round,
                                          &run->evaluation->results[index], kind, run->error);
    if (replay)
        run_record(run, index, replay);
    round_free(&round);
    return replay != NULL;
}

bool stage_repeat(const run_t *run)
{
    const evaluation_t *evaluation = run->evaluation;
    size_t count = evaluation->row_count * evaluation->trace_count;
    bool going = true;
    for (size_t i = 0; going && i < count; i++) {
        if (run_wants(run, i, STAGE_REPEAT) && !run_wants(run, i, STAGE_TIME) &&
            evaluation->results[i].subject->program) {
            run_announce(run, "repeating", i, i);
            going = repeat(run, i, ROUND_VERDICT);
        }
    }
    schedule_t schedule = {.evaluation = run->evaluation, .timings = run->timings};
    for (size_t i; going && schedule_next(&schedule, &i);) {
        run_announce(run, "timing", i,
                     (size_t)(schedule_progress(&schedule) * (double)(count - 1)));
        going = repeat(run, i, ROUND_SAMPLES);
    }
    for (size_t i = 0; going && i < count; i++) {
        if (run_wants(run, i, STAGE_LATENCY)) {
            run_announce(run, "timing requests", i, i);
            going = repeat(run, i, ROUND_LATENCY);
        }
    }
    return going;
}
