/* Each straight run of instructions is preceded by a few that add its length to a tally, without
 * touching flags or registers. Anything that could hide instructions from this reader, such as
 * bytes in a code section or an assembler macro, is refused. */
#include "harness/cost/instrument.h"

#include "harness/base/escape.h"
#include "harness/base/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Defined in harness/runner/hosted/counted.c. */
#define TALLY "mdriver_tally"
#define MAX_RUN 3000 /* with one more charge, it still fits an aarch64 immediate */

#ifdef __x86_64__
#define COMMENT "#"
#define TALLY_WITH(steps)                                                                          \
    "\tmovq %%rax, " TALLY "+8(%%rip)\n\tmovq " TALLY "(%%rip), %%rax\n" steps                     \
    "\tmovq %%rax, " TALLY "(%%rip)\n\tmovq " TALLY "+8(%%rip), %%rax\n"
#define ADD_TO_TALLY TALLY_WITH("\tleaq %u(%%rax), %%rax\n")
/* A repeated string instruction is charged what it takes off its count register. */
#define AROUND_REPEAT                                                                              \
    TALLY_WITH("\tleaq (%%rax,%%rcx), %%rax\n")                                                    \
    "\t%s\n" TALLY_WITH("\tnotq %%rcx\n\tleaq 1(%%rax,%%rcx), %%rax\n\tnotq %%rcx\n")
static const char branches[] = " j ret loop xbegin ";
static const char prefixes[] = " rep repe repz repne repnz lock notrack bnd addr32 data16 cs ds ";
#else
#define COMMENT "//"
#define ADD_TO_TALLY                                                                               \
    "\tstp x16, x17, [sp, #-16]!\n\tadrp x16, " TALLY "\n\tldr x17, [x16, :lo12:" TALLY "]\n"      \
    "\tadd x17, x17, #%u\n\tstr x17, [x16, :lo12:" TALLY "]\n\tldp x16, x17, [sp], #16\n"
#define AROUND_REPEAT "\t%s\n"
static const char branches[] = " b cb tb ret ";
static const char prefixes[] = " ";
#endif

static const char harmless_directives[] =
    " .loc .file .globl .global .local .comm .lcomm .type .size .weak .hidden .ident .addrsig "
    ".addrsig_sym .arch .set .p2align .align .balign .variant_pcs ";
static const char data_directives[] =
    " .byte .short .value .hword .word .long .quad .xword .octa .2byte .4byte .8byte .zero .space "
    ".skip .string .ascii .asciz .base64 .float .double .uleb128 .sleb128 ";
static const char data_sections[] =
    " .data .bss .rodata .tdata .tbss .note .comment .init_array .fini_array ";

/* Lists are words with a space on each side. */
static bool is_listed(const char *list, const char *word, size_t length)
{
    for (const char *at = list; length > 0 && (at = memmem(at + 1, strlen(at + 1), word, length));)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static bool starts_as_listed(const char *list, const char *word)
{
    for (size_t length = 1; word[length - 1] && length < 16; length++)
        if (is_listed(list, word, length))
            return true;
    return false;
}

unsigned instrument_flat_charge(const char *function)
{
    static const struct {
        unsigned charge;
        const char *functions;
    } charges[] = {
        {2,
         " mem_heap_lo mem_heap_hi mem_heapsize mem_pagesize mm_heap_lo mm_heap_hi mm_heapsize "
         "mm_pagesize align is_aligned mdriver_breakpoint __errno_location abs labs ffs ffsl ffsll "
         "getpagesize stdin stdout stderr verbose _GLOBAL_OFFSET_TABLE_ allocator_register "},
        {12, " mem_sbrk mm_sbrk mem_read mem_write mem_init mem_deinit mem_reset_brk __popcountdi2 "
             "__popcountsi2 __udivti3 __umodti3 __divti3 __modti3 __clrsbdi2 sysconf rand srand "
             "floor ceil round floorf ceilf trunc fabs fmax fmin sqrt sqrtf "},
        {60, " log log2 log10 logf log2f log10f exp exp2 exp2f pow powf fmod frexp ldexp ilogb "
             "logb lround "},
        {500,
         " printf fprintf sprintf snprintf vprintf vfprintf puts fputs putchar putc fputc fwrite "
         "fflush perror strerror setbuf setvbuf hprobe getchar getc signal time clock abort exit "
         "__assert_fail "},
    };
    for (size_t i = 0; i < COUNT_OF(charges); i++)
        if (is_listed(charges[i].functions, function, strlen(function)))
            return charges[i].charge;
    return 0;
}

typedef struct {
    text_t *out, *cause;
    bool in_code;
    text_t run; /* the statements since the last label or branch */
    unsigned length;
    text_t prefix; /* statements such as "rep", which belong to the next one */
} rewriter_t;

static void end_run(rewriter_t *rewriter)
{
    if (rewriter->length > 0)
        text_printf(rewriter->out, ADD_TO_TALLY, rewriter->length);
    text_add(rewriter->out, text_string(&rewriter->run));
    text_free(&rewriter->run);
    rewriter->length = 0;
}

static bool refuse(const rewriter_t *rewriter, const char *statement)
{
    text_add(rewriter->cause, "its assembly holds a statement that cannot be counted: ");
    escape_line(rewriter->cause, statement);
    return false;
}

static const char *after_word(const char *at)
{
    at += strcspn(at, " \t");
    return at + strspn(at, " \t");
}

static bool take_directive(rewriter_t *rewriter, const char *statement)
{
    size_t length = strcspn(statement, " \t");
    if (is_listed(" .text .data .bss .section ", statement, length)) {
        const char *name = length == strlen(".section") ? after_word(statement) : statement;
        const char *flags = strstr(name, ",");
        name += *name == '"';
        end_run(rewriter);
        rewriter->in_code =
            !is_listed(data_sections, name, 1 + strcspn(name + (*name != '\0'), ".,\" \t")) ||
            (flags && memchr(flags, 'x', strcspn(flags, "@%")));
    } else if (strncmp(statement, ".cfi_", 5) != 0 &&
               !is_listed(harmless_directives, statement, length) &&
               (rewriter->in_code || !is_listed(data_directives, statement, length))) {
        return refuse(rewriter, statement);
    }
    text_printf(&rewriter->run, "\t%s\n", statement);
    return true;
}

static bool take_instruction(rewriter_t *rewriter, const char *statement)
{
    text_printf(&rewriter->prefix, "%s ", statement);
    char *lowered = memory_copy_string(rewriter->prefix.bytes);
    for (char *c = lowered; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    const char *mnemonic = lowered;
    while (is_listed(prefixes, mnemonic, strcspn(mnemonic, " \t")))
        mnemonic = after_word(mnemonic);
    char *operand =
        text_format("%.*s", (int)strcspn(after_word(mnemonic), "@ \t"), after_word(mnemonic));
    bool is_branch = starts_as_listed(branches, mnemonic), is_whole = *mnemonic != '\0';
    bool is_repeat = mnemonic > lowered && strstr(lowered, "rep") &&
                     starts_as_listed(" movs stos cmps scas lods ", mnemonic);
    /* A jump to a label plus an offset could land beyond the count. */
    bool taken = !((is_branch || strncmp(mnemonic, "call", 4) == 0) && *operand != '*' &&
                   strpbrk(after_word(mnemonic), "+-")) ||
                 refuse(rewriter, statement);
    if (is_whole) {
        text_printf(&rewriter->run, is_repeat ? AROUND_REPEAT : "\t%s\n", rewriter->prefix.bytes);
        rewriter->length += 1 + instrument_flat_charge(operand);
        text_free(&rewriter->prefix);
    }
    if (is_branch || rewriter->length > MAX_RUN)
        end_run(rewriter);
    free(operand);
    free(lowered);
    return taken;
}

static bool take_statement(rewriter_t *rewriter, const char *statement)
{
    static const char name_bytes[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.$";
    for (;;) {
        statement += strspn(statement, " \t");
        size_t length = 0;
        while (statement[length] &&
               ((unsigned char)statement[length] >= 0x80 || strchr(name_bytes, statement[length])))
            length++;
        if (length == 0 || statement[length] != ':')
            break;
        end_run(rewriter);
        text_printf(rewriter->out, "%.*s:\n", (int)length, statement);
        statement += length + 1;
    }
    if (!*statement)
        return true;
    if (strstr(statement, TALLY))
        return refuse(rewriter, statement);
    if (*statement == '.')
        return take_directive(rewriter, statement);
    /* Quotes and a colon after a space are other ways to write a label. */
    if (!rewriter->in_code || strchr(statement, '"') || *after_word(statement) == ':')
        return refuse(rewriter, statement);
    return take_instruction(rewriter, statement);
}

/* The length of the statement at `at`; SIZE_MAX if the assembler might see it otherwise. */
static size_t statement_length(const char *at)
{
    const char *end = at;
    for (bool quoted = false; *end && *end != '\n'; end++) {
        if (quoted && *end == '\\' && end[1] && end[1] != '\n')
            end++;
        else if (*end == '"')
            quoted = !quoted;
        else if (!quoted && (*end == ';' || strncmp(end, COMMENT, strlen(COMMENT)) == 0))
            break;
        else if (!quoted && (strchr("'\\\r\f\v", *end) || strncmp(end, "/*", 2) == 0))
            return SIZE_MAX;
    }
    return (size_t)(end - at);
}

bool instrument(const char *assembly, text_t *out, text_t *cause)
{
    rewriter_t rewriter = {out, cause, .in_code = true};
    bool going = true;
    for (const char *at = assembly; going && *at; at += *at != '\0') {
        size_t length = statement_length(at);
        /* In every assembler, a # at the start of a line begins a comment. */
        bool is_comment = (at == assembly || at[-1] == '\n') && at[strspn(at, " \t")] == '#';
        char *statement = text_format("%.*s", (int)min_u64(length, strcspn(at, "\n")), at);
        going = is_comment || (length == SIZE_MAX ? refuse(&rewriter, statement)
                                                  : take_statement(&rewriter, statement));
        at += !is_comment && going && at[length] == ';' ? length : strcspn(at, "\n");
        free(statement);
    }
    end_run(&rewriter);
    text_free(&rewriter.prefix);
    return going;
}
