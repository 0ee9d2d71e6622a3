# make bench-records COURSE_TRACES=DIR [RECORDINGS=DIR]   tight and swift against their targets
#
# The courses' traces are not shipped, so `make bench` includes this only if COURSE_TRACES is set.
# RECORDINGS is a folder of traces from `mdriver record`. PEER lists what swift must keep up with.

PEER ?= mimalloc,tcmalloc,jemalloc

.PHONY: bench-records

bench-records: $(PROGRAM)
	@sh tools/bench/records.sh ./$(PROGRAM) $(call quoted,$(COURSE_TRACES)) $(call quoted,$(PEER)) \
	    $(call quoted,$(RECORDINGS))

bench: $(if $(COURSE_TRACES),bench-records)
