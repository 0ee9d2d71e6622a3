/* Writes an archive to standard output, so that the tests need no zip, tar or gzip.
 * usage: pack zip|tar|tgz <LIST
 * Each line of the list is a file, or NAME<tab>FILE to store it under another name. */
#include "tests/grading/packer.h"

#include <unistd.h>

static void read_file(const char *path, packed_t *file)
{
    char chunk[4096];
    ssize_t length = readlink(path, chunk, sizeof chunk);
    file->is_link = length > 0;
    if (file->is_link) {
        put(&file->content, chunk, (size_t)length);
        return;
    }
    FILE *stream = fopen(path, "rb");
    if (!stream) {
        perror(path);
        exit(2);
    }
    for (size_t size; (size = fread(chunk, 1, sizeof chunk, stream)) > 0;)
        put(&file->content, chunk, size);
    fclose(stream);
}

int main(int count, char **argv)
{
    static packed_t files[20000];
    static buffer_t out, tar;
    size_t used = 0;
    for (char line[4096]; used < sizeof files / sizeof *files && fgets(line, sizeof line, stdin);) {
        line[strcspn(line, "\n")] = '\0';
        char *tab = strchr(line, '\t');
        read_file(tab ? tab + 1 : line, &files[used]);
        files[used++].name = strndup(line, strcspn(line, "\t"));
    }
    const char *kind = count == 2 ? argv[1] : "";
    if (strcmp(kind, "zip") == 0) {
        pack_zip(&out, files, used);
    } else if (strcmp(kind, "tar") == 0) {
        pack_tar(&out, files, used);
    } else if (strcmp(kind, "tgz") == 0) {
        pack_tar(&tar, files, used);
        pack_gzip(&out, tar);
    } else {
        fputs("usage: pack zip|tar|tgz <LIST\n", stderr);
        return 2;
    }
    return fwrite(out.data, 1, out.size, stdout) != out.size;
}
