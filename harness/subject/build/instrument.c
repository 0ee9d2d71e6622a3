/* Each straight run of instructions ends with a few that add its length to a tally, without
 * touching flags or registers. They come last so that a jump into the run cannot pass them by.
 * Anything that could hide instructions from this reader, such as bytes in a code section or an
 * assembler macro, is refused. So is any use of the register that leads to the tally. */
#include "harness/subject/build/instrument.h"

#include "harness/base/escape.h"
#include "harness/base/memory.h"
#include "harness/base/units.h"
#include "harness/runner/tally.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define MAX_RUN 3000 /* with one more charge, it still fits an aarch64 immediate */

/* In these, each TALLY is replaced with the place of a tally_page_t. */
#ifdef __x86_64__
#define COMMENT "#"
#define HAS_GS true
#define ADD_TO_TALLY                                                                               \
    "\tmovq %%rax, TALLY+8\n\tmovq TALLY, %%rax\n\tleaq %u(%%rax), %%rax\n"                        \
    "\tmovq %%rax, TALLY\n\tmovq TALLY+8, %%rax\n"
#define COUNT_RUN                                                                                  \
    "\tmovq %rax, TALLY+8\n\tmovq TALLY+PLACE, %rax\n\tleaq 1(%rax), %rax\n"                       \
    "\tmovq %rax, TALLY+PLACE\n\tmovq TALLY+8, %rax\n"
/* A repeated string instruction is charged what it takes off its count register. That is reckoned
 * in 32 bits, since with 4-byte addresses it clears the upper half, whatever that held. */
#define BEFORE_REPEAT "\tmovq %rcx, TALLY+16\n"
#define AFTER_REPEAT                                                                               \
    "\tmovq %rax, TALLY+8\n\tmovq TALLY+16, %rax\n\tmovq %rcx, TALLY+16\n\tnotq %rcx\n"            \
    "\tleal 1(%rax,%rcx), %ecx\n\tmovq TALLY, %rax\n\tleaq (%rax,%rcx), %rax\n"                    \
    "\tmovq %rax, TALLY\n\tmovq TALLY+8, %rax\n\tmovq TALLY+16, %rcx\n"
static const char branches[] = " j call ret loop xbegin ", not_branches[] = " ";
static const char system_calls[] = " syscall sysenter int ";
static const char prefixes[] = " rep repe repz repne repnz lock notrack bnd addr32 data16 cs ds ";
#else
#define COMMENT "//"
#define HAS_GS false
#define ADD_TO_TALLY                                                                               \
    "\tstp x16, x17, [sp, #-16]!\n\tmov x16, #TALLY\n\tldr x17, [x16]\n"                           \
    "\tadd x17, x17, #%u\n\tstr x17, [x16]\n\tldp x16, x17, [sp], #16\n"
#define COUNT_RUN                                                                                  \
    "\tstp x16, x17, [sp, #-16]!\n\tmov x16, #TALLY\n\tmovk x16, #PLACE\n\tldr x17, [x16]\n"       \
    "\tadd x17, x17, #1\n\tstr x17, [x16]\n\tldp x16, x17, [sp], #16\n"
#define BEFORE_REPEAT ""
#define AFTER_REPEAT ""
static const char branches[] = " b cb tb ret ", not_branches[] = " bc bf bi bs bti ";
static const char system_calls[] = " svc ";
static const char prefixes[] = " ";
#endif

static const char harmless_directives[] =
    " .loc .file .globl .global .local .comm .lcomm .type .size .weak .hidden .ident .addrsig "
    ".addrsig_sym .arch .variant_pcs ";
static const char aligning_directives[] = " .p2align .align .balign ";
static const char data_directives[] =
    " .byte .short .value .hword .word .long .quad .xword .octa .2byte .4byte .8byte .zero .space "
    ".skip .string .ascii .asciz .base64 .float .double .uleb128 .sleb128 ";
static const char data_sections[] =
    " .data .bss .rodata .tdata .tbss .note .comment .init_array .fini_array .ctors .dtors ";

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
        {2, " mem_heap_lo mem_heap_hi mem_heapsize mem_pagesize mm_heap_lo mm_heap_hi mm_heapsize "
            "mm_pagesize align is_aligned mdriver_breakpoint __errno_location abs labs llabs ffs "
            "ffsl ffsll getpagesize stdin stdout stderr verbose _GLOBAL_OFFSET_TABLE_ "
            "allocator_register_source "},
        {12, " mem_sbrk mm_sbrk mem_read mem_write mem_init mem_deinit mem_reset_brk __popcountdi2 "
             "__popcountsi2 __udivti3 __umodti3 __divti3 __modti3 __clrsbdi2 sysconf floor ceil "
             "round floorf ceilf roundf trunc rint fabs fmax fmin sqrt sqrtf free "},
        {60,
         " log log2 log10 logf log2f log10f exp exp2 exp2f pow powf cbrt fmod frexp ldexp ilogb "
         "logb lround rand srand random srandom pthread_mutex_init pthread_mutex_lock "
         "pthread_mutex_unlock "},
        {500, " sprintf snprintf strerror getenv getchar getc clock_gettime "
              "gettimeofday abort exit __assert_fail "},
    };
    for (size_t i = 0; i < COUNT_OF(charges); i++)
        if (is_listed(charges[i].functions, function, strlen(function)))
            return charges[i].charge;
    return 0;
}

typedef struct {
    const char *assembly;
    text_t *out, *cause;
    label_t tally;   /* as an operand */
    line_map_t *map; /* or NULL */
    bool in_code;
    unsigned length; /* of the run since the last label or branch */
    text_t prefix;   /* statements such as "rep", which belong to the next one */
} rewriter_t;

static void add_counting(const rewriter_t *rewriter, const char *code)
{
    text_add_replacing(rewriter->out, code, "TALLY", rewriter->tally.text);
}

/* Runs beyond the room in the tally count only towards the total. */
static void count_run(const rewriter_t *rewriter)
{
    size_t run = rewriter->map->now.run++;
    text_t code = {0};
    if (run < TALLY_RUNS)
        text_add_replacing(
            &code, COUNT_RUN, "PLACE",
            units_label("%zu", offsetof(tally_page_t, runs) + run * sizeof(uint64_t)).text);
    add_counting(rewriter, text_string(&code));
    text_free(&code);
}

static void end_run(rewriter_t *rewriter)
{
    if (rewriter->length > 0 && rewriter->map)
        count_run(rewriter);
    if (rewriter->length > 0) {
        char *code = text_format(ADD_TO_TALLY, rewriter->length);
        add_counting(rewriter, code);
        free(code);
    }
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

/* False for code that could be written while the program runs, as on an executable stack. */
static bool enter_section(rewriter_t *rewriter, const char *name)
{
    const char *flags = name + strcspn(name, ",");
    size_t flags_length = strcspn(flags, "@%");
    bool executable = memchr(flags, 'x', flags_length) != NULL;
    name += *name == '"';
    bool is_data = is_listed(data_sections, name, 1 + strcspn(name + (*name != '\0'), ".,\" \t"));
    end_run(rewriter);
    rewriter->in_code = !is_data;
    /* Flags may also be given as a number. */
    return strcspn(flags, "0123456789") >= flags_length &&
           !(executable && (is_data || memchr(flags, 'w', flags_length)));
}

/* Padding in code must be the assembler's own, or nops. */
static bool has_plain_padding(const char *statement)
{
    const char *fill = statement + strcspn(statement, ",");
    fill += *fill ? 1 + strspn(fill + 1, " \t") : 0;
    return !*fill || *fill == ',' ||
           (is_listed(" 0x90 ", fill, strcspn(fill, " \t")) && !*after_word(fill));
}

/* The same for clang's ".prefalign 4, END, nop", whose third operand is the padding. */
static bool pads_with_nops(const char *statement)
{
    const char *fill = strrchr(statement, ',');
    fill = fill ? fill + 1 + strspn(fill + 1, " \t") : "";
    return is_listed(" nop ", fill, strcspn(fill, " \t")) && !*after_word(fill);
}

static bool take_directive(rewriter_t *rewriter, const char *statement)
{
    size_t length = strcspn(statement, " \t");
    bool taken;
    if (is_listed(" .text .data .bss ", statement, length))
        taken = enter_section(rewriter, statement);
    else if (is_listed(" .section ", statement, length))
        taken = enter_section(rewriter, after_word(statement));
    else if (is_listed(aligning_directives, statement, length))
        taken = !rewriter->in_code || has_plain_padding(statement);
    else if (is_listed(" .prefalign ", statement, length))
        taken = pads_with_nops(statement);
    else if (is_listed(data_directives, statement, length))
        taken = !rewriter->in_code;
    else if (is_listed(" .set ", statement, length))
        taken = !strchr(statement, '%'); /* which would give a register another name */
    else if (is_listed(" .att_syntax ", statement, length))
        taken = !*after_word(statement); /* with noprefix, a register would need no % */
    else
        taken = strncmp(statement, ".cfi_", 5) == 0 ||
                is_listed(harmless_directives, statement, length);
    text_printf(rewriter->out, "\t%s\n", statement);
    return taken || refuse(rewriter, statement);
}

/* A function of the allocator's own is counted as it runs, whatever it is called. */
static unsigned charge_for_branch(const rewriter_t *rewriter, const char *operands)
{
    char *callee = text_format("%.*s", (int)strcspn(operands, "@ \t"), operands),
         *label = text_format("\n%s:", callee);
    unsigned charge = instrument_flat_charge(callee);
    if (charge > 0 && strstr(rewriter->assembly, label))
        charge = 0;
    free(label);
    free(callee);
    return charge;
}

static bool is_name_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || (unsigned char)byte >= 0x80;
}

/* Whether an instruction, in lower case, has gs as a register or a prefix, or reaches its base. A
 * variable or a function may be called gs too, but then it is an operand. */
static bool uses_gs(const char *instruction, const char *mnemonic, bool is_branch)
{
    if (strstr(instruction, "rdgsbase") || strstr(instruction, "wrgsbase"))
        return true;
    for (const char *at = instruction; (at = strstr(at, "gs")); at += 2) {
        if ((at > instruction && is_name_byte(at[-1])) || is_name_byte(at[2]))
            continue;
        const char *before = at;
        while (before > instruction && isblank((unsigned char)before[-1]))
            before--;
        char previous = before > instruction ? before[-1] : ' ';
        char next = at[2 + strspn(at + 2, " \t")];
        bool is_operand = strchr(",$+-(*.", previous) || (next && strchr(",(+-@", next)) ||
                          (next == '.' && isdigit((unsigned char)at[3])) ||
                          (is_branch && at == after_word(mnemonic));
        if (previous == '%' || !is_operand)
            return true;
    }
    return false;
}

static bool take_instruction(rewriter_t *rewriter, const char *statement)
{
    text_printf(&rewriter->prefix, "%s ", statement);
    const char *whole = rewriter->prefix.bytes;
    char *lowered = memory_copy_string(whole);
    for (char *c = lowered; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    const char *mnemonic = lowered;
    while (is_listed(prefixes, mnemonic, strcspn(mnemonic, " \t")))
        mnemonic = after_word(mnemonic);
    const char *operands = whole + (after_word(mnemonic) - lowered);
    bool is_branch =
        starts_as_listed(branches, mnemonic) && !starts_as_listed(not_branches, mnemonic);
    bool is_repeat = mnemonic > lowered && strstr(lowered, "rep") &&
                     starts_as_listed(" movs stos cmps scas lods ", mnemonic);
    /* A jump to a label plus an offset could land inside an instruction. */
    bool taken = !(is_branch && *operands != '*' && strpbrk(operands, "+-")) &&
                 !is_listed(system_calls, mnemonic, strcspn(mnemonic, " \t$")) &&
                 !(HAS_GS && uses_gs(lowered, mnemonic, is_branch));
    if (*mnemonic) {
        unsigned instructions = 1 + (is_branch ? charge_for_branch(rewriter, operands) : 0);
        rewriter->length += instructions;
        if (rewriter->map)
            line_map_add(rewriter->map, instructions);
        if (is_branch || rewriter->length > MAX_RUN)
            end_run(rewriter);
        add_counting(rewriter, is_repeat ? BEFORE_REPEAT : "");
        text_printf(rewriter->out, "\t%s\n", whole);
        add_counting(rewriter, is_repeat ? AFTER_REPEAT : "");
        text_free(&rewriter->prefix);
    }
    free(lowered);
    return taken || refuse(rewriter, statement);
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
        if (!rewriter->map || !line_map_label(rewriter->map, statement, length))
            text_printf(rewriter->out, "%.*s:\n", (int)length, statement);
        statement += length + 1;
    }
    if (!*statement || (rewriter->map && line_map_directive(rewriter->map, statement)))
        return true;
    if (*statement == '.')
        return take_directive(rewriter, statement);
    /* Quotes, an equals sign and a colon after a space are other ways to write a label. */
    if (!rewriter->in_code || strpbrk(statement, "\"=") || *after_word(statement) == ':')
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

bool instrument(const char *assembly, line_map_t *map, text_t *out, text_t *cause)
{
    rewriter_t rewriter = {assembly, out, cause, .map = map, .in_code = true};
    rewriter.tally =
        tally_can_hide() ? units_label("%%gs:0") : units_label("%#x", TALLY_PLAIN_ADDRESS);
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
