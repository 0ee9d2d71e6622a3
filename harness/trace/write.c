#include "harness/trace/trace.h"

#include "harness/base/outfile.h"

#include <inttypes.h>
#include <stdlib.h>

static const char letters[REQUEST_KINDS] = {
    [REQUEST_MALLOC] = 'a',       [REQUEST_CALLOC] = 'c',  [REQUEST_MEMALIGN] = 'm',
    [REQUEST_REALLOC_NULL] = 'r', [REQUEST_REALLOC] = 'r', [REQUEST_FREE] = 'f',
    [REQUEST_REALLOC_ZERO] = 'r', [REQUEST_WRITE] = 'w',   [REQUEST_POINTER] = 'p',
};

static void write_field(FILE *file, uint64_t number)
{
    if (number == TRACE_NO_ID)
        fputs(" -1", file);
    else
        fprintf(file, " %" PRIu64, number);
}

static bool is_realloc_of_nothing(const request_t *request)
{
    return request->kind == REQUEST_REALLOC_ZERO && request->slot == SLOT_NULL;
}

void trace_write(const trace_t *trace, FILE *file)
{
    /* realloc(NULL, 0) needs an id that is not live, so it gets one that no block has. */
    uint64_t unused_id = 0;
    for (size_t i = 0; i < trace->ids.count; i++)
        unused_id = max_u64(unused_id, trace->ids.items[i] + 1);
    uint64_t id_count = unused_id;
    for (size_t i = 0; i < trace->requests.count; i++)
        if (is_realloc_of_nothing(&trace->requests.items[i]))
            id_count = unused_id + 1;
    fprintf(file, "%d\n%" PRIu64 "\n%zu\n%" PRIu64 "\n", (int)trace->weight, id_count,
            trace->requests.count, trace->peak_payload);

    uint64_t *id_in = memory_new(trace->slot_count, sizeof *id_in);
    id_in[SLOT_NULL] = TRACE_NO_ID;
    for (size_t i = 0, placed = 0; i < trace->requests.count; i++) {
        const request_t *request = &trace->requests.items[i];
        if (request_places(request))
            id_in[request->slot] = trace->ids.items[placed++];
        fputc(letters[request->kind], file);
        write_field(file, is_realloc_of_nothing(request) ? unused_id : id_in[request->slot]);
        if (request->kind == REQUEST_MEMALIGN)
            write_field(file, request_alignment(request));
        if (request->kind == REQUEST_POINTER) {
            write_field(file, request->offset);
            write_field(file, id_in[request->target]);
        } else if (request->kind != REQUEST_FREE) {
            write_field(file, request->size);
        }
        fputc('\n', file);
    }
    free(id_in);
}

bool trace_save(const trace_t *trace, const char *path, text_t *error)
{
    outfile_t out;
    if (!outfile_open(&out, path, error))
        return false;
    trace_write(trace, out.stream);
    return outfile_commit(&out, error);
}
