/* Edit distance, where an edit adds, drops or changes a letter, or swaps two neighbours. */
#include "harness/base/nearest.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define LONGEST 40       /* no name is longer */
#define SHORTEST_START 3 /* a shorter start says too little of the name */

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static size_t distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t edits[LONGEST + 1][LONGEST + 1]; /* between the first i of a and the first j of b */
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                edits[i][j] = i + j;
                continue;
            }
            size_t least = min_u64(edits[i - 1][j], edits[i][j - 1]) + 1;
            least = min_u64(least, edits[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                least = min_u64(least, edits[i - 2][j - 2] + 1);
            edits[i][j] = least;
        }
    }
    return edits[a_length][b_length];
}

void nearest_offer(nearest_t *nearest, const char *name)
{
    size_t typed = strlen(nearest->word), length = strlen(name);
    if (typed > LONGEST || length > LONGEST)
        return;
    size_t edits = distance(nearest->word, typed, name, length);
    bool is_start = typed >= SHORTEST_START && strncasecmp(nearest->word, name, typed) == 0;
    if (is_start)
        edits = min_u64(edits, 1);
    if (3 * edits <= max_u64(typed, length) && (!nearest->name || edits < nearest->distance)) {
        nearest->name = name;
        nearest->distance = edits;
    }
}

void nearest_suggest(const nearest_t *nearest, const char *prefix, text_t *error)
{
    if (nearest->name)
        text_printf(error, "\nDid you mean %s%s?", prefix, nearest->name);
}

nearest_t nearest_among(const char *word, name_at_t *name_at)
{
    nearest_t nearest = {.word = word};
    for (size_t i = 0; name_at(i); i++)
        nearest_offer(&nearest, name_at(i));
    return nearest;
}
