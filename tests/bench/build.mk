$(BUILD)/bench/simulate: $(addprefix $(BUILD)/obj/tests/,bench/simulate.o support/simulate.o support/random.o)
	@mkdir -p $(@D)
	$(call briefly,LD) $(LINK) $^ -lxxhash -o $@

$(BUILD)/bench/divsufsort_kasai: $(BUILD)/obj/tests/bench/divsufsort_kasai.o
	@mkdir -p $(@D)
	$(call briefly,LD) $(LINK) $^ -ldivsufsort -o $@

# `make bench FASTA='a.fa b.fa' BENCH='-m 128M'`; `make bench BENCH=--help` lists the options.
.PHONY: bench
bench: all $(BUILD)/bench/simulate $(BUILD)/bench/divsufsort_kasai
	$(PYTHON) tests/bench/compare.py --build $(BUILD) $(BENCH) $(FASTA)

pytest/bench: $(BUILD)/bench/divsufsort_kasai

.PHONY: bench-resume bench-ranks
bench-resume: all
	$(PYTHON) tests/bench/resume.py --build $(BUILD) $(FASTA) $(BENCH)

bench-ranks: all mpi
	$(PYTHON) tests/bench/ranks.py --build $(BUILD) $(FASTA) $(BENCH)
