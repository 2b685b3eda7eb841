# `make bench-matching FASTA=a.fa`; `make bench-matching BENCH=--help` lists the options.
.PHONY: bench-matching
bench-matching: all $(BUILD)/bench/simulate
	$(PYTHON) tests/bench/matching.py --build $(BUILD) $(BENCH) $(FASTA)
