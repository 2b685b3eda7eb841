# `make races` runs the tests under ThreadSanitizer, and RACED=unit/test_sorter one of them. It takes
# clang, whose libomp tells ThreadSanitizer of OpenMP's synchronisation through Archer.

RACES_CC ?= clang
RACED ?= check

# Before clang 18, ThreadSanitizer cannot start under the widest address randomisation.
FIXED_ADDRESSES = $(shell setarch -R true 2>/dev/null && echo setarch -R)

.PHONY: races race-canary
races:
	TSAN_OPTIONS=exitcode=99:halt_on_error=1:ignore_noninstrumented_modules=1:allocator_may_return_null=1:atexit_sleep_ms=0:use_madv_dontdump=0 \
	SKEWDEX_SANITIZED=thread $(FIXED_ADDRESSES) $(MAKE) $(ON_ALL_CORES) --output-sync race-canary $(RACED) \
	    BUILD=$(BUILD)/races CC=$(RACES_CC) CXX=$(RACES_CC)++ CFLAGS='-O1 -gline-tables-only -fsanitize=thread'

$(BUILD)/canary: $(BUILD)/obj/tests/races/canary.o
	$(call briefly,LD) $(LINK) $^ -o $@

race-canary: $(BUILD)/canary
	$<
	$< race 2>&1 | grep 'WARNING: ThreadSanitizer: data race'
