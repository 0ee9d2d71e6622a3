/* Platforms' names, rosters however they were saved, Gradescope's metadata, and lateness. */
#include "harness/base/paths.h"
#include "harness/base/rng.h"
#include "harness/base/units.h"
#include "harness/grade/roster/naming.h"
#include "tests/unit/test.h"

#include <stdlib.h>
#include <string.h>

static const char *describe_name(scheme_t scheme, const char *name, const naming_hints_t *hints)
{
    static text_t out;
    naming_t naming;
    text_free(&out);
    if (!naming_parse(scheme, name, false, hints, &naming))
        return "";
    text_printf(&out, "%s|%s|%" PRIu64 "|%s%s%s", naming.student, naming.id, naming.version,
                naming.file, naming.lateness.late == LATE_YES ? "|late" : "",
                *naming.doubt ? "|?" : "");
    naming_free(&naming);
    return out.bytes;
}

static const struct {
    scheme_t scheme;
    const char *name, *expected;
} names[] = {
    {SCHEME_CANVAS, "astudent_LATE_101_9001_mm-1.c", "astudent|101|9001|mm-1.c|late"},
    {SCHEME_CANVAS, "student_a_101_9001_my_mm.c", "student_a|101|9001|my_mm.c"},
    {SCHEME_CANVAS, "team_1_201_9005_mm.c", "team_1|201|9005|mm.c|?"},
    {SCHEME_CANVAS, "team_1_LATE_201_9005_mm.c", "team_1|201|9005|mm.c|late"},
    {SCHEME_CANVAS, "team_1_201_link.html", "team_1|201|0|link.html"},
    {SCHEME_CANVAS, "astudent_101_9001_2_mm.c", "astudent|101|9001|2_mm.c|?"},
    {SCHEME_CANVAS, "astudent_LATE_1_9001_213_mm.c", "astudent|1|9001|213_mm.c|late"},
    {SCHEME_CANVAS, "astudent_101_9001_213_mm.c", "astudent_101||9001|213_mm.c|?"},
    {SCHEME_CANVAS, "LATE_anon_12345_9001_mm.c", "anon_12345||9001|mm.c|late"},
    {SCHEME_CANVAS, "astudent_101_mm.c", ""},
    {SCHEME_AUTOLAB, "student_a@example.edu_12_mm.c",
     "student_a@example.edu|student_a@example.edu|12|mm.c"},
    {SCHEME_AUTOLAB, "2_a@example.edu_my_mm.c", "a@example.edu|a@example.edu|2|my_mm.c"},
    {SCHEME_AUTOLAB, "a_b@example.edu_a_b@example.edu_2_mm.c",
     "a_b@example.edu|a_b@example.edu|2|mm.c"},
    {SCHEME_MOODLE, "Student A_501_assignsubmission_file_my_mm.c", "Student A|501|0|my_mm.c"},
    {SCHEME_MOODLE, "Default group_assignsubmission_file_mm.c", "Default group||0|mm.c"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_650001_lab_5_4242_2_mm.c",
     "a@example.edu|a@example.edu|4242|2_mm.c|?"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_11_malloc_900_2_805_mm.c",
     "a@example.edu|a@example.edu|805|mm.c"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_1_malloc_2026_1_2_805_mm.c",
     "a@example.edu|a@example.edu|805|mm.c"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_1_malloc_9_2_805_2026_mm.c",
     "a@example.edu|a@example.edu|805|2026_mm.c|?"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_650001_malloc_2026_805_mm.c",
     "a@example.edu|a@example.edu|805|mm.c|?"},
    {SCHEME_PRAIRIELEARN, "a@example.edu__lab_42_mm.c", "a@example.edu|a@example.edu|42|mm.c"},
    {SCHEME_PRAIRIELEARN, "a@example.edu_3_mm.c", ""},
    {SCHEME_BLACKBOARD, "Lab 5_student_a_attempt_2026-03-02-09-04-11_mm.c",
     "student_a|student_a|20260302090411|mm.c"},
    {SCHEME_HANDIN, "a-b-12-mm.c", "a-b||12|mm.c"},
    {SCHEME_HANDIN, "lab-650001-mm.c", ""},
};

TEST(each_platforms_names_are_read)
{
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        test_case("%s", names[i].name);
        CHECK_TEXT(describe_name(names[i].scheme, names[i].name, &(naming_hints_t){0}),
                   names[i].expected);
    }
    CHECK_TEXT(describe_name(SCHEME_CANVAS, "astudent_42_9001_15213_mm.c",
                             &(naming_hints_t){.attachment = 9020}),
               "astudent|42|9001|15213_mm.c|?");
}

static void write_sample(const char *path, const text_t *content)
{
    text_t error = {0};
    CHECK(paths_write_file(path, "wb", text_string(content), content->length, &error));
}

static text_t text_of(const char *string)
{
    text_t text = {0};
    text_add(&text, string);
    return text;
}

static void describe_people(const people_t *people, text_t *out)
{
    for (const person_t *person = people->items; person < people->items + people->count; person++)
        text_printf(out, "%s|%s|%s;", person->name, person->key, person->email);
}

/* The people, or the error. It frees the content. */
static const char *describe_file(const char *path, text_t content)
{
    static text_t out;
    text_free(&out);
    write_sample(path, &content);
    text_free(&content);
    class_list_t list = {0};
    bool is_read = text_ends_with(path, ".yml")
                       ? gradescope_read_metadata(&list.people, path, path, false, &out)
                       : class_list_read(&list, path, path, false, &out);
    CHECK(is_read ? out.length == 0 && list.people.count > 0 : text_starts_with(out.bytes, path));
    if (is_read)
        describe_people(&list.people, &out);
    class_list_free(&list);
    return out.bytes;
}

static text_t as_utf16(const char *latin_1)
{
    text_t wide = text_of("\xff\xfe");
    for (; *latin_1; latin_1++)
        text_append(&wide, (char[]){*latin_1, 0}, 2);
    return wide;
}

static const char *const rosters[] = {
    "name,id,email\n\"\xc3\x89l\xc3\xa8ve, A\",1001,a@x.edu\nB,1002,\n",
    "\xef\xbb\xbf\"Name\";\"ID\";\"E-Mail\"\r\n\xc3\x89l\xc3\xa8ve, A;1.001;a@x.edu\r\nB;1002,0",
    "sep=;\rname;id;email;\r\xc9l\xe8ve, A;001001;a@x.edu;\r;;;\rB;'1002;N/A;\r\x1a",
    "Class list, spring\n\n\tEmail address\tID\tFull name\n\t a@x.edu \t=\"1001\"\t\xc9l\xe8ve, "
    "A\n\t\t1002.0\tB\nTotal\t\t2003\n",
    "name, id, email\n\"\xc9l\xe8ve, A\", \"1,001\", a@x.edu\nname, id, email\nB, 1002,\nB, "
    "1002,\n",
};

TEST(a_roster_reads_the_same_however_it_was_saved)
{
    static const char expected[] = "\xc3\x89l\xc3\xa8ve, A|1001|a@x.edu;B|1002|;";
    for (size_t i = 0; i < COUNT_OF(rosters); i++) {
        test_case("roster %zu", i);
        CHECK_TEXT(describe_file("roster.csv", text_of(rosters[i])), expected);
    }
    CHECK_TEXT(describe_file("roster.csv", as_utf16(rosters[4])), expected);
}

TEST(a_roster_that_would_lose_people_is_refused)
{
    CHECK_CONTAINS(describe_file("roster.csv", text_of("id,name\n1,A\n2,\"B\n3,C\n")),
                   ":3: a quote opens");
    CHECK_CONTAINS(describe_file("roster.csv", text_of("name,year\nA,2\n")),
                   "no column tells people apart");
    CHECK_CONTAINS(describe_file("roster.csv", text_of("id,name\n")), "nobody");
}

TEST(cells_are_filled_in_the_files_own_encoding)
{
    text_t content = as_utf16("a,b,c\r\n\xe9,\"\",x\r\n\r\ny\r\n"), out = {0}, error = {0};
    text_t expected = as_utf16("a,b,c\r\n\xe9,\"1\",x\r\n\r\ny,\"2,5\",3\r\n");
    write_sample("sheet.csv", &content);
    csv_t csv;
    CHECK(csv_read(&csv, "sheet.csv", "sheet.csv", &error));
    csv_split(&csv, ',');
    csv_edit_t edits[] = {{1, 1, (char[]){"1"}}, {2, 1, (char[]){"2,5"}}, {2, 2, (char[]){"3"}}};
    csv_write_edited(&csv, edits, COUNT_OF(edits), &out);
    CHECK(out.length == expected.length && memcmp(out.bytes, expected.bytes, out.length) == 0);
    csv_free(&csv);
    text_free(&content);
    text_free(&expected);
    text_free(&out);
}

static const char metadata[] = "submission_1:\n"
                               "    :submitters:\n"
                               "        - :name: 'A ''B''\n"
                               "            C'\n"
                               "          :sid: '007'\n"
                               "        -\n"
                               "          :email: \"\\u00e9@x.edu\"\n"
                               "    :results: ";

TEST(metadata_is_read_past_a_very_long_line)
{
    text_t content = text_of(metadata);
    text_printf(&content, "%300000d\nsubmission_2:\n  :submitters:\n  - :name: D\n", 0);
    CHECK_TEXT(describe_file("metadata.yml", content), "A 'B' C|7|;||\xc3\xa9@x.edu;D||;");
}

static text_t mutated(rng_t *rng, const char *string)
{
    static const char likely[] = "\"\n\r,;\t-_:' \\@0\xff";
    text_t text = text_of(string);
    for (uint64_t changes = rng_between(rng, 1, 5); changes > 0; changes--)
        text.bytes[rng_below(rng, text.length)] = likely[rng_below(rng, sizeof likely)];
    return text;
}

TEST(fuzzed_rosters_and_names_give_people_or_a_cause)
{
    rng_t rng = {14};
    for (unsigned round = 0; round < 1000; round++) {
        test_case("round %u", round);
        describe_file("fuzzed.csv", mutated(&rng, rosters[round % COUNT_OF(rosters)]));
        describe_file("fuzzed.yml", mutated(&rng, metadata));
        text_t name = mutated(&rng, names[round % COUNT_OF(names)].name);
        for (scheme_t scheme = SCHEME_CANVAS; scheme < SCHEME_PLAIN; scheme++) {
            naming_t naming;
            if (!naming_parse(scheme, name.bytes, false, &(naming_hints_t){.is_chosen = true},
                              &naming))
                continue;
            CHECK(text_ends_with(name.bytes, naming.file) && strstr(name.bytes, naming.id));
            naming_free(&naming);
        }
        text_free(&name);
    }
}

TEST(times_are_read_with_their_zones)
{
    static const char *const same[] = {"2026-03-02 13:04:00.000000000 Z",
                                       "2026-03-02T08:04-05:00",
                                       "2026-03-02 18:34:00 +0530",
                                       "2026-03-02 13:04 UTC",
                                       "2026-03-02 08:04",
                                       "Monday, 2 March 2026, 8:04 AM"};
    static const char *const wrong[] = {"03/02/2026 08:04", "2026-02-30 08:04",
                                        "2026-03-02 08:04 EST", "26-03-02 08:04", ""};
    setenv("TZ", "EST5", true);
    time_t time;
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        test_case("%s", same[i]);
        CHECK(lateness_parse_time(same[i], &time));
        CHECK_EQUAL(time, 1772456640);
    }
    CHECK(lateness_parse_time("Monday, 2 March 2026, 12:04 AM", &time));
    CHECK_EQUAL(time, 1772456640 - 8 * 3600);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        test_case("%s", wrong[i]);
        CHECK(!lateness_parse_time(wrong[i], &time));
    }
}

TEST(each_day_begun_after_the_grace_costs_its_share)
{
    enum { DUE = 1000000, GRACE = 900, DAY = 86400 };
    static const struct {
        time_t after;
        unsigned score;
    } cases[] = {{-1, 80},          {GRACE, 80},           {GRACE + 1, 60},
                 {GRACE + DAY, 60}, {GRACE + DAY + 1, 40}, {9 * DAY, 0}};
    rubric_t rubric = {.late_penalty = 0.25};
    CHECK(units_parse_duration("0.25 h", &rubric.late_grace) && rubric.late_grace == GRACE);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_case("case %zu", i);
        penalty_t penalty =
            lateness_judge((lateness_t){.handed_in = DUE + cases[i].after}, DUE, &rubric);
        CHECK(lateness_apply(penalty, 80, &rubric) == cases[i].score);
        CHECK_EQUAL(penalty.late, cases[i].score < 80 ? LATE_YES : LATE_NO);
    }
    CHECK_EQUAL(lateness_judge((lateness_t){.handed_in = 2 * DUE}, 0, &rubric).late, LATE_UNKNOWN);
    lateness_t status =
        lateness_from_status("Submitted for grading - 2 days 3 hours late - Graded");
    CHECK(lateness_judge(status, 0, &rubric).days == 3);
    status =
        lateness_from_status("Submitted for grading - Extension granted until: Friday, 6 March");
    status.handed_in = 2 * DUE;
    CHECK_EQUAL(lateness_judge(status, DUE, &rubric).late, LATE_NO);
}
