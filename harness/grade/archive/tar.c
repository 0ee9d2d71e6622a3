/* Lists a tar file: the old form, ustar, and the long names of GNU and of pax. */
#include "harness/grade/archive/formats.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_SIZE = 100, PREFIX_SIZE = 155, SIZE_SIZE = 12, SUM_SIZE = 8 };
#define NOT_A_NUMBER UINT64_MAX

/* What extension headers have said of the next entry. */
typedef struct {
    char *name, *link;
    bool has_size, is_sparse;
    uint64_t size;
} extension_t;

static char *copy_field(bytes_t field)
{
    text_t text = {0};
    text_append(&text, (const char *)field.data, strnlen((const char *)field.data, field.size));
    return text_take(&text);
}

static void replace(char **string, bytes_t field)
{
    free(*string);
    *string = copy_field(field);
}

/* Digits between any spaces and a terminator. *length is how many bytes that took. */
static uint64_t read_digits(bytes_t field, unsigned base, size_t *length)
{
    size_t at = 0;
    uint64_t number = 0;
    while (at < field.size && field.data[at] == ' ')
        at++;
    for (; at < field.size && (unsigned)(field.data[at] - '0') < base; at++) {
        if (number >> 56)
            return NOT_A_NUMBER;
        number = number * base + (unsigned)(field.data[at] - '0');
    }
    *length = at;
    return at == field.size || strchr(" \n", field.data[at]) ? number : NOT_A_NUMBER;
}

/* Octal; or after a first byte of 0x80, GNU's big-endian binary. */
static uint64_t read_number(bytes_t field)
{
    size_t length;
    if (field.data[0] != 0x80)
        return read_digits(field, 8, &length);
    uint64_t number = 0;
    for (size_t i = 1; i < field.size; i++) {
        if (number >> 48)
            return NOT_A_NUMBER;
        number = number << 8 | field.data[i];
    }
    return number;
}

/* Some old programs summed the bytes as signed. */
bool tar_is_one(bytes_t bytes)
{
    if (bytes.size < TAR_BLOCK)
        return false;
    uint64_t sum = 0, high_bytes = 0,
             claimed = read_number(bytes_part(bytes, TAR_AT_SUM, SUM_SIZE));
    for (size_t i = 0; i < TAR_BLOCK; i++) {
        unsigned char byte = i >= TAR_AT_SUM && i < TAR_AT_SUM + SUM_SIZE ? ' ' : bytes.data[i];
        sum += byte;
        high_bytes += byte >> 7;
    }
    return claimed == sum || claimed == sum - 256 * high_bytes;
}

/* If the record is "KEY=VALUE", leaves the value in it. */
static bool has_key(bytes_t *record, const char *key)
{
    if (record->size < strlen(key) || memcmp(record->data, key, strlen(key)) != 0)
        return false;
    *record = bytes_part(*record, strlen(key), record->size);
    return true;
}

/* Each record is "LENGTH KEY=VALUE\n", and the length counts all of that. */
static bool read_pax(bytes_t records, extension_t *next)
{
    while (records.size > 0 && records.data[0] != '\0') {
        size_t digits = 0;
        uint64_t length = read_digits(records, 10, &digits);
        if (length > records.size || length < digits + 2)
            return false;
        bytes_t record = bytes_part(records, digits + 1, length - digits - 2);
        if (has_key(&record, "path=")) {
            replace(&next->name, record);
        } else if (has_key(&record, "linkpath=")) {
            replace(&next->link, record);
        } else if (has_key(&record, "size=")) {
            next->has_size = true;
            next->size = read_digits(record, 10, &digits);
        } else if (has_key(&record, "GNU.sparse.")) {
            next->is_sparse = true;
        }
        records = bytes_part(records, length, records.size);
    }
    return true;
}

static char *name_in_header(bytes_t header)
{
    char *name = copy_field(bytes_part(header, TAR_AT_NAME, NAME_SIZE));
    /* GNU's magic ends in a space, and it keeps other things where ustar has the prefix. */
    if (memcmp(header.data + TAR_AT_MAGIC, "ustar", sizeof "ustar") != 0 ||
        !header.data[TAR_AT_PREFIX])
        return name;
    char *prefix = copy_field(bytes_part(header, TAR_AT_PREFIX, PREFIX_SIZE));
    char *whole = text_format("%s/%s", prefix, name);
    free(prefix);
    free(name);
    return whole;
}

static void add_entry(listing_t *listing, bytes_t header, bytes_t content, extension_t *next)
{
    char type = (char)header.data[TAR_AT_TYPE];
    archive_entry_t entry = {.name = next->name ? next->name : name_in_header(header),
                             .size = content.size,
                             .stored = content};
    char *link = next->link ? next->link : copy_field(bytes_part(header, TAR_AT_LINK, NAME_SIZE));
    entry.is_folder = type == '5' || type == 'D' || text_ends_with(entry.name, "/");
    if (type == '1' || type == '2')
        entry.trouble = ARCHIVE_IS_LINK;
    else if (next->is_sparse || (type != '\0' && type != '0' && type != '7'))
        entry.trouble = ARCHIVE_IS_SPECIAL;
    /* `tar cf x.tar mm.c *.c` stores the second mm.c as a hard link to the first. */
    if (type == '1' && strcmp(link, entry.name) == 0)
        free(entry.name);
    else
        LIST_PUSH(listing->entries, entry);
    free(link);
    *next = (extension_t){0};
}

static archive_status_t read_headers(bytes_t rest, uint64_t most, listing_t *listing,
                                     extension_t *next, text_t *error)
{
    static const unsigned char end[TAR_BLOCK];
    while (rest.size >= TAR_BLOCK) {
        if (memcmp(rest.data, end, TAR_BLOCK) == 0)
            return ARCHIVE_OK;
        char type = (char)rest.data[TAR_AT_TYPE];
        bool is_extension = type && strchr("LKxXgV", type);
        uint64_t size = read_number(bytes_part(rest, TAR_AT_SIZE, SIZE_SIZE));
        if (next->has_size && !is_extension)
            size = next->size;
        if (type >= '2' && type <= '6') /* these have no content, whatever their size */
            size = 0;
        if (!tar_is_one(rest) || size == NOT_A_NUMBER)
            return archive_damaged(error, "a header of the tar file is damaged");
        bytes_t content = bytes_part(rest, TAR_BLOCK, size);
        if (content.size < size)
            break;
        if (type == 'L' || type == 'K')
            replace(type == 'L' ? &next->name : &next->link, content);
        if ((type == 'x' || type == 'X') && !read_pax(content, next))
            return archive_damaged(error, "an extended header of the tar file is damaged");
        if (!is_extension)
            add_entry(listing, rest, content, next);
        if (listing->entries.count > most)
            return ARCHIVE_TOO_MANY;
        rest = bytes_part(rest, TAR_BLOCK + align_up(size, TAR_BLOCK), rest.size);
    }
    return archive_damaged(error, "it is cut short");
}

archive_status_t tar_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error)
{
    extension_t next = {0};
    archive_status_t status = read_headers(bytes, most, listing, &next, error);
    free(next.name);
    free(next.link);
    return status;
}
