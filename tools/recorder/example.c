/* A program to try the three interpositions on; docs/recording.md has the commands. It keeps the
 * lines of its input, and prints them last to first. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *or_exit(void *block)
{
    if (!block) {
        perror("example");
        exit(EXIT_FAILURE);
    }
    return block;
}

int main(void)
{
    char **lines = NULL;
    size_t count = 0;
    for (char line[256]; fgets(line, sizeof line, stdin); count++) {
        size_t size = strlen(line) + 1;
        lines = or_exit(realloc(lines, (count + 1) * sizeof *lines));
        lines[count] = memcpy(or_exit(malloc(size)), line, size);
    }
    while (count-- > 0) {
        fputs(lines[count], stdout);
        free(lines[count]);
    }
    free(lines);
    return 0;
}
