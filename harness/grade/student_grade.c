/* A grade is the summary of an ordinary evaluation, under the assignment's rules. */
#include "harness/grade/student_grade.h"

#include "harness/base/fingerprint.h"
#include "harness/subject/load.h"

const char *student_grade_status(const student_grade_t *grade)
{
    const result_t *failed = grade->summary->first_failure;
    if (grade->unreadable)
        return "unreadable";
    if (grade->subjects.count == 0)
        return "no-submission";
    return status_name(failed ? failed->status : STATUS_OK);
}

double student_grade_score(const student_grade_t *grade)
{
    return lateness_apply(grade->student->penalty, grade->summary->score,
                          grade->assignment->rules.rubric);
}

/* What was not read has no mark. Only a hand-in that is there and is empty scores 0. */
static void leave_ungraded(student_grade_t *grade, const char *unreadable)
{
    static const summary_t empty, unmarked = {.score = UNMEASURED};
    *grade =
        (student_grade_t){.assignment = grade->assignment,
                          .student = grade->student,
                          .summary = unreadable || grade->student->is_absent ? &unmarked : &empty,
                          .unreadable = unreadable};
}

bool student_grade_run(student_grade_t *grade, const assignment_t *assignment,
                       const student_t *student, text_t *error)
{
    *grade = (student_grade_t){.assignment = assignment, .student = student};
    leave_ungraded(grade, student->unreadable);
    if (!student->main)
        return true;
    if (!load_submission(&grade->subjects, student->main->source, &assignment->rules.overrides,
                         error))
        return false;
    plan_t plan = assignment_plan(assignment, &grade->subjects);
    plan.stages |= assignment->rules.rubric->advice ? STAGE_KEEP : 0;
    plan.audit_key = fingerprint_string(assignment->audit_secret, student->name);
    grade->evaluation = evaluation_new(&plan);
    bool evaluated = evaluate(&grade->evaluation, error);
    grade->summary = grade->evaluation.summaries;
    /* What the build lacked may be in the file that could not be read. */
    const result_t *failed = evaluated ? grade->summary->first_failure : NULL;
    if (student->unread && failed && failed->status == STATUS_BUILD_ERROR)
        leave_ungraded(grade, student->unread);
    if (evaluated && !grade->unreadable && advice_applies(&grade->evaluation, 0))
        advice_observe(&grade->advice, &grade->evaluation, 0, assignment->secret);
    return evaluated;
}
