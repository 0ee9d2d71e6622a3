# make bench-loop [COURSE_TRACES=DIR]   the timed loop against a bare one; DIR holds cmu and csapp
# make bench-compare                    how often a comparison is wrong
# make bench-scaling                    time and memory, up to 100 million requests
# make bench-whole COURSE_TRACES=DIR    a student's whole run on DIR/csapp; SUBMISSION names the file
# make bench-recordings RECORDINGS=DIR  six fast allocators on long recordings; it needs the peers

SUBMISSION ?= tests/submissions/class/rover.c

.PHONY: bench-loop bench-compare bench-scaling bench-whole bench-recordings

$(BUILD)/tools/bench/loop $(BUILD)/tools/bench/compare: %: %.o $(OBJECTS)
	@$(call on_terminal,making $@)
	$(Q)$(LINK) -o $@ $^ $(LIBS)

bench: bench-loop bench-compare bench-scaling $(if $(COURSE_TRACES),bench-whole) \
    $(if $(RECORDINGS),bench-recordings)

bench-loop: $(BUILD)/tools/bench/loop
	@$< $(if $(COURSE_TRACES),$(call quoted,$(COURSE_TRACES))/cmu/*.rep \
	    $(call quoted,$(COURSE_TRACES))/csapp/*.rep,traces/*.rep)

bench-compare: $(BUILD)/tools/bench/compare
	@$< segregated traces/random.rep
	@$< swift traces/strings.rep

bench-scaling: $(PROGRAM)
	@sh tools/bench/scaling.sh ./$(PROGRAM)

bench-whole: $(PROGRAM)
	@sh tools/bench/whole.sh student ./$(PROGRAM) $(call quoted,$(COURSE_TRACES)/csapp) $(call quoted,$(SUBMISSION))

bench-recordings: $(PROGRAM)
	@sh tools/bench/whole.sh recordings ./$(PROGRAM) $(call quoted,$(RECORDINGS))
