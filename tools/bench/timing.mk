# make bench-loop [COURSE_TRACES=DIR]   the timed loop against a bare one; DIR holds cmu and csapp
# make bench-compare                    how often a comparison is wrong

.PHONY: bench-loop bench-compare

$(BUILD)/tools/bench/loop $(BUILD)/tools/bench/compare: %: %.o $(OBJECTS)
	@echo 'link    $@'
	@$(LINK) -o $@ $^ $(LIBS)

bench: bench-loop bench-compare

bench-loop: $(BUILD)/tools/bench/loop
	@$< $(if $(COURSE_TRACES),$(call quoted,$(COURSE_TRACES))/cmu/*.rep \
	    $(call quoted,$(COURSE_TRACES))/csapp/*.rep,traces/*.rep)

bench-compare: $(BUILD)/tools/bench/compare
	@$< segregated traces/random.rep
	@$< swift traces/strings.rep
