/* Reading a handout's Makefile and config.h. */
#include "tests/unit/test.h"

#include "harness/base/scratch.h"
#include "harness/subject/handout/handout.h"

#include <stdlib.h>
#include <string.h>

/* Its flags, level and width; then "+" if it is partial. Only "?" if it is in doubt. */
static char *compiled_with(const char *makefile)
{
    static const char included[] = "CFLAGS = -m32 -O2\n";
    text_t error = {0}, out = {0};
    compilation_t found;
    CHECK(scratch_open(&error) && scratch_write("Makefile", makefile, strlen(makefile), &error) &&
          scratch_write("flags.mk", included, strlen(included), &error));
    bool read = compilation_find(&found, scratch_folder(), "mm.c", &error);
    scratch_close();
    CHECK(read);
    for (size_t i = 0; i < found.flags.count; i++)
        text_printf(&out, "%s|", found.flags.items[i]);
    text_printf(&out, "%s %u%s", found.level ? found.level : "", found.bits,
                found.is_partial ? "+" : "");
    if (found.doubt) {
        text_free(&out);
        text_add(&out, "?");
    }
    compilation_free(&found);
    return text_take(&out);
}

#define DRIVER "mdriver: mdriver.o mm.o\n"

static const char *const makefiles[][2] = {
    {"CFLAGS = -m32 -O2\n" DRIVER, "-O2 32"},
    {DRIVER, " 0"},
    {"all:\n\t@gcc -m32 -O2 -o mdriver mdriver.c mm.c\n", "-O2 32"},
    {"all: ; cd . && gcc-12 -m32 -O1 *.c; gcc -O3 other.c\n", "-O1 32"},
    {"SRCS = mdriver.c mm.c\nmdriver: $(SRCS)\n\t$(CC) -m32 -O2 $(SRCS) -o $@\n", "-O2 32"},
    {"lab: $(wildcard *.c)\n\t$(CC) -m32 -O2 $^ -o $@\n", "-O2 32"},
    {"CFLAGS = -O1\nLDFLAGS = -m32\nmdriver: mm.c\n", "-O1 32"},
    {"S = mm.c\nCFLAGS = -O1\nmdriver: $(S:.c=.o)\n", "-O1 0"},
    {"all: $(addprefix b/,$(patsubst %.c,%.o,mm.c))\n%.o: %.c\n\tcc -O1 $<\n"
     "b/%.o: %.c | b\n\tcc -O2 $<\nb:\n",
     "-O2 0"},
    {DRIVER ".c.o:\n\tcc -O1 -c $*.c\n", "-O1 0"},
    {DRIVER "%.o: %.s\n\tas $<\n%.o: %.c\n\tcc -O1 -c $<\n", "-O1 0"},
    {DRIVER "mdriver.o mm.o: %.o: %.c\n\t$(CC) -m32 -O2 -c $<\n", "-O2 32"},
    {DRIVER "mm.o: mm.h\nmm.o: mm.c\n\tclang-format -i $<\n\tcc -MM -O1 $<\n\tcc -O2 $< # -m32\n",
     "-O2 0"},
    {"define build\necho $<\ncc -O2 $<\nendef\n" DRIVER "mm.o: mm.c\n\t$(build)\n", "-O2 0"},

    {"all: fast\nfast: CFLAGS += -O2\nfast: mdriver\n" DRIVER "%.o: CFLAGS += -m32\n", "-O2 32"},
    {"all: other mdriver\nother: CFLAGS = -O1\nother: mdriver.o\n" DRIVER, " 0"},
    {"debug: CFLAGS = -Og\ndebug: mdriver\nfast: CFLAGS = -O3\nfast: mdriver\n" DRIVER
     ".DEFAULT_GOAL := fast\n",
     "-O3 0"},
    {"debug: CFLAGS = -Og\n" DRIVER "debug: mdriver\n", " 0"},
    {"all: debug mdriver\ndebug: mm.c\n\tcc -Og mm.c\nCFLAGS = -O2\n" DRIVER, "-O2 0"},
    {"help:\n\t@echo gcc mm.c\nCFLAGS = -O2\n" DRIVER, "-O2 0"},
    {"A = -O1\nCFLAGS := -DA\nCFLAGS += $(A)\nA = -O2\nCFLAGS ?= -O3\n" DRIVER, "-DA|-O1 0"},
    {"override CFLAGS = -O1\nCFLAGS = -O2\n" DRIVER, "-O1 0"},

    {"CFLAGS = -DA='\"a b\"' -DB=\\\"b\\\" \"-DC=(1 << 3)\" -D 'D=x;y'\n" DRIVER,
     "-DA=\"a b\"|-DB=\"b\"|-DC=(1 << 3)|-DD=x;y| 0"},

    {"include flags.mk\n-include none.mk mm.d\n" DRIVER, "-O2 32"},
    {"include none.mk\nCFLAGS += -O1\n" DRIVER, "-O1 0+"},
    {"-include ../flags.mk\n" DRIVER, " 0+"},
    {"CFLAGS = -O1 $(shell cat flags)\n" DRIVER, "-O1 0+"},
    {"CFLAGS = -O1 `cat flags`\n" DRIVER, "-O1 0+"},
    {"CC = $(shell which gcc)\nCFLAGS = -O1\n" DRIVER, "-O1 0"},

    {"ifeq ($(shell uname -s), Linux)\nCFLAGS = -m32\nelse\nCFLAGS = -O1\nendif\n" DRIVER, " 32"},
    {"OS := $(shell uname)\nifneq \"$(OS)\" \"Darwin\"\nCFLAGS = -m32\nendif\n" DRIVER, " 32"},
    {"ifeq ($(shell hostname),lab)\nCC = clang\nendif\nCFLAGS = -O2\n" DRIVER, "-O2 0"},
    {"ifeq ($(shell hostname),lab)\nCFLAGS = -m32\nendif\n" DRIVER, "?"},
    {"ifneq ($(wildcard /a),)\nifeq ($(shell b),)\nCFLAGS = -m32\nendif\nendif\n" DRIVER, "?"},

    {"", "?"},
    {"CFLAGS = -O2\n", "?"},
    {"all:\n\t$(MAKE) mdriver CFLAGS=-m32\n" DRIVER, "?"},
    {"mdriver: $(shell ls *.c)\n\tcc $^\n", "?"},
    {"a: b\nb: a\n", "?"},
    {"A = $(A) $(A) $(A)\nCFLAGS = $(A)\n" DRIVER, "?"},
};

TEST(a_makefile_gives_the_flags_that_make_would_or_admits_that_it_cannot)
{
    for (size_t i = 0; i < COUNT_OF(makefiles); i++) {
        test_case("%s", makefiles[i][0]);
        char *found = compiled_with(makefiles[i][0]);
        CHECK_TEXT(found, makefiles[i][1]);
        free(found);
    }
}

TEST(sizes_and_predefined_macros_follow_the_width)
{
    static const struct {
        const char *text;
        double values[2]; /* at 32 and 64 bits; -1 for an error */
    } cases[] = {
        {"sizeof(size_t)", {4, 8}},
        {"2 * sizeof (void *)", {8, 16}},
        {"sizeof(struct block*)", {4, 8}},
        {"sizeof(double)", {8, 8}},
        {"sizeof(unsigned long int)", {4, 8}},
        {"sizeof(long long)", {8, 8}},
        {"sizeof(long double)", {12, 16}},
        {"sizeof(unsigned char) + sizeof(uint32_t) + sizeof(uintptr_t)", {9, 13}},
        {"_Alignof(max_align_t) + _Alignof(double)", {20, 24}},
        {"(sizeof(long) == 8 ? 16 : 8)", {8, 16}},
        {"sizeof(struct block)", {-1, -1}},
        {"sizeof(int[2])", {-1, -1}},
        {"sizeof", {-1, -1}},
        {"1 ? 2", {-1, -1}},
        {"defined __i386__", {1, 0}},
        {"defined(__x86_64__) + defined(__aarch64__) + defined(__LP64__)", {0, 2}},
        {"__linux__ + defined(__APPLE__)", {1, 1}},
        {"__WORDSIZE + __SIZEOF_LONG__", {36, 72}},
        {"UINTPTR_MAX > 0xffffffff", {0, 1}},
    };
    for (size_t wide = 0; wide < 2; wide++) {
        definitions_t macros = {0};
        target_predefine(&macros, wide ? 64 : 32);
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            test_case("%s at %d bits", cases[i].text, wide ? 64 : 32);
            double value;
            if (!macros_evaluate(&macros, cases[i].text, &value))
                value = -1;
            CHECK(value == cases[i].values[wide]);
        }
        definitions_free(&macros);
    }
}
