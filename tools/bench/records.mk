# make bench-records COURSE_TRACES=DIR [PEER=LIBRARY]   tight and swift against their targets
#
# The courses' traces are not shipped, so `make bench` includes this only if COURSE_TRACES is set.

PEER ?= libmimalloc.so.2

.PHONY: bench-records

bench-records: $(PROGRAM)
	@sh tools/bench/records.sh ./$(PROGRAM) $(call quoted,$(COURSE_TRACES)) $(call quoted,$(PEER))

bench: $(if $(COURSE_TRACES),bench-records)
