/* Settles which of PrairieLearn's questions is graded, so that it is the same for everyone. */
#include "harness/grade/roster/parts.h"

static bool refuse(const roster_t *roster, const strings_t *questions, text_t *error)
{
    if (roster->question)
        text_printf(error, "no allocator was handed in for --question %s", roster->question);
    else
        text_add(error, "several questions have allocators, so name one with --question");
    for (size_t i = 0; i < questions->count; i++)
        text_printf(error, "%s%s", i ? ", " : "; there are some for ", questions->items[i]);
    return FAIL(error, ". Nobody was graded");
}

bool question_settle(roster_t *roster, text_t *error)
{
    strings_t questions = {0};
    for (size_t s = 0; s < roster->students.count; s++) {
        const student_t *student = &roster->students.items[s];
        for (size_t i = 0; i < student->uploads.count; i++) {
            const upload_t *upload = &student->uploads.items[i];
            if (*upload->naming.question && !strings_have(&questions, upload->naming.question) &&
                survey_has_work(roster, upload->node))
                strings_add(&questions, upload->naming.question);
        }
    }
    bool is_settled =
        roster->question ? strings_have(&questions, roster->question) : questions.count <= 1;
    if (!is_settled)
        refuse(roster, &questions, error);
    else if (!roster->question && questions.count == 1)
        roster->question = roster_keep(roster, "%s", questions.items[0]);
    strings_free(&questions);
    return is_settled;
}

bool question_is_other(const roster_t *roster, const naming_t *naming)
{
    return roster->question && *naming->question && strcmp(naming->question, roster->question) != 0;
}
