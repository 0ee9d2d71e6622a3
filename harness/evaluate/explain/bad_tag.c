/* Finds the call that first left the heap unsound, which is often well before the one that fails.
 * harness/runner/tags.h has the rules. Those that an allocator keeps are learnt on an easy trace.
 */
#include "harness/evaluate/explain/find_cause.h"

#include "harness/evaluate/evaluate.h"
#include "harness/evaluate/explain/phrases.h"

#include <inttypes.h>

#define LEAST_EVIDENCE 2     /* times that a rule held, before it is believed of a faulty run */
#define LEAST_TILINGS 3      /* and the same for a layout */
#define MOST_VISITS 20000000 /* to blocks, which bounds how far back a long trace is checked */

/* The lowest payload of a run, which is taken for the first block's; 0 if there is none. */
static uint64_t lowest_payload(const replay_t *replay)
{
    uint64_t lowest = UINT64_MAX;
    for (uint64_t i = 0, placed = 0; i < replay->requests_done; i++)
        if (request_places(&replay->job.requests[i]))
            lowest = min_u64(lowest, replay->placements.addresses[placed++] - 1);
    return lowest + 1;
}

/* Keeps the layout under which the blocks tile the heap for longest. A rule that is broken in a
 * run that is otherwise sound is not one of this allocator's. Returns what the easy run was. */
static tags_verdict_t learn(const replay_t *easy, probe_t *probe)
{
    static const uint32_t layouts[][2] = {{4, 0},  {8, 0},  {4, 8},  {8, 8},
                                          {8, 16}, {16, 0}, {16, 16}};
    bool passed = false;
    uint32_t longest = 0;
    probe_t trial = *probe;
    for (size_t i = 0; i < COUNT_OF(layouts) && longest < easy->requests_done; i++) {
        trial.tags.header = layouts[i][0];
        trial.tags.extra = layouts[i][1];
        replay_t again;
        bool ran = find_rerun(easy, &trial, &again);
        const tags_findings_t *found = ran ? &again.channel->findings.tags : NULL;
        if (ran && found->held[RULE_TILES] > longest) {
            passed = easy->fault.kind == FAULT_NONE && !found->broken[RULE_TILES];
            longest = found->held[RULE_TILES];
            probe->tags = trial.tags;
            for (size_t rule = 0; rule < TAGS_RULES; rule++)
                probe->tags.ignored[rule] =
                    found->held[rule] == 0 ||
                    (found->broken[rule] && (passed || found->held[rule] < LEAST_EVIDENCE));
        }
        replay_free(&again);
    }
    probe->tags.ignored[RULE_FREE_FOOTER] &= passed || probe->tags.ignored[RULE_LIVE_FOOTER];
    if (longest < min_u64(max_u64(easy->requests_done, 1), LEAST_TILINGS))
        return TAGS_UNKNOWN;
    return passed ? TAGS_SOUND : TAGS_BREACHED;
}

static tags_verdict_t learn_rules(const replay_t *failed, probe_t *probe)
{
    trace_t trace = evaluate_easy_trace(&failed->subject->rules);
    replay_t easy;
    replay_prepare(&easy, failed->subject, &trace);
    easy.job.call_checker = easy.job.verify_all = false;
    easy.child.limits.stall = 0.2;
    tags_verdict_t learnt = TAGS_UNKNOWN;
    /* Blocks do not lead from one to the next across a gap. */
    if (find_run(&easy) && (!easy.job.holes || easy.held == easy.heap_size)) {
        probe->tags.first = min_u64(lowest_payload(&easy) - 1, lowest_payload(failed) - 1) + 1;
        probe->tags.until = UINT64_MAX;
        if (probe->tags.first >= easy.heap_base + 4)
            learnt = learn(&easy, probe);
    }
    replay_free(&easy);
    trace_free(&trace);
    return learnt;
}

static void add_breach(text_t *out, const replay_t *failed, const breach_t *breach)
{
    label_t header = phrase_address(failed, breach->header);
    if (breach->rule >= RULE_POINTS_AT_BLOCK) {
        phrase_word(out, failed, breach->word);
        text_printf(out, " points to %s, ", phrase_address(failed, breach->value).text);
        if (breach->rule >= RULE_POINTS_AT_FREE)
            text_add(out, "a block that is in use; until then it pointed only to free ones");
        else
            text_printf(out, "where no block starts: that is inside the one whose header is at %s",
                        header.text);
    } else if (breach->rule >= RULE_FREE_FOOTER) {
        text_printf(
            out,
            "the header at %s gives a size of %" PRIu64 ", but its footer, at %s, holds 0x%" PRIx64,
            header.text, breach->size, phrase_address(failed, breach->word).text, breach->value);
    } else {
        static const char *const faults[] = {
            [RULE_TILES] =
                "so the blocks no longer lead from one to the next, each holding its payload",
            [RULE_LIVE_BIT] = "which marks a live block as free",
            [RULE_FREE_BIT] = "which marks as allocated a block that the program does not have",
            [RULE_PREVIOUS_BIT] = "whose bit 1 is wrong about the block before it"};
        text_printf(out, "the header at %s holds 0x%" PRIx64 ", %s", header.text, breach->value,
                    faults[breach->rule]);
    }
}

/* Of the wrong word if the call wrote that, and otherwise of the header that made it wrong. */
static void add_store(const replay_t *failed, const breach_t *breach, failure_t *failure)
{
    const uint64_t words[] = {breach->word, breach->header};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (words[i] - failed->heap_base >= failed->job.heap_limit)
            continue;
        writer_t writer = find_writer(failed, words[i], breach->request + 1);
        if (writer.writer == WRITER_CALL && writer.request == breach->request) {
            failure_add(failure, DETAIL_FACT, "      that call wrote %s",
                        phrase_address(failed, words[i]).text);
            find_add_store(failed, words[i], writer, failure);
            return;
        }
    }
}

tags_verdict_t find_breach(const replay_t *failed, failure_t *failure)
{
    probe_t probe = {0};
    find_list_globals(&probe, &failed->subject->program->globals, SIZE_MAX);
    tags_verdict_t easy =
        failed->job.segment || failure->request == 0 ? TAGS_UNKNOWN : learn_rules(failed, &probe);
    if (easy == TAGS_UNKNOWN)
        return TAGS_UNKNOWN;
    probe.tags.until = failure->request;
    probe.tags.from = failure->request -
                      min_u64(failure->request, 1 + MOST_VISITS / (4 * failed->job.slot_count));
    replay_t again;
    bool ran = find_rerun(failed, &probe, &again) && again.fault.kind == failed->fault.kind;
    tags_findings_t found = ran ? again.channel->findings.tags : (tags_findings_t){0};
    replay_free(&again);
    const breach_t *breach = &found.breach;
    if (!ran ||
        (found.is_breached && (breach->rule >= TAGS_RULES || breach->request >= failure->request ||
                               (breach->request == probe.tags.from && probe.tags.from > 0))))
        return TAGS_UNKNOWN;
    if (!found.is_breached)
        return easy == TAGS_SOUND ? TAGS_SOUND : TAGS_UNKNOWN;
    failure_add(failure, DETAIL_FACT, "why   the heap first went wrong in ");
    phrase_request(failure_last_line(failure), failed, breach->request);
    text_add(failure_last_line(failure), ". After it,");
    failure_add(failure, DETAIL_FACT, "      ");
    add_breach(failure_last_line(failure), failed, breach);
    add_store(failed, breach, failure);
    return TAGS_BREACHED;
}
