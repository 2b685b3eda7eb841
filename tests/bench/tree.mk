# `make bench-tree FASTA=a.fa`; `make bench-tree BENCH=--help` lists the options.
.PHONY: bench-tree
bench-tree: all $(BUILD)/bench/simulate
	$(PYTHON) tests/bench/tree.py --build $(BUILD) $(BENCH) $(FASTA)
