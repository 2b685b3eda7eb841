# `make fuzz` runs each libFuzzer target for FUZZ_SECONDS, and `make fuzz/fastx` runs one. Corpora
# stay in $(BUILD)/fuzz, and so does any input that fails.

FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ_TARGETS := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))

# Without the last macro, which only gcc defines by itself, the ledger would map buffers unguarded.
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
              -DSKX_INTAKE_BYTES=2048 -D__SANITIZE_ADDRESS__=1

.PHONY: fuzz fuzzers
fuzz:
	@scripts/packages.sh build fuzz
	@$(MAKE) $(ON_ALL_CORES) --output-sync $(addprefix fuzz/,$(FUZZ_TARGETS))

fuzzers:
	@$(MAKE) $(ON_ALL_CORES) $(addprefix $(BUILD)/fuzz/fuzz_,$(FUZZ_TARGETS)) BUILD=$(BUILD)/fuzz \
	    CC=$(FUZZ_CC) CFLAGS='$(FUZZ_FLAGS)'

FUZZ_SUPPORT := $(addprefix $(BUILD)/obj/tests/,fuzz/harness.o fuzz/mutant.o support/questions.o \
                                                support/random.o)
$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(FUZZ_SUPPORT) $(BUILD)/libskewdex.a
	$(call briefly,LD) $(LINK) -fsanitize=fuzzer $^ $(LIBS) -o $@

fuzz/%: fuzzers
	tests/fuzz/seed.sh $* $(BUILD)/fuzz/$*
	ASAN_OPTIONS=quarantine_size_mb=8 OMP_WAIT_POLICY=passive $(BUILD)/fuzz/fuzz_$* \
	    -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=20 -verbosity=0 -print_final_stats=1 \
	    -artifact_prefix=$(BUILD)/fuzz/$*- $(BUILD)/fuzz/$*
