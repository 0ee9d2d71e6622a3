/* Writes a submission's program and a script for gdb into a scratch folder, and runs gdb. */
#include "harness/cli/debugger.h"

#include "harness/base/paths.h"
#include "harness/base/process/tool.h"
#include "harness/base/scratch.h"
#include "harness/cli/output.h"
#include "harness/evaluate/explain/locate.h"
#include "harness/subject/build/build.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* gdb wants a real file. */
static bool save_program(const program_t *program, text_t *error)
{
    text_t bytes = {0};
    char *path = locate_program(program);
    bool saved = paths_read_file(path, UINT64_MAX, &bytes, error) &&
                 scratch_write("runner", bytes.bytes, bytes.length, error);
    chmod(scratch_path("runner"), 0700);
    free(path);
    text_free(&bytes);
    return saved;
}

/* The runner calls mdriver_stop just before the request. The stops on the way are silent: gdb does
 * not know the prologue of 32-bit code, and would show the arguments before they are stored. */
static bool save_commands(const result_t *result, text_t *error)
{
    const subject_t *subject = result->subject;
    bool at_init =
        result->status != STATUS_OK && result->failure.line == 0 && subject->rules.course->init;
    bool narrow = subject->program->entry.bits == 32;
    request_kind_t kind = result->trace->requests.items[result->failure.request].kind;
    const char *function =
        at_init ? subject->rules.course->init : subject_function_for(subject, kind);
    static const char go_to[] = "tbreak %s\ncommands\nsilent\nend\n%s\n";
    text_t commands = {0};
    text_add(&commands, "define again\n");
    if (!at_init)
        text_printf(&commands, go_to, "mdriver_stop", "run");
    text_printf(&commands, go_to, function, at_init ? "run" : "continue");
    text_add(&commands, narrow ? "next\nframe\nend\nagain\n" : "frame\nend\nagain\n");
    bool saved = scratch_write("commands", commands.bytes, commands.length, error);
    text_free(&commands);
    return saved;
}

static _Noreturn void become_gdb(const replay_t *replay)
{
    strings_t command = {0};
    conf_split(&command, "gdb -q -x");
    strings_add(&command, scratch_path("commands"));
    strings_add(&command, "--args");
    strings_add(&command, scratch_path("runner"));
    replay_pass_files(replay, &command);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    signal(SIGINT, SIG_DFL);
    tool_exec(&command);
    _exit(EXIT_BAD_INPUT);
}

static bool open_gdb(const result_t *result, text_t *error)
{
    replay_t replay;
    evaluate_again(&replay, result);
    uint64_t pass = result->failure.timed_pass;
    replay.job.probe = (probe_t){
        .debugging = true, .stop_pass = max_u64(pass, 1), .stop_request = result->failure.request};
    if (pass > 0) {
        replay.job.mode = JOB_TIME;
        replay.job.timing = (timing_plan_t){.min_passes = pass, .scrub = true};
    }
    bool ready = scratch_open(error) && save_program(result->subject->program, error) &&
                 save_commands(result, error) && replay_open_files(&replay, error);
    if (ready) {
        signal(SIGINT, SIG_IGN); /* Ctrl-C is for gdb */
        pid_t gdb = fork();
        if (gdb == 0)
            become_gdb(&replay);
        ready = gdb > 0 || FAIL(error, "cannot start gdb: %s", strerror(errno));
        while (ready && waitpid(gdb, NULL, 0) < 0 && errno == EINTR)
            ;
        replay_close_files(&replay);
    }
    scratch_close();
    return ready;
}

/* Optimized code is hard to follow, so a plain build is used if it fails in the same way. */
static bool debug(const result_t *result, text_t *error)
{
    const subject_t *subject = result->subject;
    subject_t plain = *subject;
    if (build_unoptimized(subject))
        plain.program = build_unoptimized(subject);
    trace_t trace = *result->trace;
    plan_t plan = plan_for_one(&plain, &trace, STAGES_VERDICT);
    evaluation_t again = evaluation_new(&plan);
    bool done = evaluate(&again, error);
    if (done) {
        bool same = plain.program != subject->program && again.results->status == result->status &&
                    again.results->failure.line == result->failure.line;
        command_note(
            same
                ? "\nIn gdb, the file is built without optimization."
                : "\nIn gdb, the file is optimized, since otherwise it does not fail in this way.");
        command_note("The command `again` starts over, and stops at the same call.");
        if (subject->program->entry.bits == 32)
            command_note("Its pointers have 4 bytes and gdb's have 8, so cast by way of long, as "
                         "in: print *(int *)(long)p");
        done = open_gdb(same ? again.results : result, error);
    }
    evaluation_free(&again);
    return done;
}

int debugger_run(const inputs_t *inputs, text_t *error)
{
    if (inputs->subjects.count != 1 || !inputs->subjects.items->source)
        text_add(error, "--gdb takes one submission, as in -m mm.c");
    else if (!tool_exists("gdb"))
        text_add(error, "--gdb needs gdb, which is not installed");
    if (error->length > 0)
        return EXIT_BAD_INPUT;

    plan_t plan = inputs_plan(inputs, 0);
    evaluation_t evaluation = evaluation_new(&plan);
    int status = EXIT_BAD_INPUT;
    if (output_evaluate(&evaluation, error)) {
        const result_t *failed = evaluation.summaries->first_failure;
        const result_t *result = failed ? failed : evaluation.results;
        text_t out = {0};
        page_t page = output_page(&out);
        if (result->status == STATUS_OK)
            page_sentence(&page, TONE_GOOD, "Nothing fails, so gdb stops at the start of %s.",
                          result->trace->name);
        else
            report_verdict_in_full(result, DETAIL_ALL, &page);
        status = output_deliver(
            &out, result->status == STATUS_OK ? EXIT_ALL_OK : EXIT_ALLOCATOR_FAILED, error);
        if (subject_can_run(result->subject) && !debug(result, error))
            status = EXIT_BAD_INPUT;
    }
    evaluation_free(&evaluation);
    return status;
}
