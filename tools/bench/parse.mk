# make bench-parse [COURSE_TRACES=DIR]   trace_load against an fscanf loop; DIR holds cmu and csapp
# make bench-pattern                     filling and verifying payloads against memset and memcmp

.PHONY: bench-parse bench-pattern

$(BUILD)/tools/bench/parse $(BUILD)/tools/bench/pattern: %: %.o $(OBJECTS)
	@$(call on_terminal,making $@)
	$(Q)$(LINK) -o $@ $^ $(LIBS)

bench: bench-parse bench-pattern

bench-parse: $(PROGRAM) $(BUILD)/tools/bench/parse
	@sh tools/bench/parse.sh ./$(PROGRAM) $(BUILD)/tools/bench/parse $(call quoted,$(COURSE_TRACES))

bench-pattern: $(BUILD)/tools/bench/pattern
	@$<
