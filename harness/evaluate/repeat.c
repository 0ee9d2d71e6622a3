/* The repeat stage: passes after the first, without the payload checks. They must place blocks
 * validly too, and they give the times. */
#include "harness/evaluate/explain/message.h"
#include "harness/evaluate/schedule.h"
#include "harness/evaluate/stages.h"

static bool repeat(const run_t *run, size_t index, round_kind_t kind, request_file_t *requests)
{
    round_t round;
    result_t *result = &run->evaluation->results[index];
    const replay_t *replay =
        timing_round(&run->timings[index], &round, result, kind, requests, run->error);
    if (replay)
        run_record(run, index, replay);
    if (replay && replay != &round.quick)
        run_note_margin(run, index, &round.quick);
    if (run->timings[index].needs_zeros && result->status == STATUS_OK &&
        !result_has_warning(result, FAULT_NEEDS_ZEROS))
        result_warn(result, message_of_needing_zeros(&round.quick));
    round_free(&round);
    return replay != NULL;
}

bool stage_repeat(const run_t *run)
{
    const evaluation_t *evaluation = run->evaluation;
    size_t count = evaluation->row_count * evaluation->trace_count;
    request_file_t requests = {0};
    bool going = true;
    for (size_t i = 0; going && i < count; i++) {
        if (run_wants(run, i, STAGE_REPEAT) && !run_wants(run, i, STAGE_TIME) &&
            evaluation->results[i].subject->program) {
            run_announce(run, "repeating", i, i);
            going = repeat(run, i, ROUND_VERDICT, &requests);
        }
    }
    schedule_t schedule = {.evaluation = run->evaluation, .timings = run->timings};
    for (size_t i; going && schedule_next(&schedule, &i);) {
        run_announce(run, "timing", i,
                     (size_t)(schedule_progress(&schedule) * (double)(count - 1)));
        going = repeat(run, i, ROUND_SAMPLES, &requests);
    }
    for (size_t i = 0; going && i < count; i++) {
        if (run_wants(run, i, STAGE_LATENCY)) {
            run_announce(run, "timing requests", i, i);
            going = repeat(run, i, ROUND_LATENCY, &requests);
        }
    }
    request_file_close(&requests);
    return going;
}
