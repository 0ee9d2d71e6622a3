# make results         rebuild results/: the comparison and its pictures, best on an idle machine
# make test-browser    the HTML report in headless Chromium; CHROMIUM names the program
# make bench-pictures  the size and time targets for pictures; part of make bench

.PHONY: results test-browser bench-pictures

PICTURE_TOOLS := $(addprefix $(BUILD)/tools/pictures/,results bench)

$(PICTURE_TOOLS): %: %.o $(OBJECTS)
	@$(call on_terminal,making $@)
	$(Q)$(LINK) -o $@ $^ $(LIBS)

results: $(PROGRAM) $(BUILD)/tools/pictures/results
	@mkdir -p results
	$(BUILD)/tools/pictures/results results
	./$(PROGRAM) plot -m all -f traces/mixed.rep --kind heapmap -o results/heapmap.svg
	./$(PROGRAM) plot -m all -f traces/mixed.rep -o results/utilization.svg
	./$(PROGRAM) plot -m implicit-first,implicit-next,implicit-best -f traces/arrays.rep \
	    --kind heapmap -o results/fits.svg

test-browser: $(PROGRAM) $(TEST_PROGRAMS)
	@sh tests/browser/run.sh $(PROGRAM) $(BUILD)

# The small blocks of strings are the cheapest to check, so drawing weighs most there.
bench: bench-pictures
bench-pictures: $(PROGRAM) $(BUILD)/tools/pictures/bench
	@for pattern in mixed strings; do \
	    ./$(PROGRAM) gen $$pattern --ops 10000000 --live 10000 | \
	        $(BUILD)/tools/pictures/bench $$pattern swift || exit 1; \
	done
