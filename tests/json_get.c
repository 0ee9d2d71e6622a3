/* A strict JSON reader for the tests, which shares no code with the writer that it checks.
 *
 *   json-get results.0.status < file    prints a value; for an array or object, its length
 *   json-get --between VALUE LOW HIGH   compares numbers, which the shell cannot
 */
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int next;
static bool found;
static char answer[1 << 20];
static size_t answer_length;

static _Noreturn void invalid(const char *cause)
{
    printf("invalid JSON: %s\n", cause);
    exit(2);
}

static int take(void)
{
    int taken = next;
    next = getchar();
    return taken;
}

static bool accept(int wanted)
{
    while (next == ' ' || next == '\n' || next == '\t' || next == '\r')
        take();
    return next == wanted && take();
}

static void keep(bool wanted, unsigned byte)
{
    if (wanted && answer_length + 1 < sizeof answer)
        answer[answer_length++] = (char)byte;
}

static void read_escape(bool wanted)
{
    static const char from[] = "\"\\/bfnrt", to[] = "\"\\/\b\f\n\r\t";
    int letter = take();
    const char *simple = letter > 0 ? strchr(from, letter) : NULL;
    if (simple) {
        keep(wanted, (unsigned char)to[simple - from]);
        return;
    }
    char digits[5] = {0};
    for (int i = 0; i < 4; i++) {
        if (letter != 'u' || !isxdigit(next))
            invalid("bad escape");
        digits[i] = (char)take();
    }
    unsigned code = (unsigned)strtoul(digits, NULL, 16);
    if (code >= 0x800)
        keep(wanted, 0xe0 | code >> 12);
    if (code >= 0x80)
        keep(wanted, code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
    keep(wanted, code >= 0x80 ? 0x80 | (code & 0x3f) : code);
}

/* After the opening quote. */
static void read_string(bool wanted)
{
    for (int c, owed = 0; (c = take()) != '"' || owed > 0;) {
        if (c < 0x20 || c > 0xf4 || (owed > 0) != ((c & 0xc0) == 0x80))
            invalid("bad byte in a string");
        owed = owed > 0 ? owed - 1 : (c >= 0xc0) + (c >= 0xe0) + (c >= 0xf0);
        if (c == '\\')
            read_escape(wanted);
        else
            keep(wanted, (unsigned)c);
    }
}

static void read_scalar(bool wanted)
{
    char word[64] = {0}, *end;
    for (size_t i = 0; i + 1 < sizeof word && (isalnum(next) || (next > 0 && strchr("+-.", next)));
         i++) {
        word[i] = (char)take();
        keep(wanted, (unsigned char)word[i]);
    }
    strtod(word, &end);
    bool number =
        isdigit((unsigned char)word[*word == '-']) && !*end && isdigit((unsigned char)end[-1]);
    if (!number && strcmp(word, "true") != 0 && strcmp(word, "false") != 0 &&
        strcmp(word, "null") != 0)
        invalid("bad value");
}

/* What is left of the path inside the member `name`, or NULL if it leads elsewhere. */
static const char *descend(const char *path, const char *name)
{
    size_t length = strlen(name);
    if (!path || !*path || strncmp(path, name, length) != 0 ||
        (path[length] && path[length] != '.'))
        return NULL;
    return path + length + (path[length] == '.');
}

static void read_key(char *name, size_t size)
{
    size_t start = answer_length;
    if (!accept('"'))
        invalid("a key is missing");
    read_string(true);
    snprintf(name, size, "%.*s", (int)(answer_length - start), answer + start);
    answer_length = start;
    if (!accept(':'))
        invalid("a colon is missing");
}

static void read_value(const char *path)
{
    bool wanted = path && !*path, is_object = accept('{');
    found = found || wanted;
    if (!is_object && !accept('[')) {
        if (accept('"'))
            read_string(wanted);
        else
            read_scalar(wanted);
        return;
    }
    size_t count = 0;
    for (; !accept(is_object ? '}' : ']'); count++) {
        char name[256];
        if (count > 0 && !accept(','))
            invalid("a comma is missing");
        snprintf(name, sizeof name, "%zu", count);
        if (is_object)
            read_key(name, sizeof name);
        read_value(descend(path, name));
    }
    if (wanted)
        answer_length = (size_t)snprintf(answer, sizeof answer, "%zu", count);
}

int main(int count, char **words)
{
    if (count == 5) {
        char *end;
        double value = strtod(words[2], &end);
        return !(end != words[2] && value >= strtod(words[3], NULL) &&
                 value <= strtod(words[4], NULL));
    }
    take();
    read_value(count > 1 ? words[1] : "");
    if (!accept(EOF))
        invalid("text after the end");
    printf("%.*s\n", found ? (int)answer_length : 64, found ? answer : "no such member");
    return !found;
}
