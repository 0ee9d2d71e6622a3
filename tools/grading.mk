# make test-bundles                   build and run each platform's autograder; it needs unzip
# make bench-cost                     how well the count of instructions ranks the built-ins;
#                                     BENCH_COST_OPTIONS chooses other traces, or adds allocators
# make bench-class COURSE_TRACES=DIR  the time to grade 300 students on the traces in DIR/csapp
# make bench-load COURSE_TRACES=DIR   the same grades on an idle machine and a busy one
#
# The courses' traces are not shipped, so `make bench` has the last two only if COURSE_TRACES is set.

GRADING_HELPERS := $(addprefix $(BUILD)/tests/,loopback without pack)

.PHONY: test-bundles bench-cost bench-class bench-load

test: $(GRADING_HELPERS)
bench: bench-cost $(if $(COURSE_TRACES),bench-class bench-load)

# They run inside the sandbox, so CFLAGS, which may ask for a sanitizer, are not for them.
$(GRADING_HELPERS): $(BUILD)/tests/%: tests/grading/%.c $(BUILD)/flags
	@mkdir -p $(@D)
	@$(call on_terminal,making $@)
	$(Q)$(CC) $(LANGUAGE) -Wall -Wextra -O1 -o $@ $<
$(BUILD)/tests/pack: tests/grading/packer.h

test-bundles: $(PROGRAM) $(BUILD)/tests/json-get $(BUILD)/tests/pack
	@sh tests/grading/bundles.sh $(PROGRAM) $(BUILD)

bench-cost: $(PROGRAM)
	@sh tools/bench/cost.sh ./$(PROGRAM) $(BENCH_COST_OPTIONS)

bench-class bench-load: bench-%: $(PROGRAM)
	@sh tools/bench/class.sh $* ./$(PROGRAM) $(call quoted,$(COURSE_TRACES)/csapp)
