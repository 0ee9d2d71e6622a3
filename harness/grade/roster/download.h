/* What the teacher downloaded, as one tree of folders, archives and files, and what became of each.
 *
 * Of an archive only the C files and the metadata are written out, each into a numbered folder of
 * the store. So no name in an archive chooses where anything is written. */
#pragma once

#include "harness/subject/course.h"

/* For each archive of a student's, with all the archives inside it. */
#define ARCHIVE_MAX_BYTES (256 * MIB)
#define ARCHIVE_MAX_ENTRIES 10000
#define ARCHIVE_MAX_NESTING 3
/* For the platform's own. Its bytes count only if they are read. */
#define DOWNLOAD_MAX_BYTES (4 * GIB)
#define DOWNLOAD_MAX_ENTRIES 500000

#define SOURCE_MAX_BYTES (16 * MIB)

typedef enum { NODE_FILE, NODE_FOLDER, NODE_ARCHIVE, NODE_HIDDEN } node_kind_t;

typedef enum {
    FATE_NONE,
    FATE_GRADED,
    FATE_SUPERSEDED,
    FATE_UNUSED, /* a student's, but no part of the allocator */
    FATE_UNREADABLE,
    FATE_UNMATCHED, /* no student's */
    FATE_READ,      /* an archive, or the platform's metadata */
    FATE_COUNT
} fate_t;

typedef struct node {
    node_kind_t kind;
    char *name;
    char *shown;       /* its path for people, which goes on through archives */
    char *path;        /* of a C file or of metadata: where its bytes are. Otherwise NULL */
    char *trouble;     /* why it cannot be read, or NULL. Then it has no path and no children */
    bool is_disguised; /* an allocator with a name such as mm.c.txt */
    LIST_OF(struct node *) children; /* in order of name */

    bool is_examined; /* node_allocator's last question and answer */
    const course_t *asked, *answer;

    fate_t fate;
    char *reason;      /* or NULL */
    const char *owner; /* the student's label, or NULL */
    bool is_notable;   /* the teacher should look at it */
    bool is_unlisted;  /* it is from someone who is not on the roster */
} node_t;

typedef struct {
    const char *store;      /* a folder that is made if need be; the caller removes it */
    const char *skipped;    /* a folder to keep out of, or NULL */
    const course_t *course; /* NULL if it is not known */
    node_t root;            /* its children are the paths that were added */
    size_t stored;
} download_t;

/* An archive is held to a student's limits unless it `may_be_class`. What cannot be read is a node
 * with a trouble; only a path that is not there, or a store that cannot be written, is an error. */
bool download_add(download_t *download, const char *path, bool may_be_class, text_t *error);
void download_free(download_t *download);

bool download_is_c(const char *name);
bool download_is_source(const char *name); /* C, or something that C includes */
bool download_is_metadata(const char *name);

/* The length of an ending such as .zip or .tar.gz, or 0. */
size_t download_archive_ending(const char *name);

/* The name for the compiler: mm.c for MM.C, and if disguised, for mm.c.txt. The caller frees it. */
char *download_tidy_name(const char *name, bool is_disguised);

static inline bool node_is_open(const node_t *node)
{
    return (node->kind == NODE_FOLDER || node->kind == NODE_ARCHIVE) && !node->trouble;
}

/* Whether it could not be read and may hold C. */
bool node_is_unread_work(const node_t *node);

/* As load_is_allocator. */
const course_t *node_allocator(node_t *node, const course_t *course);

/* Gives a fate to the node and to all below it, except those that have one. `reason` may be NULL.
 */
void node_account(node_t *node, fate_t fate, const char *reason);

const char *fate_name(fate_t fate);
