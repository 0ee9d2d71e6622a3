# make            build ./mdriver
# make run        compare the built-in allocators on the shipped traces
# make test       the test suite; ONLY=word picks the files whose names hold the word, and FULL=1
#                 adds the slow tests
# make install    into PREFIX, under DESTDIR; make uninstall takes it out again
# V=1 shows each command of the build.
# Other targets, such as those for developers, are in the .mk files under tools/.

PREFIX ?= /usr/local
CFLAGS ?= -O2
BUILD = build
PROGRAM = mdriver

# The usual targets use every core, unless -j says otherwise.
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter-out all run test install mdriver,$(MAKECMDGOALS))$(word 2,$(MAKECMDGOALS)),0)
MAKEFLAGS += -j$(shell nproc 2>/dev/null || echo 1)
endif

LANGUAGE = -std=c11 -D_GNU_SOURCE -I.
COMPILE = $(CC) $(LANGUAGE) -pipe -Wall -Wextra $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)
LIBS = $(LDLIBS) -lm -ldl -pthread

# Without V=1 the build's progress is one line, which a terminal redraws and a log leaves out.
Q = $(if $(filter 1,$(V)),,@)
on_terminal = $(if $(Q),{ [ ! -t 1 ] || [ "$${TERM-}" = dumb ] || printf '\r%.79s\033[K\r' '$(1)'; },:)

objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
HARNESS := $(sort $(wildcard harness/*/*.c harness/*/*/*.c))
SOURCES := memlib.c $(filter-out harness/runner/submission/% harness/runner/preload/%,$(HARNESS)) \
    $(sort $(wildcard allocators/*.c allocators/*/*.c))
PRELOAD_SOURCES := $(filter harness/runner/preload/%,$(HARNESS))
RUNNER_SOURCES := memlib.c $(filter-out $(PRELOAD_SOURCES),$(filter harness/runner/%,$(HARNESS)))
# The default CFLAGS allow two savings of time: the runner is compiled once for both its uses, and
# the folders whose speed does not matter are not optimized.
COLD = cli grade subject subject/build subject/handout evaluate/explain evaluate/stress output output/heap \
    output/advice evaluate/try
REUSED := $(if $(filter file,$(origin CFLAGS)),$(filter $(RUNNER_SOURCES),$(SOURCES)))
# Allocators register themselves, so objects are linked directly: an archive would drop them.
OBJECTS := $(call objects,$(filter-out $(REUSED),$(SOURCES)) $(REUSED:%=runner/%)) $(BUILD)/embedded.o
EMBEDDED := $(sort Makefile LICENSE tools/embed.sh $(wildcard mdriver.c memlib*.[ch] courses/*/* allocators/*.[ch] \
    allocators/*/*.[ch] harness/*/*.[ch] harness/*/*/*.[ch] harness/*/assets/* harness/*/*/assets/*)) \
    $(BUILD)/runner.o $(BUILD)/preload.o
UNIT_OBJECTS := $(call objects,$(sort $(wildcard tests/unit/*.c)))
BROKEN_OBJECTS := $(call objects,$(sort $(wildcard tests/broken/*.c)))
TEST_PROGRAMS := $(addprefix $(BUILD)/tests/,unit-tests mdriver-broken json-get on-terminal)

.PHONY: all run test install uninstall clean FORCE
.DELETE_ON_ERROR:

all: $(PROGRAM)
	@$(call on_terminal,)

run: all
	@./$(PROGRAM) -m all -l
	@printf '%s\n' '' 'Next, try:' \
	    '  ./$(PROGRAM) new lab                  write lab/mm.c, an allocator to start from' \
	    '  ./$(PROGRAM) -m lab/mm.c              test it, and get its score' \
	    '  ./$(PROGRAM) report -o report.html    charts, and a heap explorer' \
	    '  ./$(PROGRAM) --help                   examples, options and the other commands'

test: $(PROGRAM) $(TEST_PROGRAMS)
	@$(call on_terminal,)
	@CC='$(CC)' MAKE='$(MAKE)' sh tests/run.sh $(PROGRAM) $(BUILD) $(ONLY)

$(PROGRAM): $(BUILD)/mdriver.o $(OBJECTS)
$(BUILD)/tests/unit-tests: $(UNIT_OBJECTS) $(OBJECTS)
$(BUILD)/tests/mdriver-broken: $(BUILD)/mdriver.o $(OBJECTS) $(BROKEN_OBJECTS)
$(BUILD)/tests/json-get: $(BUILD)/tests/json_get.o
$(BUILD)/tests/on-terminal: $(BUILD)/tests/on_terminal.o
$(PROGRAM) $(TEST_PROGRAMS): $(BUILD)/sources
	$(Q)$(LINK) -o $@ $(filter %.o,$^) $(LIBS)

begin = { [ -d $(@D) ] || mkdir -p $(@D); } && $(call on_terminal,compiling $<)
$(BUILD)/%.o: %.c $(BUILD)/flags
	@$(begin)
	$(Q)$(COMPILE) $(TUNING) -MMD -MP -c -o $@ $<

# Or a design's speed would depend on the size of whatever is linked before it.
$(BUILD)/allocators/%.o: TUNING = -falign-functions=64
ifeq ($(origin CFLAGS),file)
$(call objects,$(wildcard $(COLD:%=harness/%/*.c))): TUNING = -O0
$(UNIT_OBJECTS): TUNING = -Og
endif

# The first is linked with each submission when mdriver runs, and both make a shared library for
# `try`. So CFLAGS, which may ask for libraries of their own, are not for them. Without -fno-builtin,
# a compiler may turn the code of calloc into a call of calloc.
$(BUILD)/runner/harness/runner/preload/%.o: TUNING = -fno-builtin
$(BUILD)/runner.o: $(RUNNER_SOURCES:%.c=$(BUILD)/runner/%.o)
$(BUILD)/preload.o: $(PRELOAD_SOURCES:%.c=$(BUILD)/runner/%.o)
$(BUILD)/runner.o $(BUILD)/preload.o:
	$(Q)$(CC) -r -nostdlib -o $@ $^
$(BUILD)/runner/%.o: %.c $(BUILD)/flags
	@$(begin)
	$(Q)$(CC) $(LANGUAGE) $(CPPFLAGS) -pipe -Wall -Wextra -O2 -fPIC -fvisibility=hidden $(TUNING) -fasynchronous-unwind-tables -MMD -MP -c -o $@ $<

$(BUILD)/embedded.o: $(EMBEDDED) tools/embed.sh $(BUILD)/flags $(BUILD)/sources
	@sh tools/embed.sh $(BUILD) $(EMBEDDED) >$(@:.o=.c)
	$(Q)$(COMPILE) -c -o $@ $(@:.o=.c)

# These two files change only when their text does: other flags, or a source file less.
quoted = '$(subst ','\'',$(1))'
remember = mkdir -p $(@D); echo $(call quoted,$(1)) | cmp -s - $@ || echo $(call quoted,$(1)) >$@
$(BUILD)/flags: FORCE
	@$(call remember,$(COMPILE) $(LINK) $(LIBS))
$(BUILD)/sources: FORCE
	@$(call remember,$(SOURCES) $(EMBEDDED))

BIN = $(DESTDIR)$(PREFIX)/bin
SHARE = $(DESTDIR)$(PREFIX)/share
# What `mdriver help --format` writes, and where under share/ it is looked for.
GENERATED = man:man/man1/mdriver.1 bash:bash-completion/completions/mdriver \
    zsh:zsh/site-functions/_mdriver fish:fish/vendor_completions.d/mdriver.fish

install: $(PROGRAM)
	@$(call on_terminal,)
	rm -rf "$(SHARE)/mdriver/traces" "$(SHARE)/mdriver/courses" "$(SHARE)/doc/mdriver"
	umask 022 && mkdir -p "$(BIN)" "$(SHARE)/mdriver" "$(SHARE)/doc/mdriver"
	cp -R traces $(wildcard courses) "$(SHARE)/mdriver"
	for each in $(wildcard LICENSE *.md docs results); do cp -R $$each "$(SHARE)/doc/mdriver" || exit; done
	chmod -R u=rwX,go=rX "$(SHARE)/mdriver" "$(SHARE)/doc/mdriver"
	rm -f "$(BIN)/mdriver"
	cp $(PROGRAM) "$(BIN)/mdriver"
	chmod 755 "$(BIN)/mdriver"
	umask 022 && for each in $(GENERATED); do file="$(SHARE)/$${each#*:}"; \
	    mkdir -p "$${file%/*}" && "$(BIN)/mdriver" help --format "$${each%%:*}" >"$$file" || exit; done

uninstall:
	rm -rf "$(BIN)/mdriver" "$(SHARE)/mdriver" "$(SHARE)/doc/mdriver"
	for each in $(GENERATED); do rm -f "$(SHARE)/$${each#*:}"; done

clean:
	rm -rf $(BUILD) $(PROGRAM)

-include $(sort $(wildcard tools/*.mk tools/*/*.mk))
-include $(wildcard $(addprefix $(BUILD)/,*.d */*.d */*/*.d */*/*/*.d */*/*/*/*.d))
