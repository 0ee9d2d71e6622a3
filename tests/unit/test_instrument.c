/* What the counting accepts in a compiler's assembly, and what it will not be fooled by. */
#include "harness/subject/build/instrument.h"
#include "tests/unit/test.h"

#include <string.h>

static bool is_countable(const char *assembly)
{
    text_t out = {0}, cause = {0};
    bool countable = instrument(assembly, NULL, &out, &cause);
    text_free(&out);
    text_free(&cause);
    return countable;
}

TEST(what_compilers_write_can_be_counted)
{
    static const char *const accepted[] = {
        "\t.section .text.startup,\"ax\",@progbits\n\t.p2align 4,,10\nf: nop; ret\n",
        "\t.p2align 4, 0x90   \nf:\n\tret\n",
        "\t.section .rodata.str1.1,\"aMS\",@progbits,1\n\t.string \"a; b # \\\" /* c\"\n",
        "\t.data\n\t.p2align 3, 0x0\nx: .quad 1\n\t.text\n\tret\n",
        "\t.section .note.GNU-stack,\"\",@progbits\n",
        "# 12 \"mm.c\" 1\n",
        "\t.att_syntax\n\t.text\n\t.prefalign\t4, .Lfunc_end0, nop   \n",
        "\t.set alias, f\n\t.section .rodata\n\t.string \"%gs\"\n",
        "gs: call gs\n movl gs(%rip), %eax\n movl $gs, gs.0+4(%rip)\n addl gs.1(%rip), %eax\n",
        "movl flags(%rip), %eax\n movq %rax, gs\n jmp gs_done\n",
    };
    for (size_t i = 0; i < COUNT_OF(accepted); i++) {
        test_case("%s", accepted[i]);
        CHECK(is_countable(accepted[i]));
    }
}

TEST(code_that_could_hide_from_the_count_is_refused)
{
    static const char *const refused[] = {
        ".byte 0x90",
        "nop; .ascii \"a\"",
        ".balign 2, 0xc3",
        ".prefalign 4, end, 0xc3",
        ".prefalign 4, end, nop + 1",
        ".incbin \"code\"",
        ".include \"code.s\"",
        ".macro work",
        ".rept 9",
        ".if 0",
        ".att_syntax noprefix",
        ".intel_syntax",
        ".pushsection .text",
        ".section .mine\n.byte 0x90",
        ".data\nnop",
        ".section .data.mine,\"ax\"",
        ".section .mine,\"awx\"",
        ".section .mine,\"7\"",
        ".section .note.GNU-stack,\"x\",@progbits",
        "past = f + 1",
        "\"label\": nop",
        "nop /* ; */",
#ifdef __x86_64__
        "jmp f+1",
        "SYSCALL",
        "int $0x80",
        "movq $0, %gs:0",
        "movq $0, % GS:(%rax)",
        "gs movq $0, 0",
        "gs/movq $0, 0",
        "rex64 gs\nmovl $0, 0",
        "lock gs incq 0",
        "popq %gs",
        "rdgsbase %rax",
        "WRGSBASE %rax",
        ".set other, %gs",
#else
        "b f+4",
        "svc #0",
#endif
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        test_case("%s", refused[i]);
        CHECK(!is_countable(refused[i]));
    }
}

#ifdef __x86_64__
static bool adds(const char *assembly, const char *step)
{
    text_t out = {0}, cause = {0};
    bool found = instrument(assembly, NULL, &out, &cause) && strstr(text_string(&out), step);
    text_free(&out);
    return found;
}

TEST(a_library_function_has_its_charge_unless_the_allocator_defines_it)
{
    CHECK(adds("f:\n nop\n call log2\n", "leaq 62("));
    CHECK(adds("f:\n nop\n call log2\nlog2:\n ret\n", "leaq 2("));
}
#endif
