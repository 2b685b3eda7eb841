$(BUILD)/bench/pack: $(BUILD)/obj/tests/bench/pack.o $(BUILD)/libskewdex.a
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -o $@

# `make bench-input FASTA='a.fa b.fa'`; `make bench-input BENCH=--help` lists the options.
.PHONY: bench-input
bench-input: all $(BUILD)/bench/simulate $(BUILD)/bench/pack
	$(PYTHON) tests/bench/input.py --build $(BUILD) $(BENCH) $(FASTA)
