/* Lists a zip file from its central directory, which has the sizes even of a streamed entry. */
#include "harness/base/utf8.h"
#include "harness/grade/archive/formats.h"

#include <string.h>
#include <sys/stat.h>

enum { END_SIZE = 22, LOCATOR_SIZE = 20, ENTRY_SIZE = 46, LOCAL_SIZE = 30, MAX_COMMENT = 65535 };

typedef struct {
    uint64_t count, start;
} directory_t;

static bool find_directory(bytes_t zip, directory_t *directory)
{
    for (uint64_t back = END_SIZE; back <= min_u64(zip.size, END_SIZE + MAX_COMMENT); back++) {
        uint64_t at = zip.size - back;
        if (bytes_number(zip, at, 4) != ZIP_END)
            continue;
        uint64_t size = bytes_number(zip, at + 12, 4);
        *directory = (directory_t){bytes_number(zip, at + 10, 2), bytes_number(zip, at + 16, 4)};
        if (at >= LOCATOR_SIZE && bytes_number(zip, at - LOCATOR_SIZE, 4) == ZIP64_LOCATOR) {
            at = bytes_number(zip, at - LOCATOR_SIZE + 8, 8);
            if (bytes_number(zip, at, 4) != ZIP64_END)
                continue;
            size = bytes_number(zip, at + 40, 8);
            *directory =
                (directory_t){bytes_number(zip, at + 32, 8), bytes_number(zip, at + 48, 8)};
        }
        /* A download that is cut short may end with a student's zip, whose offsets are its own. */
        if (directory->start <= at && size == at - directory->start)
            return true;
    }
    return false;
}

static bytes_t find_extra(bytes_t extras, uint64_t wanted)
{
    for (uint64_t at = 0; at + 4 <= extras.size; at += 4 + bytes_number(extras, at + 2, 2))
        if (bytes_number(extras, at, 2) == wanted)
            return bytes_part(extras, at + 4, bytes_number(extras, at + 2, 2));
    return bytes_part(extras, 0, 0);
}

/* A field that is full stands for the next number of the zip64 extra field. */
static uint64_t widen(uint64_t field, bytes_t *wide)
{
    if (field != UINT32_MAX || wide->size < 8)
        return field;
    uint64_t number = bytes_number(*wide, 0, 8);
    *wide = bytes_part(*wide, 8, wide->size);
    return number;
}

static void add_code_page_437(text_t *out, unsigned char byte)
{
    const char *upper_half = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ"
                             "áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐"
                             "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀"
                             "αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0";
    for (unsigned skipped = 0x80; skipped < byte; skipped++)
        utf8_next(&upper_half);
    const char *start = upper_half;
    utf8_next(&upper_half);
    text_append(out, start, (size_t)(upper_half - start));
}

/* Many tools write UTF-8 without saying so, and some on Windows write backslashes. */
static char *decode_name(bytes_t name, bytes_t extras)
{
    enum { UNICODE_PATH = 0x7075, ITS_HEADER = 5 };
    bytes_t unicode = find_extra(extras, UNICODE_PATH);
    if (unicode.size > ITS_HEADER && bytes_number(unicode, 1, 4) == crc32_of(name))
        name = bytes_part(unicode, ITS_HEADER, unicode.size);
    text_t raw = {0}, decoded = {0};
    text_append(&raw, (const char *)name.data, name.size);
    bool is_utf8 = utf8_is_valid(raw.bytes);
    for (const char *at = raw.bytes; *at; at++) {
        if (is_utf8 || (unsigned char)*at < 0x80)
            text_append(&decoded, *at == '\\' ? "/" : at, 1);
        else
            add_code_page_437(&decoded, (unsigned char)*at);
    }
    text_free(&raw);
    return text_take(&decoded);
}

static const char *find_trouble(bytes_t header)
{
    enum { STORED = 0, DEFLATED = 8, IS_ENCRYPTED = 1, MADE_ON_UNIX = 3, MADE_ON_MAC = 19 };
    uint64_t system = bytes_number(header, 5, 1), method = bytes_number(header, 10, 2);
    if ((system == MADE_ON_UNIX || system == MADE_ON_MAC) && S_ISLNK(bytes_number(header, 40, 2)))
        return ARCHIVE_IS_LINK;
    if (bytes_number(header, 8, 2) & IS_ENCRYPTED)
        return "it is encrypted";
    if (method != STORED && method != DEFLATED)
        return "it is compressed by a method other than deflate";
    return NULL;
}

static archive_entry_t read_entry(bytes_t zip, bytes_t header)
{
    enum { ZIP64_SIZES = 1 };
    bytes_t name = bytes_part(header, ENTRY_SIZE, bytes_number(header, 28, 2));
    bytes_t extras = bytes_part(header, ENTRY_SIZE + name.size, bytes_number(header, 30, 2));
    bytes_t wide = find_extra(extras, ZIP64_SIZES);
    archive_entry_t entry = {.name = decode_name(name, extras),
                             .trouble = find_trouble(header),
                             .is_deflated = bytes_number(header, 10, 2) != 0,
                             .has_crc = true,
                             .crc = (uint32_t)bytes_number(header, 16, 4)};
    entry.is_folder = text_ends_with(entry.name, "/");
    entry.size = widen(bytes_number(header, 24, 4), &wide);
    uint64_t stored_size = widen(bytes_number(header, 20, 4), &wide);
    bytes_t local = bytes_part(zip, widen(bytes_number(header, 42, 4), &wide), zip.size);
    entry.stored = bytes_part(
        local, LOCAL_SIZE + bytes_number(local, 26, 2) + bytes_number(local, 28, 2), stored_size);
    if (bytes_number(local, 0, 4) != ZIP_LOCAL || entry.stored.size != stored_size)
        entry.trouble = "it is damaged: it is not where the zip file's directory says";
    return entry;
}

archive_status_t zip_list(bytes_t bytes, uint64_t most, listing_t *listing, text_t *error)
{
    directory_t directory;
    if (!find_directory(bytes, &directory))
        return archive_damaged(error, "it is cut short or damaged: the zip file has no directory");
    if (directory.count > most)
        return ARCHIVE_TOO_MANY;
    /* The count is not trusted to be high enough: without zip64, it wraps round at 65,536. */
    bytes_t rest = bytes_part(bytes, directory.start, bytes.size);
    while (bytes_number(rest, 0, 4) == ZIP_ENTRY) {
        uint64_t size = ENTRY_SIZE + bytes_number(rest, 28, 2) + bytes_number(rest, 30, 2) +
                        bytes_number(rest, 32, 2);
        if (size > rest.size)
            break;
        if (listing->entries.count == most)
            return ARCHIVE_TOO_MANY;
        LIST_PUSH(listing->entries, read_entry(bytes, bytes_part(rest, 0, size)));
        rest = bytes_part(rest, size, rest.size);
    }
    if (listing->entries.count < directory.count)
        return archive_damaged(error, "the zip file's directory is damaged");
    return ARCHIVE_OK;
}
