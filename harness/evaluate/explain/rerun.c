/* Runs a failure again with an experiment, and keeps all the experiments on one failure within one
 * budget of time. An allocator that hangs would otherwise be waited for in each of dozens. */
#include "harness/evaluate/explain/find_cause.h"

#include <math.h>

#define LEAST_BUDGET 4.0 /* seconds, as a child is charged for them */
#define MOST_BUDGET 30.0
#define RUNS_IN_BUDGET 20 /* what it grows by, for a failure that takes long to reach */
#define EXTRA_STALL 0.15

/* One failure is looked into at a time. */
static struct {
    bool is_open;
    double whole, left;
} budget;

static double seconds_to_fault(const replay_t *failed)
{
    return failed->child.seconds - failed->child.stalled;
}

void find_open_budget(const replay_t *failed)
{
    budget.is_open = true;
    budget.whole = fmin(LEAST_BUDGET + RUNS_IN_BUDGET * seconds_to_fault(failed), MOST_BUDGET);
    budget.left = budget.whole;
}

double find_budget_left(void)
{
    return budget.is_open ? fmax(budget.left / budget.whole, 0) : 1;
}

void find_close_budget(failure_t *failure)
{
    if (find_budget_left() == 0)
        failure_add(failure, DETAIL_FACT, "the search for the cause ran out of time");
    budget.is_open = false;
}

bool find_run(replay_t *replay)
{
    if (find_budget_left() == 0)
        return false;
    limits_t *limits = &replay->child.limits;
    if (budget.is_open && (limits->total == 0 || limits->total > budget.left))
        limits->total = budget.left;
    text_t ignored = {0};
    bool ran = replay_run(replay, &ignored);
    text_free(&ignored);
    budget.left -= replay->child.seconds;
    return ran && find_budget_left() > 0; /* or its timeout would pass for the allocator's */
}

bool find_rerun(const replay_t *failed, const probe_t *probe, replay_t *again)
{
    replay_prepare(again, failed->subject, failed->trace);
    again->job = failed->job;
    again->job.probe = *probe;
    again->job.probe.canary = failed->job.probe.canary;
    again->job.timing.canary = false;
    again->job.walk_after = 0;
    if (failed->job.mode == JOB_CHECK && failed->fault.kind != FAULT_NONE)
        again->job.request_count = failed->fault.request + 1;
    if (probe->track_address) /* nothing after the store that is sought matters */
        again->job.request_count =
            min_u64(again->job.request_count, max_u64(probe->track_until, probe->watch_from + 1));
    /* What hung before is not waited for so long again. */
    double before = seconds_to_fault(failed);
    limits_t *limits = &again->child.limits;
    bool stepping = probe->stepping || probe->stepping_init || probe->reading;
    limits->total = (stepping || probe->tags.first ? 3 : 1) + 4 * before;
    limits->stall = EXTRA_STALL + before; /* a step is progress */
    return find_run(again);
}
