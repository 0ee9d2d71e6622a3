/* Writes a trace as text, in the format that read.c reads. */
#include "harness/trace/write.h"

#include "harness/base/outfile.h"
#include "harness/trace/threads.h"

#include <inttypes.h>
#include <stdlib.h>

static const char letters[REQUEST_KINDS] = {
    [REQUEST_MALLOC] = 'a',       [REQUEST_CALLOC] = 'c',  [REQUEST_MEMALIGN] = 'm',
    [REQUEST_REALLOC_NULL] = 'r', [REQUEST_REALLOC] = 'r', [REQUEST_FREE] = 'f',
    [REQUEST_REALLOC_ZERO] = 'r', [REQUEST_WRITE] = 'w',   [REQUEST_POINTER] = 'p',
};

void trace_write_header(const header_t *header, FILE *file)
{
    enum { HEAP_HINT = 20000 }; /* unused by the drivers; above any weight, it marks the dialect */
    if (header->dialect == DIALECT_HEADERLESS)
        return;
    int first = header->dialect == DIALECT_CSAPP ? HEAP_HINT : (int)header->weight;
    uint64_t last = header->dialect == DIALECT_CSAPP ? 1 : 0;
    if (header->dialect == DIALECT_CMU)
        last = header->peak_payload;
    fprintf(file, "%d\n%" PRIu64 "\n%" PRIu64 "\n%" PRIu64 "\n", first, header->ids,
            header->requests, last);
}

/* Puts a space and the number in front of `start`, and returns the new start. */
static char *prepend_field(char *start, uint64_t number)
{
    bool is_null = number == TRACE_NO_ID;
    number = is_null ? 1 : number;
    do {
        *--start = (char)('0' + number % 10);
        number /= 10;
    } while (number > 0);
    if (is_null)
        *--start = '-';
    *--start = ' ';
    return start;
}

/* No printf here: a program that is being recorded runs no faster than this does. */
void trace_write_statement(const statement_t *statement, FILE *file)
{
    char line[sizeof "p\n" + 3 * sizeof "18446744073709551615"];
    char *end = line + sizeof line, *start = end;
    *--start = '\n';
    if (statement->letter == 'p')
        start = prepend_field(prepend_field(start, statement->target), statement->offset);
    else if (statement->letter != 'f')
        start = prepend_field(start, statement->size);
    if (statement->letter == 'm')
        start = prepend_field(start, statement->alignment);
    start = prepend_field(start, statement->id);
    *--start = statement->letter;
    fwrite_unlocked(start, 1, (size_t)(end - start), file);
}

static bool is_realloc_of_nothing(const request_t *request)
{
    return request->kind == REQUEST_REALLOC_ZERO && request->slot == SLOT_NULL;
}

void trace_write_as(const trace_t *trace, dialect_t dialect, FILE *file)
{
    /* realloc(NULL, 0) needs an id that is not live, so it gets one that no block has. */
    uint64_t unused_id = 0;
    for (size_t i = 0; i < trace->ids.count; i++)
        unused_id = max_u64(unused_id, trace->ids.items[i] + 1);
    header_t header = {dialect, trace->weight, unused_id, trace->requests.count,
                       trace->peak_payload};
    for (size_t i = 0; i < trace->requests.count; i++)
        if (is_realloc_of_nothing(&trace->requests.items[i]))
            header.ids = unused_id + 1;
    trace_write_header(&header, file);

    uint64_t *id_in = memory_new(trace->slot_count, sizeof *id_in);
    id_in[SLOT_NULL] = TRACE_NO_ID;
    for (size_t i = 0, placed = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        if (request_places(request))
            id_in[request->slot] = trace->ids.items[placed++];
        statement_t statement = {
            .letter = letters[request->kind],
            .id = is_realloc_of_nothing(request) ? unused_id : id_in[request->slot],
            .size = request->size,
            .alignment = request_alignment(request),
        };
        if (request->kind == REQUEST_POINTER) {
            statement.offset = request->offset;
            statement.target = id_in[request->target];
        }
        trace_write_statement(&statement, file);
    }
    threads_write(&trace->threads, file);
    free(id_in);
}

void trace_write(const trace_t *trace, FILE *file)
{
    trace_write_as(trace, DIALECT_CMU, file);
}

bool trace_save(const trace_t *trace, const char *path, text_t *error)
{
    outfile_t out;
    if (!outfile_open(&out, path, error))
        return false;
    trace_write(trace, out.stream);
    return outfile_commit(&out, error);
}
