# `make fuzz` runs each libFuzzer target for FUZZ_SECONDS, and `make fuzz/fastx` runs one. Corpora
# stay in $(BUILD)/fuzz, and so does any input that fails.

FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
              -DSKX_INTAKE_BYTES=2048
FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZED_SOURCES := $(wildcard io/seq/*.c) io/cpu.c io/error.c io/ledger.c tests/fuzz/harness.c

.PHONY: fuzz
fuzz:
	@scripts/packages.sh build fuzz
	@$(MAKE) $(ON_ALL_CORES) --output-sync $(addprefix fuzz/,$(FUZZ_TARGETS))

# Without the macro, which only gcc defines by itself, the ledger would map buffers unguarded.
$(BUILD)/fuzz/fuzz_%: tests/fuzz/fuzz_%.c $(FUZZED_SOURCES) $(wildcard io/*.h io/seq/*.h)
	@mkdir -p $(@D)
	$(FUZZ_CC) $(filter-out -fopenmp,$(LANGUAGE)) -D__SANITIZE_ADDRESS__=1 $(CPPFLAGS) $(FUZZ_FLAGS) \
	    $(filter %.c,$^) $(LDFLAGS) $(LIBS) -o $@

fuzz/%: $(BUILD)/fuzz/fuzz_%
	tests/fuzz/seed.sh $* $(BUILD)/fuzz/$*
	ASAN_OPTIONS=quarantine_size_mb=8 \
	$< -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=20 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=$(BUILD)/fuzz/$*- $(BUILD)/fuzz/$*
