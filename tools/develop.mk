# Targets for developers. They need tools that users do not; .ci/run installs those.
#
# make lint       formatting, layers, clang-tidy, shellcheck, and strict warnings from gcc and clang
# make format     reformat the C
# make sanitize   the tests, with every ASSERT on, under the address and undefined-behaviour sanitizers
# make fuzz       the readers of traces and archives under libFuzzer, for FUZZ_SECONDS each
# make bench      the speed and memory targets
# make traces     make the shipped traces again

CLANG ?= clang
FUZZ_SECONDS ?= 120

ALL_C := $(sort $(wildcard *.[ch] $(foreach folder,allocators courses harness tests tools, \
                                    $(folder)/*.[ch] $(folder)/*/*.[ch] $(folder)/*/*/*.[ch])))
# These fixtures are wrong on purpose, or as careless as students' files are.
SOUND_C := $(filter-out tests/broken/% tests/peers/% tests/release/% tests/submissions/% tests/try/faulty.c,$(filter %.c,$(ALL_C)))
SCRIPTS := .ci/run $(wildcard tests/*.sh tests/*/*.sh tools/*.sh tools/*/*.sh traces/*/*.sh harness/*/assets/*.sh)
STRICT = -Werror -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wformat=2 -Wundef -Wvla \
         -Wstrict-prototypes -Wmissing-prototypes -Wwrite-strings -Wcast-qual

.PHONY: lint lint-format lint-layers lint-scripts format sanitize fuzz bench traces

lint: lint-format lint-layers lint-scripts $(patsubst %.c,$(BUILD)/lint/%.ok,$(SOUND_C))

lint-format:
	@clang-format --dry-run --Werror $(ALL_C)

lint-layers:
	@sh tools/check-layers.sh

lint-scripts:
	@shellcheck -x $(SCRIPTS)

# Starters and glue are compiled as a submission is.
$(BUILD)/lint/courses/%.ok: LANGUAGE += -DDRIVER -iquote courses/$(if $(filter courses/u%,$<),csapp,cmu) -iquote courses/common
$(BUILD)/lint/%.ok: %.c .clang-tidy tools/develop.mk
	@mkdir -p $(@D)
	@echo 'lint    $<'
	@gcc $(LANGUAGE) $(STRICT) -O2 -MMD -MP -MT $@ -MF $(@:.ok=.d) -S -o /dev/null $<
	@$(CLANG) $(LANGUAGE) $(STRICT) -fsyntax-only $<
	@clang-tidy --quiet $< -- $(LANGUAGE) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@
-include $(wildcard $(addprefix $(BUILD)/lint/,*.d */*.d */*/*.d */*/*/*.d))

format:
	@clang-format -i $(ALL_C)

SANITIZE = -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

sanitize:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/sanitize PROGRAM=$(BUILD)/sanitize/mdriver \
	    CFLAGS='$(SANITIZE)' CPPFLAGS=-DMDRIVER_ASSERTS test

# conf.c needs the embedded files, and no fuzzed reader needs it.
FUZZ_BASE := $(filter-out %/conf.c,$(wildcard harness/base/*.c))

fuzz: $(BUILD)/tests/pack
	mkdir -p $(BUILD)/fuzz/corpus
	$(CLANG) $(LANGUAGE) $(SANITIZE) -fsanitize=fuzzer -o $(BUILD)/fuzz/fuzz-trace \
	    tests/fuzz/fuzz_trace.c $(FUZZ_BASE) $(wildcard harness/trace/*.c) -lm
	$(BUILD)/fuzz/fuzz-trace -max_total_time=$(FUZZ_SECONDS) -max_len=2048 \
	    -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/corpus traces/learn
	mkdir -p $(BUILD)/fuzz/archives
	for kind in zip tar tgz; do \
	    ls traces/learn/[12]* | $(BUILD)/tests/pack $$kind >$(BUILD)/fuzz/archives/seed.$$kind; done
	$(CLANG) $(LANGUAGE) $(SANITIZE) -fsanitize=fuzzer -o $(BUILD)/fuzz/fuzz-archive \
	    tests/fuzz/fuzz_archive.c $(FUZZ_BASE) $(wildcard harness/grade/archive/*.c) -lm
	$(BUILD)/fuzz/fuzz-archive -max_total_time=$(FUZZ_SECONDS) -max_len=8192 \
	    -artifact_prefix=$(BUILD)/fuzz/ $(BUILD)/fuzz/archives

# Each benchmark adds itself to this. They must not run side by side.
bench:
ifneq ($(filter bench%,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

traces: $(PROGRAM)
	cd traces && PATH="$(CURDIR):$$PATH" sh -e recipes.txt
