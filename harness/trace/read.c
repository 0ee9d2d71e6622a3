/* The syntax of a trace file: a header of four numbers, two or none, then one request a line. SNU's
 * .dmas files have commands in place of a header. */
#include "harness/trace/builder.h"

#include "harness/base/escape.h"
#include "harness/base/huge_array.h"
#include "harness/base/lines.h"
#include "harness/base/units.h"
#include "harness/trace/fast_read.h"
#include "harness/trace/threads.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { HEADER_WEIGHT, HEADER_IDS, HEADER_REQUESTS, HEADER_PEAK, HEADER_FIELDS };

typedef struct {
    builder_t builder;
    const char *cursor;
    uint64_t header[HEADER_FIELDS], header_line[HEADER_FIELDS];
    size_t header_count;
    bool has_previous_size;
    uint64_t previous_size;
    text_t *error;
} reader_t;

#define READER_FAIL(reader, ...) BUILDER_FAIL(&(reader)->builder, (reader)->error, __VA_ARGS__)

typedef struct {
    const char *name;
    size_t offset; /* in statement_t */
    bool may_be_null;
} field_t;

static const field_t id_field = {"id", offsetof(statement_t, id), false};
static const field_t id_or_null_field = {"id", offsetof(statement_t, id), true};
static const field_t size_field = {"size", offsetof(statement_t, size), false};
static const field_t alignment_field = {"alignment", offsetof(statement_t, alignment), false};
static const field_t offset_field = {"offset", offsetof(statement_t, offset), false};
static const field_t target_field = {"target", offsetof(statement_t, target), true};

typedef struct {
    const char *usage; /* starts with the request's letter */
    const field_t *fields[4];
} form_t;

static const form_t forms[] = {
    {"a ID BYTES", {&id_field, &size_field}},
    {"f ID", {&id_or_null_field}},
    {"r ID BYTES", {&id_field, &size_field}},
    {"c ID BYTES", {&id_field, &size_field}},
    {"m ID ALIGN BYTES", {&id_field, &alignment_field, &size_field}},
    {"w ID BYTES", {&id_field, &size_field}},
    {"p ID OFFSET TARGET", {&id_field, &offset_field, &target_field}},
};

static const form_t dmas_malloc = {"m ID BYTES", {&id_field, &size_field}};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool at_line_end(const char *cursor)
{
    return *cursor == '\0' || *cursor == '#';
}

/* The start of the next word, or NULL if `cursor` is still inside one. */
static const char *after_word(const char *cursor)
{
    const char *next = lines_skip_space(cursor);
    return next != cursor || at_line_end(cursor) ? next : NULL;
}

/* The form whose letter is the word at `cursor`, or NULL. */
static const form_t *find_form(const char *cursor)
{
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (*cursor == forms[i].usage[0] || *cursor == forms[i].usage[0] - 'a' + 'A')
            return after_word(cursor + 1) ? &forms[i] : NULL;
    return NULL;
}

/* Fails with the word at the cursor, quoted, between two pieces of text. */
static bool reject_word(reader_t *reader, const char *before, const char *after)
{
    enum { SHOWN = 32 };
    char word[SHOWN + 1] = {0};
    size_t length = strcspn(reader->cursor, " \t");
    memcpy(word, reader->cursor, min_u64(length, SHOWN));
    text_t safe = {0};
    escape_line(&safe, word);
    (void)READER_FAIL(reader, "%s \"%s%s\" %s", before, text_string(&safe),
                      length > SHOWN ? "..." : "", after);
    text_free(&safe);
    return false;
}

static bool reject_number(reader_t *reader, const char *name, const char *cause)
{
    return reject_word(reader, units_label("the %s", name).text, cause);
}

static bool read_number(reader_t *reader, const char *name, uint64_t *number)
{
    const char *cursor = reader->cursor;
    if (cursor[0] == '-' && is_digit(cursor[1]))
        return reject_number(reader, name, "is negative");
    uint64_t value = 0;
    for (; is_digit(*cursor); cursor++)
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, *cursor - '0', &value) || value == TRACE_NO_ID)
            return reject_number(reader, name, "is too large for 64 bits");
    const char *next = after_word(cursor);
    if (!next)
        return reject_number(reader, name, "is not a whole number in decimal digits");
    reader->cursor = next;
    *number = value;
    return true;
}

static bool read_field(reader_t *reader, const field_t *field, statement_t *statement)
{
    uint64_t value = TRACE_NO_ID;
    const char *cursor = reader->cursor;
    if (field->may_be_null && cursor[0] == '-' && cursor[1] == '1' && after_word(cursor + 2))
        reader->cursor = after_word(cursor + 2);
    else if (!read_number(reader, field->name, &value))
        return false;
    memcpy((char *)statement + field->offset, &value, sizeof value);
    return true;
}

/* The 2014 driver ignored a failed fscanf, and some of its traces depend on that. */
static bool borrow_size(reader_t *reader, const field_t *field, statement_t *statement)
{
    if (statement->letter != 'a' || field != &size_field || !reader->has_previous_size ||
        reader->builder.trace.dialect != DIALECT_CMU14)
        return false;
    statement->size = reader->previous_size;
    builder_warn(&reader->builder, WARNING_SIZE_MISSING, reader->builder.line,
                 "the request has no size; it takes the previous one, %" PRIu64
                 ", as in the 2014 driver",
                 statement->size);
    return true;
}

/* Whether the statement has a size that borrow_size could take. */
static bool remember_size(reader_t *reader, const statement_t *statement)
{
    if (statement->letter != 'a' && statement->letter != 'r')
        return false;
    reader->previous_size = statement->size;
    reader->has_previous_size = true;
    return true;
}

static bool read_request(reader_t *reader)
{
    const form_t *form = find_form(reader->cursor);
    if (!form)
        return reject_word(reader, "unknown request", "(requests are a, f, r, c, m, w and p)");
    reader->cursor = lines_skip_space(reader->cursor + 1);

    statement_t statement = {.letter = form->usage[0]};
    if (statement.letter == 'm' && reader->builder.trace.dialect == DIALECT_DMAS) {
        form = &dmas_malloc;
        statement.letter = 'a';
    }
    for (const field_t *const *field = form->fields; *field; field++) {
        if (!at_line_end(reader->cursor)) {
            if (!read_field(reader, *field, &statement))
                return false;
        } else if (!borrow_size(reader, *field, &statement)) {
            return READER_FAIL(reader, "the %s is missing from \"%s\"", (*field)->name,
                               form->usage);
        }
    }
    if (!at_line_end(reader->cursor)) {
        reject_word(reader, "unexpected", "after");
        return FAIL(reader->error, " \"%s\"", form->usage);
    }
    remember_size(reader, &statement);
    return builder_add(&reader->builder, &statement, reader->error);
}

static void recognize_dialect(reader_t *reader)
{
    trace_t *trace = &reader->builder.trace;
    if (reader->header[HEADER_WEIGHT] > WEIGHT_THROUGHPUT) {
        trace->dialect = DIALECT_CSAPP; /* line 1 is a heap hint, and line 4 is ignored */
        return;
    }
    trace->dialect = reader->header[HEADER_PEAK] <= 1 ? DIALECT_CMU14 : DIALECT_CMU;
    trace->weight = (weight_t)reader->header[HEADER_WEIGHT];
}

static bool read_header_numbers(reader_t *reader)
{
    while (!at_line_end(reader->cursor)) {
        if (reader->header_count == HEADER_FIELDS)
            return reject_word(reader, "unexpected", "after the four numbers of the header");
        reader->header_line[reader->header_count] = reader->builder.line;
        if (!read_number(reader, "header field", &reader->header[reader->header_count]))
            return false;
        if (++reader->header_count == HEADER_FIELDS)
            recognize_dialect(reader);
    }
    return true;
}

/* Called where the header ends. UT's has only the ids and the requests. */
static bool header_is_whole(reader_t *reader)
{
    size_t count = reader->header_count;
    if (count == 2) {
        memmove(&reader->header[HEADER_IDS], reader->header, 2 * sizeof *reader->header);
        memmove(&reader->header_line[HEADER_IDS], reader->header_line, 2 * sizeof *reader->header);
        reader->builder.trace.dialect = DIALECT_UT;
        reader->header_count = HEADER_FIELDS;
    }
    if (count == 0 || count == 2 || count == HEADER_FIELDS)
        return true;
    return READER_FAIL(reader,
                       "the header has %zu number%s; it must have four or two, or be left out",
                       count, plural(count));
}

/* The command of a .dmas file that is the word at `cursor`, or NULL. */
static const char *find_command(const char *cursor)
{
    static const char *const commands[] = {"dataseg", "heap", "mode", "log",
                                           "start",   "stop", "stat", "v"};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strncasecmp(cursor, commands[i], strlen(commands[i])) == 0 &&
            after_word(cursor + strlen(commands[i])))
            return commands[i];
    return NULL;
}

/* Only two matter here. The rest steer that driver's own output. */
static bool read_command(reader_t *reader, const char *command)
{
    trace_t *trace = &reader->builder.trace;
    const char *word = reader->cursor = lines_skip_space(reader->cursor + strlen(command));
    trace->dialect = DIALECT_DMAS;
    if (strcmp(command, "dataseg") == 0) {
        char *end;
        trace->heap_limit =
            strtoull(word, &end, word[0] == '0' && (word[1] | ' ') == 'x' ? 16 : 10);
        if (!is_digit(*word) || !after_word(end) || trace->heap_limit == 0)
            return reject_number(reader, "size of the heap", "is not a number above 0");
    } else if (strcmp(command, "heap") == 0) {
        memset(trace->setting, 0, sizeof trace->setting);
        for (size_t i = 0; i + 1 < sizeof trace->setting && isalnum((unsigned char)word[i]); i++)
            trace->setting[i] = (char)tolower((unsigned char)word[i]);
        if (!strstr(" firstfit nextfit bestfit implicit explicit ",
                    units_label(" %s ", trace->setting).text))
            builder_warn(&reader->builder, WARNING_POLICY, reader->builder.line,
                         "the policy is none of firstfit, nextfit, bestfit, implicit and explicit, "
                         "so snu takes its first");
    }
    return true;
}

static bool read_line(reader_t *reader, const char *line)
{
    const char *start = reader->cursor = lines_skip_space(line);
    if (*start == '#')
        threads_read_comment(&reader->builder, start);
    if (at_line_end(start))
        return true;
    const trace_t *trace = &reader->builder.trace;
    bool may_be_dmas = trace->requests.count == 0 && reader->header_count == 0;
    if ((may_be_dmas || trace->dialect == DIALECT_DMAS) && find_command(start))
        return read_command(reader, find_command(start));
    if (trace->requests.count > 0 || trace->dialect == DIALECT_DMAS)
        return read_request(reader);
    if (is_digit(start[*start == '-']))
        return read_header_numbers(reader);
    if (find_form(start) && !header_is_whole(reader))
        return false;
    return read_request(reader);
}

/* Reads on for as long as the lines in memory suit fast_read. The next is left for read_line. */
static bool read_fast_lines(reader_t *reader, lines_t *lines)
{
    statement_t statements[FAST_READ_BATCH];
    for (size_t count; (count = fast_read(lines, statements)) > 0;) {
        if (!builder_add_lines(&reader->builder, statements, count, reader->error))
            return false;
        while (count > 0 && !remember_size(reader, &statements[count - 1]))
            count--;
    }
    return true;
}

/* Makes room for what the header promises if the file is long enough to hold that, or else for
 * what a file of its size tends to hold. */
static void expect_requests(reader_t *reader, FILE *file)
{
    struct stat status;
    if (fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode))
        return;
    uint64_t most = min_u64((uint64_t)status.st_size / strlen("f 0\n"), TRACE_MAX_REQUESTS);
    uint64_t promised = reader->header[HEADER_REQUESTS];
    bool credible = reader->header_count > 0 && promised <= most;
    uint64_t likely = credible ? promised : most / 2; /* eight bytes a line */
    /* Just over half of most traces place a block. The builder wants room for a batch more. */
    uint64_t placing = likely * sizeof(uint64_t) < HUGE_ARRAY_OWN_PAGES ? likely * 9 / 16 : likely;
    HUGE_ARRAY_EXPECT(REGION_LASTING, reader->builder.trace.requests, likely + FAST_READ_BATCH);
    HUGE_ARRAY_EXPECT(REGION_LASTING, reader->builder.trace.ids, placing + FAST_READ_BATCH);
}

static void compare_header(reader_t *reader, int field, warning_t kind, const char *what,
                           uint64_t found)
{
    if (reader->header[field] != found)
        builder_warn(&reader->builder, kind, reader->header_line[field],
                     "the header gives %s as %" PRIu64 ", but it is %" PRIu64
                     "; every request in the file is used",
                     what, reader->header[field], found);
}

static bool read_end(reader_t *reader)
{
    const trace_t *trace = &reader->builder.trace;
    if (reader->builder.line == 0) {
        reader->builder.line = 1;
        return READER_FAIL(reader, "the file is empty");
    }
    if (trace->requests.count == 0 && !header_is_whole(reader))
        return false;
    if (trace->requests.count == 0)
        return READER_FAIL(reader, "the file holds no requests");
    threads_settle(&reader->builder, trace->requests.count);
    if (reader->header_count == 0)
        return true;
    compare_header(reader, HEADER_IDS, WARNING_HEADER_IDS, "the number of ids", trace->id_count);
    compare_header(reader, HEADER_REQUESTS, WARNING_HEADER_REQUESTS, "the number of requests",
                   trace->requests.count);
    if (trace->dialect == DIALECT_CMU)
        compare_header(reader, HEADER_PEAK, WARNING_HEADER_PEAK, "the peak payload",
                       trace->peak_payload);
    return true;
}

bool trace_read(trace_t *trace, FILE *file, const char *name, text_t *error)
{
    reader_t reader = {.error = error};
    builder_start(&reader.builder, name);
    lines_t *lines = lines_open(file, name);
    lines_status_t status;
    for (char *line; (status = lines_next(lines, &line, error)) == LINES_LINE;) {
        reader.builder.line = lines_number(lines);
        size_t before = reader.builder.trace.requests.count;
        if (!read_line(&reader, line))
            break;
        if (reader.builder.trace.requests.count == before)
            continue;
        if (before == 0)
            expect_requests(&reader, file);
        if (reader.builder.trace.dialect != DIALECT_DMAS && !read_fast_lines(&reader, lines))
            break;
    }
    lines_close(lines);

    bool read = status == LINES_END && read_end(&reader);
    *trace = builder_finish(&reader.builder);
    if (!read)
        trace_free(trace);
    return read;
}

bool trace_resembles(FILE *file)
{
    size_t requests = 0, numbers = 0, others = 0;
    lines_t *lines = lines_open(file, "");
    text_t ignored = {0};
    for (char *line;
         requests + numbers + others < 32 && lines_next(lines, &line, &ignored) == LINES_LINE;) {
        const char *start = lines_skip_space(line);
        if (at_line_end(start))
            continue;
        const char *id = find_form(start) ? lines_skip_space(start + 1) : "";
        if (is_digit(id[*id == '-']))
            requests++;
        else if (find_command(start) ||
                 at_line_end(lines_skip_space(start + strspn(start, "0123456789"))))
            numbers++;
        else
            others++;
    }
    text_free(&ignored);
    lines_close(lines);
    return requests > 0 && requests + numbers >= others;
}
