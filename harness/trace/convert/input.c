/* Gives the text of a file whatever it comes in, and lets its start be read more than once. */
#include "harness/trace/convert/input.h"

#include "harness/base/gzip.h"
#include "harness/base/paths.h"
#include "harness/base/process/tool.h"
#include "harness/base/units.h"

#include <errno.h>
#include <string.h>

#define PEEKED (4 * MIB)
#define MOST_UNPACKED (8 * GIB)

/* gzip is unpacked here, and the others by their own programs. */
typedef struct {
    const char *magic, *name;
} packing_t;

static const packing_t gzip = {"\x1f\x8b", "gzip"};
static const packing_t *const packings[] = {&gzip, &(const packing_t){"\x28\xb5\x2f\xfd", "zstd"},
                                            &(const packing_t){"\xfd\x37zXZ", "xz"}};

static const packing_t *packing_of(const text_t *start)
{
    for (size_t i = 0; i < COUNT_OF(packings); i++)
        if (strncmp(text_string(start), packings[i]->magic, strlen(packings[i]->magic)) == 0)
            return packings[i];
    return NULL;
}

static void close_file(input_t *input)
{
    if (input->file && input->file != stdin)
        fclose(input->file);
    input->file = NULL;
}

static bool unpack_gzip(input_t *input, const text_t *packed, text_t *error)
{
    text_t cause = {0};
    archive_status_t status = gzip_read(bytes_of(packed), MOST_UNPACKED, &input->held, &cause);
    if (status == ARCHIVE_TOO_LARGE)
        text_printf(&cause, "it holds more than %s; pipe it through gzip -dc",
                    units_size(MOST_UNPACKED).text);
    if (status != ARCHIVE_OK)
        text_printf(error, "%s: cannot unpack this gzip file: %s", input->name,
                    text_string(&cause));
    text_free(&cause);
    input->is_held = true;
    return status == ARCHIVE_OK;
}

static bool unpack_with(input_t *input, const char *program, const text_t *packed, text_t *error)
{
    if (!tool_exists(program))
        return FAIL(error, "%s: the file is packed with %s, which is not installed", input->name,
                    program);
    tool_t tool = {.input = tmpfile(), .result = tmpfile()};
    strings_add(&tool.argv, program);
    strings_add(&tool.argv, "-dc");
    bool ready = tool.input && tool.result &&
                 fwrite(packed->bytes, 1, packed->length, tool.input) == packed->length &&
                 fseeko(tool.input, 0, SEEK_SET) == 0;
    if (!ready)
        text_printf(error, "%s: cannot make a temporary file: %s", input->name, strerror(errno));
    bool unpacked = ready && tool_run(&tool, error) && tool.succeeded;
    if (!unpacked && error->length == 0)
        text_printf(error, "%s: %s cannot unpack it: %.*s", input->name, program,
                    (int)strcspn(tool.output, "\n"), tool.output);
    if (tool.input)
        fclose(tool.input);
    *input = (input_t){.name = input->name, .file = tool.result};
    tool_free(&tool);
    return unpacked;
}

static bool unpack(input_t *input, const packing_t *packing, text_t *error)
{
    text_t packed = input->held;
    input->held = (text_t){0};
    paths_read_stream(input->file, MOST_UNPACKED, &packed);
    close_file(input);
    bool unpacked = packing == &gzip ? unpack_gzip(input, &packed, error)
                                     : unpack_with(input, packing->name, &packed, error);
    text_free(&packed);
    return unpacked;
}

bool input_open(input_t *input, const char *path, text_t *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    *input = (input_t){.name = is_stdin ? "<stdin>" : path};
    input->file = is_stdin ? stdin : fopen(path, "rb");
    if (!input->file)
        return FAIL(error, "%s: cannot open the trace: %s", path, strerror(errno));
    input->start = ftello(input->file);
    char magic[8];
    text_append(&input->held, magic, fread(magic, 1, sizeof magic, input->file));
    const packing_t *packing = packing_of(&input->held);
    if (packing)
        return unpack(input, packing, error);
    if (strncmp(text_string(&input->held), "PK\3\4", 4) == 0)
        return FAIL(error, "%s: this is a zip file; unzip -p FILE | mdriver -f - reads it",
                    input->name);
    input->is_held = input->start < 0;
    if (input->is_held)
        paths_read_stream(input->file, PEEKED, &input->held);
    return true;
}

void input_close(input_t *input)
{
    if (input->whole && input->whole != input->file)
        fclose(input->whole);
    close_file(input);
    text_free(&input->held);
}

void input_peek(input_t *input, void (*look)(FILE *start, void *context), void *context)
{
    if (!input->is_held) {
        look(input_whole(input), context);
        return;
    }
    FILE *start = input->held.length ? fmemopen(input->held.bytes, input->held.length, "r") : NULL;
    if (start) {
        look(start, context);
        fclose(start);
    }
}

static ssize_t read_on(void *context, char *bytes, size_t room)
{
    input_t *input = context;
    size_t count = min_u64(room, input->held.length - input->given);
    if (count > 0) {
        memcpy(bytes, input->held.bytes + input->given, count);
        input->given += count;
    } else if (input->file) {
        count = fread(bytes, 1, room, input->file);
    }
    return count == 0 && input->file && ferror(input->file) ? -1 : (ssize_t)count;
}

FILE *input_whole(input_t *input)
{
    if (!input->is_held) {
        fseeko(input->file, input->start, SEEK_SET);
        return input->file;
    }
    input->whole = fopencookie(input, "r", (cookie_io_functions_t){.read = read_on});
    if (!input->whole)
        memory_exhausted(1, BUFSIZ);
    return input->whole;
}
