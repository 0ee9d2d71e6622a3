# The recorder that `mdriver record` puts inside a program, and the witness that `mdriver try` does.
# Their build folder is laid out as PREFIX is, which harness/trace/recorder/library.c relies on.
#
# make bench-record       its slowdown beside heaptrack's and mtrace's, and its memory
# make bench-prediction   whether replay and try choose the same allocator for real programs
# make recorded-traces    record the real workloads in traces/ again

RECORDER = $(BUILD)/recorder
RECORDER_FILES = lib/mdriver/libmdriver-record.so lib/mdriver/libmdriver-record.a \
                 lib/mdriver/libmdriver-witness.so include/mdriver_record.h
RECORDER_BUILT = $(addprefix $(RECORDER)/,$(RECORDER_FILES))

# It goes into other people's programs, so it must need no run-time library of ours. Without
# -fno-builtin, a compiler may turn the code of calloc into a call of calloc.
uninstrumented = $(filter-out -fsanitize% -fno-sanitize% --coverage -fprofile% -ftest-coverage \
                              -pg -flto% -static% -pie,$(1))
RECORDER_CC = $(CC) $(LANGUAGE) -Wall -Wextra $(CPPFLAGS) $(call uninstrumented,$(CFLAGS)) \
              -fno-builtin -pthread
RECORDER_LDFLAGS = $(call uninstrumented,$(LDFLAGS))

.PHONY: install-recorder uninstall-recorder bench-record bench-prediction recorded-traces

all: $(RECORDER_BUILT)
test: $(RECORDER_BUILT) $(BUILD)/tests/record-subject $(BUILD)/tests/try-program
install: install-recorder
uninstall: uninstall-recorder
bench: bench-record

$(RECORDER)/%.o: tools/recorder/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(call on_terminal,making $@)
	$(Q)$(RECORDER_CC) -fPIC -fvisibility=hidden -MMD -MP -c -o $@ $<

$(RECORDER)/lib/mdriver/libmdriver-record.so: $(RECORDER)/core.o $(RECORDER)/preload.o $(RECORDER)/exec.o
$(RECORDER)/lib/mdriver/libmdriver-witness.so: $(RECORDER)/witness.o
$(filter %.so,$(RECORDER_BUILT)):
	@mkdir -p $(@D)
	@$(call on_terminal,making $@)
	$(Q)$(RECORDER_CC) $(RECORDER_LDFLAGS) -shared -Wl,-z,now -o $@ $^ -ldl

$(RECORDER)/lib/mdriver/libmdriver-record.a: $(patsubst %,$(RECORDER)/%.o,wrap renamed core linked)
	@mkdir -p $(@D)
	@$(call on_terminal,making $@)
	@rm -f $@
	@$(AR) rcs $@ $^

$(RECORDER)/include/mdriver_record.h: tools/recorder/mdriver_record.h
	@mkdir -p $(@D)
	@cp $< $@

$(BUILD)/tests/record-subject: tests/record/subject.c $(BUILD)/flags
$(BUILD)/tests/try-program: tests/try/program.c $(BUILD)/flags
$(BUILD)/tests/record-subject $(BUILD)/tests/try-program:
	@mkdir -p $(@D)
	@$(call on_terminal,making $@)
	$(Q)$(RECORDER_CC) $(RECORDER_LDFLAGS) -o $@ $(filter %.c,$^)

# The old files are removed first: a running program may have the library mapped.
install-recorder: $(RECORDER_BUILT)
	umask 022 && mkdir -p "$(DESTDIR)$(PREFIX)/lib/mdriver" "$(DESTDIR)$(PREFIX)/include"
	for file in $(RECORDER_FILES); do \
	    to="$(DESTDIR)$(PREFIX)/$$file"; \
	    rm -f "$$to" && cp "$(RECORDER)/$$file" "$$to" && chmod 644 "$$to" || exit 1; \
	done

uninstall-recorder:
	rm -rf "$(DESTDIR)$(PREFIX)/lib/mdriver" "$(DESTDIR)$(PREFIX)/include/mdriver_record.h"

bench-record: $(PROGRAM) $(RECORDER_BUILT) $(BUILD)/tests/record-subject
	@sh tools/bench/recorder.sh ./$(PROGRAM) $(BUILD)/tests/record-subject

bench-prediction: $(PROGRAM) $(RECORDER_BUILT) $(BUILD)/tests/try-program
	@sh tools/bench/prediction.sh ./$(PROGRAM) $(BUILD)/tests/try-program

recorded-traces: $(PROGRAM) $(RECORDER_BUILT)
	sh traces/recorded/record.sh ./$(PROGRAM) traces
