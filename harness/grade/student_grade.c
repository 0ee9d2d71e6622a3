/* A grade is the summary of an ordinary evaluation, under the assignment's rules. */
#include "harness/grade/student_grade.h"

#include "harness/base/fingerprint.h"
#include "harness/subject/load.h"

const char *student_grade_status(const student_grade_t *grade)
{
    const result_t *failed = grade->summary->first_failure;
    if (grade->subjects.count == 0)
        return "no-submission";
    return status_name(failed ? failed->status : STATUS_OK);
}

bool student_grade_run(student_grade_t *grade, const assignment_t *assignment,
                       const student_t *student, text_t *error)
{
    static const summary_t nothing;
    *grade = (student_grade_t){.assignment = assignment, .student = student, .summary = &nothing};
    if (!student->main)
        return true;
    if (!load_submission(&grade->subjects, student->main->name, &assignment->rules.overrides,
                         error))
        return false;
    plan_t plan = assignment_plan(assignment, &grade->subjects);
    plan.audit_key = fingerprint_string(assignment->audit_secret, student->name);
    grade->evaluation = evaluation_new(&plan);
    bool evaluated = evaluate(&grade->evaluation, error);
    grade->summary = grade->evaluation.summaries;
    if (!evaluated || !assignment->rules.rubric->advice || !advice_applies(&grade->evaluation, 0))
        return evaluated;
    return advice_observe(&grade->advice, &grade->evaluation, 0, assignment->secret, error);
}
