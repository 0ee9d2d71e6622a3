/* The readers of zip, tar and gzip files: on sound ones, on odd ones, and on damaged ones. */
#include "harness/base/rng.h"
#include "harness/grade/archive/read.h"
#include "tests/grading/packer.h"
#include "tests/unit/test.h"

static const archive_limits_t roomy = {MIB, 100};

/* Python's zipfile wrote this to a pipe: zip64, a data descriptor, and a dynamic Huffman block. */
static const unsigned char streamed[] = {
    0x50, 0x4b, 0x03, 0x04, 0x2d, 0x00, 0x08, 0x00, 0x08, 0x00, 0x00, 0x00, 0x21, 0x00, 0x00, 0x00,
    0x00, 0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x0b, 0x00, 0x14, 0x00, 0x73, 0x71,
    0x75, 0x61, 0x72, 0x65, 0x73, 0x2e, 0x74, 0x78, 0x74, 0x01, 0x00, 0x10, 0x00, 0x00, 0x00, 0x00,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0xed, 0x90, 0xdb,
    0x8d, 0xc5, 0x20, 0x0c, 0x05, 0x1b, 0x9a, 0x8f, 0xd8, 0x06, 0x03, 0xfd, 0x37, 0xb6, 0x03, 0x3d,
    0xec, 0xdf, 0x95, 0x22, 0x94, 0x84, 0xf3, 0xfe, 0x08, 0x06, 0x87, 0x68, 0x72, 0x52, 0xcd, 0x38,
    0xf4, 0x60, 0x07, 0x45, 0x0e, 0xc6, 0x62, 0x25, 0x49, 0x05, 0x9d, 0x1c, 0x11, 0xc5, 0xfa, 0x88,
    0x64, 0x16, 0x47, 0xb4, 0x5c, 0x05, 0x7c, 0x1f, 0xcc, 0x8f, 0x4d, 0x4f, 0x72, 0xb1, 0x37, 0x73,
    0x90, 0xc9, 0x56, 0x4d, 0xa9, 0x49, 0x04, 0xbb, 0x69, 0x19, 0x9b, 0x4a, 0x42, 0x24, 0xa7, 0xd8,
    0x93, 0x75, 0x58, 0x9e, 0xf5, 0x9e, 0xf7, 0xe9, 0x4f, 0xaf, 0xfa, 0x82, 0x84, 0x4a, 0x90, 0x26,
    0x39, 0x9e, 0x90, 0x72, 0x8a, 0x2a, 0xad, 0x81, 0x36, 0x9a, 0x69, 0xb9, 0xaf, 0xb9, 0x11, 0x6e,
    0x90, 0x78, 0xa1, 0xfa, 0x06, 0x34, 0xa6, 0x61, 0x8d, 0x6c, 0xf0, 0x7e, 0x25, 0xf2, 0xd6, 0xb1,
    0x94, 0xd5, 0xea, 0x96, 0xb4, 0xaa, 0x85, 0xeb, 0x95, 0x77, 0x82, 0xe3, 0x16, 0xc1, 0xf7, 0xdb,
    0xe4, 0xb7, 0xc9, 0x6f, 0x93, 0xff, 0xd8, 0xe4, 0x0f, 0x50, 0x4b, 0x07, 0x08, 0x45, 0xe9, 0x6d,
    0xf2, 0x9c, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x6f, 0x04, 0x00, 0x00, 0x00, 0x00, 0x00,
    0x00, 0x50, 0x4b, 0x01, 0x02, 0x2d, 0x03, 0x2d, 0x00, 0x08, 0x00, 0x08, 0x00, 0x00, 0x00, 0x21,
    0x00, 0x45, 0xe9, 0x6d, 0xf2, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x0b, 0x00, 0x14,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x80, 0x01, 0x00, 0x00, 0x00, 0x00, 0x73,
    0x71, 0x75, 0x61, 0x72, 0x65, 0x73, 0x2e, 0x74, 0x78, 0x74, 0x01, 0x00, 0x10, 0x00, 0x6f, 0x04,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x9c, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x50, 0x4b,
    0x06, 0x06, 0x2c, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x2d, 0x00, 0x2d, 0x00, 0x00, 0x00,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01, 0x00,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x4d, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0xf1, 0x00,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x50, 0x4b, 0x06, 0x07, 0x00, 0x00, 0x00, 0x00, 0x3e, 0x01,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x01, 0x00, 0x00, 0x00, 0x50, 0x4b, 0x05, 0x06, 0x00, 0x00,
    0x00, 0x00, 0x01, 0x00, 0x01, 0x00, 0x4d, 0x00, 0x00, 0x00, 0xf1, 0x00, 0x00, 0x00, 0x00, 0x00};

static buffer_t buffer_of(const char *string)
{
    return (buffer_t){.data = (unsigned char *)(uintptr_t)string, .size = strlen(string)};
}

/* Each entry as "name=content;" or "name!trouble;", or else why there are none. */
static const char *describe(buffer_t archive, archive_limits_t limits)
{
    static text_t out;
    text_free(&out);
    /* A copy of the exact size, so that a sanitizer sees any read past the end. */
    unsigned char *copy = memory_new(archive.size + (archive.size == 0), 1);
    memcpy(copy, archive.data, archive.size);
    listing_t listing;
    archive_status_t status =
        archive_list((bytes_t){copy, archive.size}, "mm.c.gz", limits, &listing, &out);
    CHECK((status == ARCHIVE_DAMAGED) == (out.length > 0));
    if (status == ARCHIVE_TOO_LARGE || status == ARCHIVE_TOO_MANY)
        text_add(&out, status == ARCHIVE_TOO_LARGE ? "too large" : "too many");
    for (size_t i = 0; status == ARCHIVE_OK && i < listing.entries.count; i++) {
        const archive_entry_t *entry = &listing.entries.items[i];
        text_t content = {0}, error = {0};
        bool extracted = archive_extract(entry, &content, &error);
        CHECK(extracted ? content.length == entry->size : error.length > 0);
        text_printf(&out, "%s%s%s;", entry->name, extracted ? "=" : "!",
                    text_string(extracted ? &content : &error));
        text_free(&content);
        text_free(&error);
    }
    listing_free(&listing);
    free(copy);
    return text_string(&out);
}

enum { ZIP, TAR, TGZ, STREAMED, KINDS };

static buffer_t sample(int kind)
{
    const packed_t files[] = {{"src/mm.c", buffer_of("first \xe9"), false},
                              {"mm.h", buffer_of("second"), false},
                              {"link.c", buffer_of("mm.h"), true}};
    buffer_t out = {0}, tar = {0};
    if (kind == ZIP)
        pack_zip(&out, files, COUNT_OF(files));
    else if (kind == STREAMED)
        put(&out, streamed, sizeof streamed);
    else
        pack_tar(kind == TAR ? &out : &tar, files, COUNT_OF(files));
    if (kind == TGZ)
        pack_gzip(&out, tar);
    free(tar.data);
    return out;
}

TEST(each_kind_of_archive_gives_its_files_and_no_link)
{
    for (int kind = ZIP; kind <= TGZ; kind++) {
        test_case("kind %d", kind);
        buffer_t archive = sample(kind);
        CHECK_TEXT(describe(archive, roomy),
                   "src/mm.c=first \xe9;mm.h=second;link.c!links are not followed;");
        CHECK_TEXT(describe(archive, (archive_limits_t){MIB, 2}), "too many");
        if (kind == TGZ)
            CHECK_TEXT(describe(archive, (archive_limits_t){3583, 3}), "too large");
        free(archive.data);
    }
}

TEST(a_streamed_zip64_file_with_a_dynamic_code_is_read)
{
    text_t expected = {0};
    text_add(&expected, "squares.txt=");
    for (int i = 0; i < 400; i++)
        text_printf(&expected, "%d,", i * i % 97);
    text_add(&expected, ";");
    buffer_t zip = sample(STREAMED);
    CHECK_TEXT(describe(zip, roomy), expected.bytes);
    free(zip.data);
    text_free(&expected);
}

TEST(names_in_a_zip_file_become_utf8_with_slashes)
{
    const packed_t files[] = {{"Zo\x89\\mm.c", buffer_of("a"), false},
                              {"Zo\xc3\xab/mm.h", buffer_of("b"), false},
                              {"\x80\xff", buffer_of("c"), false}};
    buffer_t zip = {0};
    pack_zip(&zip, files, COUNT_OF(files));
    CHECK_TEXT(describe(zip, roomy), "Zo\xc3\xab/mm.c=a;Zo\xc3\xab/mm.h=b;\xc3\x87\xc2\xa0=c;");
    free(zip.data);
}

TEST(tar_has_long_names_and_may_link_a_file_to_itself)
{
    buffer_t tar = {0};
    put_tar_entry(&tar, "pax", 'x', "12 mtime=10\n18 path=long/mm.c\n", 30);
    put_tar_entry(&tar, "short", '0', "a", 1);
    put_tar_entry(&tar, "././@LongLink", 'L', "longer/mm.c", 12);
    put_tar_entry(&tar, "short", '0', "b", 1);
    put_tar_entry(&tar, "mm.c", '0', "c", 1);
    put_tar_entry(&tar, "mm.c", '1', "mm.c", 4);
    put_tar_entry(&tar, "pipe", '6', "", 0);
    put_number(&tar, 0, 1024);
    CHECK_TEXT(describe(tar, roomy),
               "long/mm.c=a;longer/mm.c=b;mm.c=c;pipe!it is not an ordinary file;");
    free(tar.data);
}

TEST(a_gzip_file_may_have_several_members_and_stored_blocks)
{
    buffer_t gzip = {0};
    pack_gzip(&gzip, buffer_of("one "));
    put(&gzip, "\x1f\x8b\x08\0\0\0\0\0\0\3\1\3\0\xfc\xfftwo", 18);
    put_number(&gzip, checksum(buffer_of("two")), 4);
    put_number(&gzip, 3, 4);
    CHECK_TEXT(describe(gzip, roomy), "mm.c=one two;");
    gzip.data[gzip.size - 9] ^= 1;
    CHECK_CONTAINS(describe(gzip, roomy), "its checksum is wrong");
    free(gzip.data);
}

TEST(an_archive_that_is_cut_short_gives_no_files)
{
    for (int kind = ZIP; kind < KINDS; kind++) {
        buffer_t archive = sample(kind);
        /* The second of a tar file's two closing blocks tells nothing more. */
        for (archive.size -= kind == TAR ? 512 : 0; archive.size-- > 0;) {
            test_case("kind %d, %zu bytes", kind, archive.size);
            CHECK(!strchr(describe(archive, roomy), ';'));
        }
        free(archive.data);
    }
}

TEST(a_download_cut_short_is_not_taken_for_the_last_zip_in_it)
{
    packed_t files[] = {{"a.c", buffer_of("a"), false}, {"b.zip", sample(ZIP), false}};
    buffer_t zip = {0};
    pack_zip(&zip, files, COUNT_OF(files));
    zip.size -= 30;
    CHECK_CONTAINS(describe(zip, roomy), "cut short");
    free(zip.data);
    free(files[1].content.data);
}

/* Whatever is damaged, a checksum keeps wrong content from being given as the file's. */
TEST(fuzzed_archives_give_the_right_content_or_a_cause)
{
    rng_t rng = {14};
    for (int kind = ZIP; kind < KINDS; kind++) {
        unsigned unchanged = 0, rounds = 5000;
        buffer_t sound = sample(kind);
        char *expected = memory_copy_string(describe(sound, roomy));
        for (unsigned round = 0; round < rounds; round++) {
            test_case("kind %d, round %u", kind, round);
            buffer_t archive = {0};
            put(&archive, sound.data, sound.size);
            for (uint64_t changes = rng_between(&rng, 1, 4); changes > 0; changes--)
                archive.data[rng_below(&rng, archive.size)] =
                    (unsigned char)(rng_percent(&rng, 30) ? 0xff : rng_next(&rng));
            const char *found = describe(archive, roomy), *header = strstr(found, ";mm.h=");
            unchanged += strcmp(found, expected) == 0;
            if (kind != TAR && header)
                CHECK(strncmp(header, ";mm.h=second;", 13) == 0);
            if (kind == STREAMED && strncmp(found, "squares.txt=", 12) == 0)
                CHECK_TEXT(found, expected);
            free(archive.data);
        }
        CHECK(unchanged > 0 && unchanged < rounds);
        free(expected);
        free(sound.data);
    }
}
