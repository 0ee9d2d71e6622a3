/* The audit stage. The other stages run their checks in the submission's own process, so what they
 * find is only its claim. This one runs a sample of the traces again as split replays, and if one
 * of those falls short of the claim, all of them. docs/sandbox.md gives the reasoning. */
#include "harness/evaluate/occupancy.h"
#include "harness/evaluate/split_replay.h"
#include "harness/evaluate/stages.h"

#include <stdlib.h>

/* The counting build goes first, and usually alone: if it does as well as was claimed for both
 * builds, the claim is within what the allocator can honestly do. */
typedef struct {
    const run_t *run;
    summary_t *summary;
    const subject_t *counting; /* NULL if nothing was counted */
} audit_t;

static bool bears_out_space(const replay_t *replay, const result_t *claim)
{
    if (replay->fault.kind != FAULT_NONE ||
        (double)max_u64(replay->held, replay->extent) > claim->heap_size)
        return false;
    occupancy_t found = occupancy_of(replay);
    return !(found.mean_utilization < claim->mean_utilization) &&
           !((double)found.late_payload < claim->late_payload);
}

static bool audit_ordinary(const audit_t *audit, size_t index)
{
    const run_t *run = audit->run;
    const result_t *result = &run->evaluation->results[index];
    replay_t replay;
    replay_prepare(&replay, result->subject, result->trace);
    bool ran = split_replay_run(&replay, run->error);
    if (ran && !bears_out_space(&replay, result)) {
        audit->summary->overclaimed = true;
        run_record_audit(run, index, &replay);
    }
    replay_free(&replay);
    return ran;
}

static void audit_count(const audit_t *audit, const replay_t *counted, result_t *result)
{
    double cost = count_from(counted, result, &audit->summary->no_cost);
    if (cost <= result->cost_per_op)
        return;
    audit->summary->overclaimed = true;
    result->cost_per_op = cost;
}

static bool audit_result(const audit_t *audit, size_t index)
{
    const run_t *run = audit->run;
    result_t *result = &run->evaluation->results[index];
    if (!run_wants(run, index, STAGE_AUDIT))
        return true;
    run_announce(run, "auditing", index, index);
    if (!audit->counting || audit->summary->no_cost.length > 0)
        return audit_ordinary(audit, index);
    replay_t counted;
    count_prepare(&counted, audit->counting, result->trace);
    bool ran = split_replay_run(&counted, run->error) &&
               (bears_out_space(&counted, result) || audit_ordinary(audit, index));
    if (ran && result->status == STATUS_OK)
        audit_count(audit, &counted, result);
    replay_free(&counted);
    return ran;
}

/* Whether the allocator has to write to a payload, which is work that a forger could leave out. */
static bool needs_payload_work(const result_t *result)
{
    const trace_t *trace = result->trace;
    bool zeroes = subject_has_calloc(result->subject);
    for (size_t i = 0; i < trace->requests.count; i++) {
        uint8_t kind = trace->requests.items[i].kind;
        if (kind == REQUEST_REALLOC || (zeroes && kind == REQUEST_CALLOC))
            return true;
    }
    return false;
}

/* One of the traces that passed, and if that has no such work, also one that has. The key ranks
 * them, so each is as likely as any other. */
static void choose_sample(const run_t *run, size_t first, bool *chosen)
{
    const evaluation_t *evaluation = run->evaluation;
    for (int with_work = 0; with_work < 2; with_work++) {
        size_t best = SIZE_MAX;
        uint64_t best_rank = 0;
        for (size_t t = 0; t < evaluation->trace_count; t++) {
            uint64_t rank = mix64(mix64(evaluation->plan.audit_key) + t);
            if (rank >= best_rank && run_wants(run, first + t, STAGE_AUDIT) &&
                (!with_work || needs_payload_work(&evaluation->results[first + t]))) {
                best = t;
                best_rank = rank;
            }
        }
        if (best != SIZE_MAX)
            chosen[best] = true;
    }
}

bool stage_audit(const run_t *run, size_t row, const subject_t *counting)
{
    const evaluation_t *evaluation = run->evaluation;
    audit_t audit = {run, &evaluation->summaries[row], counting};
    size_t count = evaluation->trace_count, first = row * count;
    bool *sampled = memory_new(count, sizeof *sampled), going = true;
    choose_sample(run, first, sampled);
    for (size_t t = 0; going && t < count; t++)
        going = !sampled[t] || audit_result(&audit, first + t);
    bool wants_all = evaluation->plan.audit == AUDIT_ALL || audit.summary->overclaimed;
    for (size_t t = 0; going && wants_all && t < count; t++)
        going = sampled[t] || audit_result(&audit, first + t);
    free(sampled);
    return going;
}
