# make test-compilers   build with the oldest and newest gcc and clang, and try each build from end
#                       to end. It needs micromamba, on x86-64. One of them: make test-gcc-oldest
# make test-aarch64     cross-build, and run tests under qemu-user. AARCH64_TESTS chooses the files
# make test-portability both
#
# Each builds afresh in a temporary folder, on one core, so -j runs them side by side.

# The packages of conda-forge. The oldest gcc comes with the oldest of all else.
TOOLCHAIN_gcc-oldest = gcc_impl_linux-64=7 sysroot_linux-64=2.17 binutils_impl_linux-64=2.31 make=4.2
TOOLCHAIN_gcc-newest = gcc_impl_linux-64 sysroot_linux-64 make
TOOLCHAIN_clang-oldest = clang=10
TOOLCHAIN_clang-newest = clang
COMPILER_TESTS = $(addprefix test-,gcc-oldest gcc-newest clang-oldest clang-newest)

# Scripts of tests/cli, and these two: smoke and unit-tests. All of them would take too long.
AARCH64_TESTS ?= smoke unit-tests checks cost diagnosis record try

.PHONY: test-portability test-compilers $(COMPILER_TESTS) test-aarch64 test-programs

test-portability: test-aarch64 test-compilers
test-compilers: $(COMPILER_TESTS)

$(COMPILER_TESTS): test-%: $(BUILD)/tests/json-get
	@sh tests/portability/compiler.sh $(BUILD) $(TOOLCHAIN_$*)

test-aarch64: $(BUILD)/tests/json-get $(BUILD)/tests/emulate
	@sh tests/portability/aarch64.sh $(BUILD) $(AARCH64_TESTS)

test-programs: all $(TEST_PROGRAMS) $(GRADING_HELPERS) $(ASSERTING_PROGRAMS) \
    $(BUILD)/tests/record-subject $(BUILD)/tests/try-program

$(BUILD)/tests/emulate: tests/portability/emulate.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) -Wall -Wextra -O1 -o $@ $<
