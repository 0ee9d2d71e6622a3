/* What the steps of making a roster share. */
#pragma once

#include "harness/grade/roster/roster.h"

/* roster.c */

/* A string that lasts as long as the roster. */
const char *roster_keep(roster_t *roster, const char *format, ...) PRINTF_LIKE(2);
void roster_note(roster_t *roster, student_t *student, const char *format, ...) PRINTF_LIKE(3);

/* Adds a row with no work. Pointers to other rows do not outlast this. */
student_t *roster_add_row(roster_t *roster, const char *name, const char *id);

/* Gives an upload to its student, who takes over the naming. */
void roster_enrol(roster_t *roster, node_t *node, naming_t naming);

/* Whether a file has the name that all of a course's students give theirs, and so tells nobody
 * apart. While the course is not known, the file's own decides. */
bool roster_is_usual(const roster_t *roster, node_t *node, const char *name);

/* survey.c: what a folder or archive holds */

/* The scheme that a folder's names follow. */
typedef struct {
    scheme_t scheme;
    size_t fitting;
    bool is_clear; /* the names are several students', or could be no other scheme's */
    naming_hints_t hints;
} vote_t;

/* `is_class`: the folder is thought to hold students, and not to be one student's. */
vote_t survey_vote(const roster_t *roster, const node_t *folder, bool is_class);

/* Whether a scheme reads the name of a folder's entry. */
bool survey_fits(const vote_t *vote, const node_t *node);

/* Whether it holds students. `is_alone`: no student is beside it. */
bool survey_is_class(const roster_t *roster, const node_t *node, bool is_alone);

/* The same for a path that the teacher named. */
bool survey_is_named_class(const roster_t *roster, const node_t *node);

/* Whether it is or holds an allocator, or something unread that may be one. */
bool survey_has_work(const roster_t *roster, node_t *node);

/* Whether an entry of a class's folder is the handout or one of its files. */
bool survey_is_handout(const roster_t *roster, const node_t *folder, node_t *node);

/* The one entry of a folder that has work; NULL if none or several have. */
const node_t *survey_sole_work(const roster_t *roster, const node_t *folder);

/* How many of a folder's own folders have work, if it has no allocator of its own. */
size_t survey_projects(const roster_t *roster, const node_t *folder);

/* question.c: PrairieLearn's questions */

/* Sets the roster's question. It is an error if the teacher has to name one, or named a wrong one.
 */
bool question_settle(roster_t *roster, text_t *error);

/* Whether an upload answers a question that is not graded. */
bool question_is_other(const roster_t *roster, const naming_t *naming);

/* choice.c: which of a student's files is the allocator */

/* The allocator, or NULL. With no course, it takes any course's. */
const handin_t *choice_allocator(const roster_t *roster, const student_t *student);

/* Whether it has the course's usual name, or defines an allocator. */
bool choice_is_likely(const roster_t *roster, const handin_t *file);

/* The length of the path of the student's root: the allocator's folder, or if that is src/, the
 * folder above, so that include/ comes along. */
size_t choice_root_length(const char *main);

/* handin.c: one student's files */

/* Drops the uploads that later ones replace, and lists the files of the rest. */
void handin_collect(roster_t *roster, student_t *student);

/* Sets the allocator and its sources, or why there is none, and each file's fate. */
void handin_settle(roster_t *roster, student_t *student);

/* matching.c: rows for people */

/* Names each of Gradescope's submissions after its submitters; then gives each of them a row. */
void matching_label(roster_t *roster);
void matching_add_submitters(roster_t *roster);

/* Whether the list, which may be NULL, has someone of that id or login, or a group of that name. */
bool matching_knows(const class_list_t *list, const char *name);

/* Matches the rows with the teacher's list, adds the people who have none, and withholds the rows
 * that no gradebook could be sure of. */
void matching_apply_list(roster_t *roster);
