/* Walks a download, gives each file to a student, and picks the allocator of each. */
#include "harness/grade/roster.h"

#include "harness/base/paths.h"
#include "harness/base/utf8.h"
#include "harness/grade/naming.h"
#include "harness/subject/load.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#define MAX_DEPTH 6
#define MAX_SLUG 80
#define COMMONEST_NAME "mm.c"
#define IS_LINK "links are not followed"

static void add_stray(roster_t *roster, const char *path, const char *why)
{
    LIST_PUSH(roster->strays, (stray_t){memory_copy_string(path), why});
}

/* A link could lead to a classmate's work, or to a hidden trace. */
static bool is_link(const char *path)
{
    struct stat info;
    return lstat(path, &info) == 0 && S_ISLNK(info.st_mode);
}

/* `place` tells apart students who have only a name. What looks like an id may be a date or a
 * lab's number, so the name must agree too. */
static student_t *enrol(roster_t *roster, const naming_t *naming, const char *place)
{
    char *real = naming->platform == PLATFORM_PLAIN ? realpath(place, NULL) : NULL;
    char *key = text_format("%d %s/%s", (int)naming->platform, naming->student,
                            *naming->id ? naming->id
                            : real      ? real
                                        : place);
    free(real);
    for (size_t i = 0; i < roster->students.count; i++) {
        if (strcmp(roster->students.items[i].key, key) == 0) {
            free(key);
            return &roster->students.items[i];
        }
    }
    LIST_PUSH(roster->students, (student_t){.name = memory_copy_string(naming->student),
                                            .id = memory_copy_string(naming->id),
                                            .key = key,
                                            .platform = naming->platform});
    return &roster->students.items[roster->students.count - 1];
}

/* Whether a file has the name that all of a course's students give theirs, and so tells nobody
 * apart. While the course is not known, the file's own decides. */
static bool has_usual_name(const roster_t *roster, const char *path)
{
    const char *name = paths_base_name(path);
    if (strcasecmp(name, COMMONEST_NAME) == 0)
        return true;
    const course_t *course = roster->course;
    for (size_t i = 0; !course && course_at(i); i++)
        if (strcmp(course_at(i)->file, name) == 0)
            course = load_is_allocator(path, NULL);
    return course && strcasecmp(course->file, name) == 0;
}

static bool is_c_file(const char *name)
{
    return text_ends_with(name, ".c") || text_ends_with(name, ".C");
}

/* Where it was written, MM.C may be the same name as mm.c. */
static char *tidy_name(const char *name)
{
    char *tidy = memory_copy_string(strcasecmp(name, COMMONEST_NAME) == 0 ? COMMONEST_NAME : name);
    if (is_c_file(tidy))
        tidy[strlen(tidy) - 1] = 'c';
    return tidy;
}

static void free_handin(handin_t *file)
{
    free(file->path);
    free(file->name);
    free(file->folder);
}

/* A version replaces an earlier file of its name; on Autolab, it replaces all earlier files. */
static void hand_in(student_t *student, const naming_t *naming, const char *path, const char *name,
                    const char *folder)
{
    handin_t file = {memory_copy_string(path), tidy_name(name), memory_copy_string(folder),
                     naming->version, naming->late};
    for (size_t i = student->files.count; i-- > 0;) {
        handin_t *other = &student->files.items[i];
        bool same = strcmp(other->name, file.name) == 0 && strcmp(other->folder, folder) == 0;
        bool rival =
            same || (student->platform == PLATFORM_AUTOLAB && other->version != file.version);
        if (rival && other->version > file.version) {
            free_handin(&file);
            return;
        }
        if (rival) {
            free_handin(other);
            *other = student->files.items[--student->files.count];
        }
    }
    LIST_PUSH(student->files, file);
}

static void collect(roster_t *roster, student_t *student, const naming_t *naming,
                    const char *folder, unsigned depth)
{
    strings_t names = {0};
    text_t ignored = {0};
    if (!paths_list(folder, &names, &ignored))
        add_stray(roster, folder, "it cannot be read");
    for (size_t i = 0; i < names.count; i++) {
        char *path = paths_join(folder, names.items[i]);
        if (is_link(path))
            add_stray(roster, path, IS_LINK);
        else if (!paths_is_folder(path))
            hand_in(student, naming, path, names.items[i], folder);
        else if (depth < MAX_DEPTH)
            collect(roster, student, naming, path, depth + 1);
        else
            add_stray(roster, path, "it is too many folders down");
        free(path);
    }
    text_free(&ignored);
    strings_free(&names);
}

static naming_t plain_naming(const roster_t *roster, const char *path, bool is_folder)
{
    const char *name = paths_base_name(path);
    bool by_folder = is_folder || has_usual_name(roster, path);
    char *folder = is_folder ? memory_copy_string(path) : paths_folder_of(path),
         *real = realpath(folder, NULL);
    naming_t naming = {.id = memory_copy_string(""),
                       .file = memory_copy_string(is_folder ? "" : name)};
    naming.student = by_folder ? memory_copy_string(paths_base_name(real ? real : folder))
                               : text_format("%.*s", (int)strlen(name) - 2, name);
    free(real);
    free(folder);
    return naming;
}

void roster_add_student(roster_t *roster, const char *path)
{
    naming_t naming = plain_naming(roster, path, true), named;
    if (naming_parse(naming.student, true, &named)) {
        naming_free(&naming);
        naming = named;
    }
    collect(roster, enrol(roster, &naming, path), &naming, path, 0);
    naming_free(&naming);
}

/* A link that is not to be followed still shows that there is such a student. */
static void add_file(roster_t *roster, const char *path, bool is_unfollowed)
{
    naming_t naming;
    bool named = naming_parse(paths_base_name(path), false, &naming);
    if (!named && !is_c_file(path)) {
        add_stray(roster, path,
                  is_unfollowed ? IS_LINK : "it is not a C file, and its name is no student's");
        return;
    }
    if (!named)
        naming = plain_naming(roster, path, false);
    student_t *student = enrol(roster, &naming, path);
    if (is_unfollowed)
        add_stray(roster, path, IS_LINK);
    else
        hand_in(student, &naming, path, naming.file, "");
    naming_free(&naming);
}

static bool is_platform_name(const char *name, bool is_folder)
{
    naming_t naming;
    bool parsed = naming_parse(name, is_folder, &naming);
    if (parsed)
        naming_free(&naming);
    return parsed;
}

/* What is directly in a folder. */
typedef struct {
    bool has_usual;        /* a file such as mm.c */
    size_t platform_names; /* of files or folders */
    size_t students;       /* folders with a file such as mm.c */
    size_t allocators;     /* in files that are not named as a handout's are, such as alice.c */
} survey_t;

static survey_t survey(const roster_t *roster, const char *folder, bool in_depth)
{
    strings_t names = {0};
    text_t ignored = {0};
    survey_t found = {0};
    paths_list(folder, &names, &ignored);
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        char *path = paths_join(folder, name);
        bool is_folder = paths_is_folder(path), is_usual = has_usual_name(roster, path);
        found.has_usual = found.has_usual || is_usual;
        found.platform_names += is_platform_name(name, is_folder);
        if (in_depth && is_folder)
            found.students += survey(roster, path, false).has_usual;
        else if (in_depth && found.allocators < 2 && !is_usual && strncmp(name, "mm", 2) != 0)
            found.allocators += load_is_allocator(path, NULL) != NULL;
        free(path);
    }
    text_free(&ignored);
    strings_free(&names);
    return found;
}

/* A folder that the teacher names is one student's if it has an mm.c, and no students plainly in
 * it. A folder inside a class is a student's, unless a platform's download is in it. */
static bool is_one_student(const roster_t *roster, const char *folder, unsigned depth)
{
    naming_t own = plain_naming(roster, folder, true);
    bool named = is_platform_name(own.student, true);
    naming_free(&own);
    if (named || depth >= MAX_DEPTH)
        return true;
    survey_t found = survey(roster, folder, depth == 0);
    if (depth > 0)
        return found.has_usual || found.platform_names < 2;
    return found.has_usual && found.platform_names == 0 && found.students == 0 &&
           found.allocators < 2;
}

static bool add_folder(roster_t *roster, const char *folder, unsigned depth, const char *skipped,
                       text_t *error)
{
    if (is_one_student(roster, folder, depth)) {
        roster_add_student(roster, folder);
        return true;
    }
    strings_t names = {0};
    bool added = paths_list(folder, &names, error);
    for (size_t i = 0; added && i < names.count; i++) {
        char *entry = paths_join(folder, names.items[i]);
        if (strcmp(names.items[i], "__MACOSX") == 0)
            add_stray(roster, entry, "it is what a Mac adds to a zip file");
        else if (is_link(entry) || !paths_is_folder(entry))
            add_file(roster, entry, is_link(entry));
        else if (!skipped || !paths_are_same_file(entry, skipped))
            added = add_folder(roster, entry, depth + 1, skipped, error);
        free(entry);
    }
    strings_free(&names);
    return added;
}

bool roster_add(roster_t *roster, const char *path, const char *skipped, text_t *error)
{
    struct stat info;
    if (stat(path, &info) != 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    if (skipped && paths_are_same_file(path, skipped))
        return FAIL(error, "%s holds the submissions; give -o a folder of its own", path);
    if (S_ISDIR(info.st_mode))
        return add_folder(roster, path, 0, skipped, error);
    add_file(roster, path, false);
    return true;
}

/* The latest allocator; of equals, the one with the course's usual name, nearest the top. A file
 * with that name counts even if it is too broken to recognise; failing all, any C file does. */
static const handin_t *choose_main(const roster_t *roster, const student_t *student)
{
    const course_t *course = roster->course;
    const handin_t *best = NULL;
    uint64_t best_rank[4] = {0};
    for (const handin_t *file = student->files.items;
         file < student->files.items + student->files.count; file++) {
        if (!text_ends_with(file->name, ".c"))
            continue;
        bool usual =
            course ? strcmp(file->name, course->file) == 0 : has_usual_name(roster, file->path);
        bool likely = usual || load_is_allocator(file->path, course);
        uint64_t rank[4] = {1 + likely, file->version, usual, UINT64_MAX - strlen(file->folder)};
        size_t i = 0;
        while (i < COUNT_OF(rank) - 1 && rank[i] == best_rank[i])
            i++;
        if (rank[i] > best_rank[i]) {
            best = file;
            memcpy(best_rank, rank, sizeof rank);
        }
    }
    return best;
}

void roster_list_rivals(roster_t *roster)
{
    const course_t *course = roster->course;
    for (const student_t *student = roster->students.items;
         student < roster->students.items + roster->students.count; student++) {
        const handin_t *main = student->main;
        for (size_t i = 0; main && i < student->files.count; i++) {
            const handin_t *file = &student->files.items[i];
            /* Beside mm.c, such as mm-naive.c are the handout's examples or the student's drafts.
             */
            bool is_draft = strcmp(main->name, course->file) == 0 &&
                            strcmp(file->folder, main->folder) == 0 &&
                            strncmp(file->name, main->name, strcspn(main->name, "-_.")) == 0;
            if (file != main && file->version == main->version && !is_draft &&
                load_is_allocator(file->path, course))
                add_stray(roster, file->path, "another allocator of this student's was graded");
        }
    }
}

static int compare_students(const void *a, const void *b)
{
    const student_t *x = a, *y = b;
    int order = strcmp(x->name, y->name);
    return order ? order : strcmp(x->key, y->key);
}

static int compare_handins(const void *a, const void *b)
{
    return strcmp(((const handin_t *)a)->path, ((const handin_t *)b)->path);
}

static bool slug_is_taken(const roster_t *roster, size_t count, const char *slug)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(roster->students.items[i].slug, slug) == 0)
            return true;
    return false;
}

static char *choose_slug(const roster_t *roster, size_t index)
{
    const student_t *student = &roster->students.items[index];
    text_t base = {0};
    for (const char *at = student->name, *start; *at && base.length < MAX_SLUG;) {
        start = at;
        uint32_t c = utf8_next(&at);
        bool kept = c < 0x80 ? isalnum((int)c) || (base.length > 0 && strchr("@.-", (int)c))
                             : c >= 0xc0 && c != UTF8_INVALID && (c < 0x2000 || c > 0x206f);
        text_append(&base, kept ? start : "_", kept ? (size_t)(at - start) : 1);
    }
    if (*student->id && !strstr(student->name, student->id))
        text_printf(&base, "-%.20s", student->id);
    char *slug = memory_copy_string(base.length ? base.bytes : "_");
    for (unsigned number = 2; slug_is_taken(roster, index, slug); number++) {
        free(slug);
        slug = text_format("%s-%u", text_string(&base), number);
    }
    text_free(&base);
    return slug;
}

void roster_settle(roster_t *roster)
{
    if (roster->students.count > 0)
        qsort(roster->students.items, roster->students.count, sizeof(student_t), compare_students);
    for (size_t i = 0; i < roster->students.count; i++) {
        student_t *student = &roster->students.items[i];
        if (student->files.count > 0)
            qsort(student->files.items, student->files.count, sizeof(handin_t), compare_handins);
        student->main = choose_main(roster, student);
        free(student->slug);
        student->slug = choose_slug(roster, i);
    }
}

const course_t *roster_course(const roster_t *roster, size_t *agreeing)
{
    LIST_OF(const course_t *) votes = {0};
    for (size_t i = 0; i < roster->students.count; i++)
        if (roster->students.items[i].main)
            LIST_PUSH(votes, load_is_allocator(roster->students.items[i].main->path, NULL));
    const course_t *best = NULL;
    *agreeing = 0;
    for (size_t c = 0; course_at(c); c++) {
        size_t count = 0;
        for (size_t i = 0; i < votes.count; i++)
            count += votes.items[i] == course_at(c);
        if (count > *agreeing) {
            *agreeing = count;
            best = course_at(c);
        }
    }
    free(votes.items);
    return best;
}

const char *roster_source_name(const student_t *student, const handin_t *file)
{
    static const char *const endings[] = {".c", ".h", ".inc", ".def"};
    bool is_c = false;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        is_c = is_c || text_ends_with(file->name, endings[i]);
    if (!is_c || !student->main)
        return NULL;
    const char *top = student->main->folder;
    if (strcmp(file->folder, top) == 0)
        return file->name;
    size_t length = strlen(top) - text_ends_with(top, "/");
    bool is_below = *top && strncmp(file->path, top, length) == 0 && file->path[length] == '/';
    return is_below ? file->path + length + 1 : NULL;
}

void roster_free(roster_t *roster)
{
    for (student_t *student = roster->students.items;
         student < roster->students.items + roster->students.count; student++) {
        for (size_t i = 0; i < student->files.count; i++)
            free_handin(&student->files.items[i]);
        free(student->files.items);
        free(student->name);
        free(student->id);
        free(student->key);
        free(student->slug);
    }
    for (size_t i = 0; i < roster->strays.count; i++)
        free(roster->strays.items[i].path);
    free(roster->students.items);
    free(roster->strays.items);
}
