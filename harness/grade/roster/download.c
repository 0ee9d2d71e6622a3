/* Walks folders and opens archives, within their limits, to make the tree of a download. */
#include "harness/grade/roster/download.h"

#include "harness/base/paths.h"
#include "harness/base/units.h"
#include "harness/grade/archive/read.h"
#include "harness/grade/roster/content.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_DEPTH 24 /* of folders, on disk or in one archive */
#define MAX_PATH 768 /* in one archive; those of nested ones must together fit a path */
#define MAX_NAME 250 /* leaves room for ".c" */
#define MAX_DISGUISED MIB

/* What is left to an archive and those inside it. */
typedef struct {
    bool is_download;
    archive_limits_t left;
    unsigned nesting;
    text_t refusal; /* once a limit is passed */
} allowance_t;

typedef struct {
    download_t *download;
    text_t *error; /* the store's, which ends the walk */
} walk_t;

static void read_content(walk_t *walk, node_t *node, bytes_t content, allowance_t *allowance);

static node_t *add_child(node_t *parent, const char *name, node_kind_t kind)
{
    node_t *node = memory_new(1, sizeof *node);
    *node = (node_t){.kind = kind,
                     .name = memory_copy_string(name),
                     .shown = paths_join(parent->shown ? parent->shown : ".", name)};
    return LIST_PUSH(parent->children, node);
}

static void free_children(node_t *parent)
{
    for (; parent->children.count > 0; parent->children.count--) {
        node_t *node = parent->children.items[parent->children.count - 1];
        free_children(node);
        free(node->name);
        free(node->shown);
        free(node->path);
        free(node->trouble);
        free(node->reason);
        free(node);
    }
    free(parent->children.items);
    parent->children.items = NULL;
}

static void set_trouble(node_t *node, const char *trouble)
{
    free(node->trouble);
    free(node->path);
    node->trouble = memory_copy_string(trouble);
    node->path = NULL;
    free_children(node);
}

/* Why nothing in or under this name is read, or NULL. */
static const char *why_hidden(const char *name)
{
    if (strcmp(name, "..") == 0)
        return "its name leads out of the archive";
    if (strcmp(name, "__MACOSX") == 0 || text_starts_with(name, "._"))
        return "it is what a Mac adds to an archive";
    /* Someone with one name may have "." for the other on Moodle. */
    if (*name == '.' && !strstr(name, "_assignsubmission_"))
        return "it is hidden";
    return text_ends_with(name, "~") ? "it is an editor's backup" : NULL;
}

static bool hide(node_t *node)
{
    if (!why_hidden(node->name))
        return false;
    node->kind = NODE_HIDDEN;
    node->is_notable = strcmp(node->name, "..") == 0;
    set_trouble(node, why_hidden(node->name));
    return true;
}

/* Autolab gives every hand-in the same name, whatever it is, and editors add .txt. */
static bool may_be_disguised(const char *name)
{
    const char *dot = strrchr(name, '.');
    return !dot || strcasecmp(dot, ".txt") == 0 || download_archive_ending(name) > 0;
}

static bool is_worth_reading(const char *name)
{
    return download_is_source(name) || download_is_metadata(name) || may_be_disguised(name);
}

static void store(walk_t *walk, node_t *node, bytes_t content, bool is_disguised)
{
    download_t *download = walk->download;
    char *folder = text_format("%s/%zu", download->store, download->stored++);
    char *name = download_tidy_name(node->name, is_disguised);
    free(node->path);
    node->path = paths_join(folder, name);
    if (mkdir(download->store, 0700) != 0 && errno != EEXIST)
        text_printf(walk->error, "cannot make the folder %s: %s", download->store, strerror(errno));
    else if (paths_make_folder(folder, walk->error))
        paths_write_file(node->path, "wb", content.data, content.size, walk->error);
    free(folder);
    free(name);
}

static bool is_disguised_allocator(walk_t *walk, node_t *node, bytes_t content)
{
    static const char wide[] = {'l', 0, 'l', 0, 'o', 0, 'c'}; /* as UTF-16 has it */
    if (content.size > MAX_DISGUISED || strlen(node->name) > MAX_NAME ||
        content_why_not_source(content) ||
        (!memmem(content.data, content.size, "lloc", 4) &&
         !memmem(content.data, content.size, wide, sizeof wide)))
        return false;
    store(walk, node, content, true);
    return node_allocator(node, walk->download->course) != NULL;
}

static void refuse(allowance_t *allowance, archive_status_t status, uint64_t bytes)
{
    uint64_t entries = allowance->is_download ? DOWNLOAD_MAX_ENTRIES : ARCHIVE_MAX_ENTRIES;
    if (allowance->refusal.length > 0)
        return;
    if (status == ARCHIVE_TOO_MANY)
        text_printf(&allowance->refusal, "it has more than the limit of %s entries",
                    units_count(entries).text);
    else
        text_printf(&allowance->refusal, "it unpacks to more than the limit of %s",
                    units_size(bytes).text);
}

/* A zip's entries can share their stored bytes, so those count too. A tar's are paid for whole. */
static bool charge(allowance_t *allowance, const archive_entry_t *entry)
{
    uint64_t size = entry->has_crc ? max_u64(entry->size, entry->stored.size) : 0;
    if (size > allowance->left.bytes)
        refuse(allowance, ARCHIVE_TOO_LARGE,
               allowance->is_download ? DOWNLOAD_MAX_BYTES : ARCHIVE_MAX_BYTES);
    else
        allowance->left.bytes -= size;
    return allowance->refusal.length == 0;
}

/* Drops empty and "." parts of a name. Its slashes become 1, which sorts a folder's files together.
 */
static void split_name(char *name)
{
    char *to = name;
    for (const char *at = name; *at; at += *at == '/') {
        size_t length = strcspn(at, "/");
        bool is_kept = length > 1 || (length == 1 && *at != '.');
        if (is_kept && to > name)
            *to++ = '\1';
        for (size_t i = 0; is_kept && i < length; i++)
            *to++ = (char)(at[i] == '\1' ? '?' : at[i]);
        at += length;
    }
    *to = '\0';
}

/* Those of one name keep their order. */
static int compare_entries(const void *a, const void *b)
{
    const archive_entry_t *x = *(archive_entry_t *const *)a, *y = *(archive_entry_t *const *)b;
    int order = strcmp(x->name, y->name);
    return order ? order : (x > y) - (x < y);
}

/* Makes the folders above an entry, and then its node; NULL if it needs no more reading. The
 * entries come in order, so a folder that is already there is the last of its parent's. */
static node_t *place(node_t *parent, archive_entry_t *entry)
{
    char *name = entry->name;
    for (unsigned depth = 0; *name; depth++) {
        char *end = name + strcspn(name, "\1");
        bool is_folder = *end || entry->is_folder, is_last = !*end;
        *end = '\0';
        node_t *node =
            parent->children.count ? parent->children.items[parent->children.count - 1] : NULL;
        bool is_there = node && strcmp(node->name, name) == 0;
        if (is_there && node->trouble && (node->kind == NODE_HIDDEN || node->kind == NODE_FOLDER))
            return NULL;
        if (is_there && node->kind != NODE_FOLDER) {
            set_trouble(node, "a later entry of the archive has the same name");
            node->kind = NODE_HIDDEN;
            node_account(node, FATE_SUPERSEDED, node->trouble);
        }
        if (!is_there || !is_folder || node->kind != NODE_FOLDER)
            node = add_child(parent, name, is_folder ? NODE_FOLDER : NODE_FILE);
        if (hide(node))
            return NULL;
        if (depth >= MAX_DEPTH || end - entry->name > MAX_PATH || end - name > MAX_NAME)
            set_trouble(node, depth >= MAX_DEPTH ? "it is too many folders down"
                                                 : "its name is too long");
        if (is_last || node->trouble)
            return is_folder || node->trouble ? NULL : node;
        parent = node;
        name = end + 1;
    }
    return NULL;
}

static void read_entry(walk_t *walk, node_t *node, const archive_entry_t *entry,
                       allowance_t *allowance)
{
    text_t content = {0}, cause = {0};
    if (entry->trouble)
        text_add(&cause, entry->trouble);
    else if (!is_worth_reading(node->name))
        return;
    else if (max_u64(entry->size, entry->stored.size) > ARCHIVE_MAX_BYTES)
        text_printf(&cause, "it is larger than the limit of %s",
                    units_size(ARCHIVE_MAX_BYTES).text);
    else if ((!allowance->is_download || charge(allowance, entry)) &&
             archive_extract(entry, &content, &cause))
        read_content(walk, node, bytes_of(&content), allowance->is_download ? NULL : allowance);
    if (cause.length > 0)
        set_trouble(node, cause.bytes);
    text_free(&content);
    text_free(&cause);
}

static void read_entries(walk_t *walk, node_t *node, listing_t *listing, allowance_t *allowance)
{
    size_t count = listing->entries.count;
    archive_entry_t **order = memory_new(count + 1, sizeof *order);
    allowance->left.entries -= count;
    for (size_t i = 0; i < count; i++) {
        order[i] = &listing->entries.items[i];
        split_name(order[i]->name);
        if (!allowance->is_download) /* all at once, so that a bomb is refused before it is read */
            charge(allowance, order[i]);
    }
    qsort(order, count, sizeof *order, compare_entries);
    for (size_t i = 0; i < count && !allowance->refusal.length && !walk->error->length; i++) {
        node_t *child = place(node, order[i]);
        if (child)
            read_entry(walk, child, order[i], allowance);
    }
    free(order);
}

static void open_archive(walk_t *walk, node_t *node, bytes_t content, allowance_t *allowance)
{
    listing_t listing = {0};
    text_t cause = {0};
    node->kind = NODE_ARCHIVE;
    archive_status_t status = ARCHIVE_TOO_LARGE;
    /* A gzip file is unpacked in memory, so even the download is held to a student's limit there.
     */
    archive_limits_t limits = {min_u64(allowance->left.bytes, ARCHIVE_MAX_BYTES),
                               allowance->left.entries};
    if (++allowance->nesting > ARCHIVE_MAX_NESTING)
        text_printf(&allowance->refusal,
                    "it has archives inside archives past the limit of %d deep",
                    ARCHIVE_MAX_NESTING);
    else if (allowance->is_download || content.size <= ARCHIVE_MAX_BYTES)
        status = archive_list(content, node->name, limits, &listing, &cause);
    allowance->left.bytes -= listing.unzipped.length;
    if (status == ARCHIVE_TOO_LARGE || status == ARCHIVE_TOO_MANY)
        refuse(allowance, status, ARCHIVE_MAX_BYTES);
    else if (status == ARCHIVE_OK)
        read_entries(walk, node, &listing, allowance);
    allowance->nesting--;
    if (allowance->refusal.length > 0 || cause.length > 0)
        set_trouble(node, cause.length > 0 ? cause.bytes : allowance->refusal.bytes);
    listing_free(&listing);
    text_free(&cause);
}

/* `allowance` is that of the student's archive that holds it, or NULL. */
static void read_content(walk_t *walk, node_t *node, bytes_t content, allowance_t *allowance)
{
    allowance_t own = {.left = {ARCHIVE_MAX_BYTES, ARCHIVE_MAX_ENTRIES}};
    bool is_source = download_is_source(node->name);
    if (archive_is_one(content)) {
        free(node->path);
        node->path = NULL;
        open_archive(walk, node, content, allowance ? allowance : &own);
    } else if (is_source && content.size > SOURCE_MAX_BYTES) {
        set_trouble(node, units_label("it is larger than the limit of %s",
                                      units_size(SOURCE_MAX_BYTES).text)
                              .text);
    } else if (is_source && content_why_not_source(content)) {
        set_trouble(node, content_why_not_source(content));
    } else if (is_source || download_is_metadata(node->name)) {
        if (!node->path || text_ends_with(node->name, ".C"))
            store(walk, node, content, false);
    } else if (is_disguised_allocator(walk, node, content)) {
        node->is_disguised = true;
    } else {
        free(node->path);
        node->path = NULL;
        node->is_examined = false;
        if (download_archive_ending(node->name) > 0) /* to learn what is wrong with it */
            open_archive(walk, node, content, &own);
    }
    text_free(&own.refusal);
}

static void read_file(walk_t *walk, node_t *node, size_t size, bool may_be_class)
{
    int fd = open(node->shown, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    void *mapped = fd >= 0 && size > 0 ? mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0) : NULL;
    bytes_t content = {mapped ? mapped : (const void *)"", size};
    allowance_t whole = {.is_download = true, .left = {DOWNLOAD_MAX_BYTES, DOWNLOAD_MAX_ENTRIES}};
    if (fd < 0 || mapped == MAP_FAILED) {
        set_trouble(node, strerror(errno));
    } else if (may_be_class && archive_is_one(content) && !download_is_source(node->name)) {
        open_archive(walk, node, content, &whole);
    } else if (is_worth_reading(node->name)) {
        node->path = memory_copy_string(node->shown);
        read_content(walk, node, content, NULL);
    }
    text_free(&whole.refusal);
    if (mapped && mapped != MAP_FAILED)
        munmap(mapped, size);
    if (fd >= 0)
        close(fd);
}

static int compare_names(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static void read_from_disk(walk_t *walk, node_t *node, const struct stat *info, unsigned depth);

static void read_folder(walk_t *walk, node_t *folder, unsigned depth)
{
    struct dirent **entries = NULL;
    int count = scandir(folder->shown, &entries, NULL, compare_names);
    if (count < 0)
        set_trouble(folder, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name, *skipped = walk->download->skipped;
        char *path = paths_join(folder->shown, name);
        struct stat info = {0};
        if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0 && !walk->error->length &&
            !(skipped && paths_are_same_file(path, skipped))) {
            node_t *node = add_child(folder, name, NODE_FILE);
            if (lstat(path, &info) != 0)
                set_trouble(node, strerror(errno));
            else if (!hide(node))
                read_from_disk(walk, node, &info, depth + 1);
        }
        free(path);
        free(entries[i]);
    }
    free(entries);
}

/* A link could lead to a classmate's work, or to a hidden trace. */
static void read_from_disk(walk_t *walk, node_t *node, const struct stat *info, unsigned depth)
{
    node->kind = S_ISDIR(info->st_mode) ? NODE_FOLDER : NODE_FILE;
    if (S_ISLNK(info->st_mode))
        set_trouble(node, ARCHIVE_IS_LINK);
    else if (depth > MAX_DEPTH)
        set_trouble(node, "it is too many folders down");
    else if (S_ISDIR(info->st_mode))
        read_folder(walk, node, depth);
    else if (!S_ISREG(info->st_mode))
        set_trouble(node, ARCHIVE_IS_SPECIAL);
    else if (is_worth_reading(node->name))
        read_file(walk, node, (size_t)info->st_size, false);
}

bool download_add(download_t *download, const char *path, bool may_be_class, text_t *error)
{
    struct stat info;
    if (stat(path, &info) != 0)
        return FAIL(error, "%s: %s", path, strerror(errno));
    for (size_t i = 0; i < download->root.children.count; i++)
        if (paths_are_same_file(path, download->root.children.items[i]->shown))
            return true;
    char *real = S_ISDIR(info.st_mode) ? realpath(path, NULL) : NULL; /* "." has a name too */
    node_t *node = add_child(&download->root, paths_base_name(real ? real : path), NODE_FILE);
    free(real);
    free(node->shown);
    node->shown = memory_copy_string(path);
    walk_t walk = {download, error};
    if (S_ISREG(info.st_mode))
        read_file(&walk, node, (size_t)info.st_size, may_be_class);
    else
        read_from_disk(&walk, node, &info, 0);
    return error->length == 0;
}

void download_free(download_t *download)
{
    free_children(&download->root);
}
