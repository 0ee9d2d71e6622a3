# make bench-loop [COURSE_TRACES=DIR]   the timed loop against a bare one; DIR holds cmu and csapp
# make bench-compare                    how often a comparison is wrong
# make bench-scaling                    time and memory, up to 100 million requests
# make bench-whole COURSE_TRACES=DIR    a whole run on the courses' traces

.PHONY: bench-loop bench-compare bench-scaling bench-whole

$(BUILD)/tools/bench/loop $(BUILD)/tools/bench/compare: %: %.o $(OBJECTS)
	@echo 'link    $@'
	@$(LINK) -o $@ $^ $(LIBS)

bench: bench-loop bench-compare bench-scaling $(if $(COURSE_TRACES),bench-whole)

bench-loop: $(BUILD)/tools/bench/loop
	@$< $(if $(COURSE_TRACES),$(call quoted,$(COURSE_TRACES))/cmu/*.rep \
	    $(call quoted,$(COURSE_TRACES))/csapp/*.rep,traces/*.rep)

bench-compare: $(BUILD)/tools/bench/compare
	@$< segregated traces/random.rep
	@$< swift traces/strings.rep

bench-scaling: $(PROGRAM)
	@sh tools/bench/scaling.sh ./$(PROGRAM)

bench-whole: $(PROGRAM)
	@sh tools/bench/whole.sh ./$(PROGRAM) $(call quoted,$(COURSE_TRACES))
