# Two test programs whose allocators are built with their assertions on. The other unit tests, and
# ./mdriver, run the allocators as they ship.
#
#   allocator-tests   the unit tests that use a built-in, and those of the assertions themselves
#   mdriver-asserts   mdriver, with tests/allocators/best.c as one more built-in

ALLOCATOR_SOURCES := $(filter allocators/%,$(SOURCES))
ASSERTING := $(call objects,$(ALLOCATOR_SOURCES:%=asserts/%)) \
    $(filter-out $(call objects,$(ALLOCATOR_SOURCES)),$(OBJECTS))
HEAP_TESTS := $(shell grep -l tests/unit/heaps.h /dev/null $(wildcard tests/unit/*.c))
ASSERTING_PROGRAMS := $(addprefix $(BUILD)/tests/,allocator-tests mdriver-asserts)

test: $(ASSERTING_PROGRAMS)

$(BUILD)/tests/allocator-tests: $(ASSERTING) \
    $(call objects,tests/unit/main.c $(HEAP_TESTS) tests/allocators/test_assertions.c)
$(BUILD)/tests/mdriver-asserts: $(filter-out $(BUILD)/embedded.o,$(ASSERTING)) \
    $(BUILD)/asserts/embedded.o $(call objects,mdriver.c tests/allocators/best.c)
$(ASSERTING_PROGRAMS): $(BUILD)/sources
	@$(call on_terminal,making $@)
	$(Q)$(LINK) -o $@ $(filter %.o,$^) $(LIBS)

$(BUILD)/asserts/%.o: %.c $(BUILD)/flags
	@$(begin)
	$(Q)$(COMPILE) -DMDRIVER_ASSERTS -MMD -MP -c -o $@ $<

# --cost compiles a built-in from the source that the program carries.
$(BUILD)/asserts/embedded.o: $(BUILD)/embedded.o tests/allocators/best.c
	@mkdir -p $(@D)
	@sh tools/embed.sh $(BUILD) $(EMBEDDED) tests/allocators/best.c >$(@:.o=.c)
	@$(COMPILE) -c -o $@ $(@:.o=.c)

-include $(wildcard $(ALLOCATOR_SOURCES:%.c=$(BUILD)/asserts/%.d))
