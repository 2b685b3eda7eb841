$(BUILD)/bench/query_rates: tests/bench/query_rates.cpp $(BUILD)/libskewdex.a
	@mkdir -p $(@D)
	$(CXX) -std=c++14 -O3 -g -march=native -DNDEBUG -Wall -Wextra -Iinclude $(CPPFLAGS) $(LDFLAGS) $^ \
	    -fopenmp $(LIBS) -lsdsl -ldivsufsort -ldivsufsort64 -o $@

# `make bench-queries FASTA=a.fa`; `make bench-queries BENCH=--help` lists the options.
.PHONY: bench-queries
bench-queries: all $(BUILD)/bench/simulate $(BUILD)/bench/query_rates
	$(PYTHON) tests/bench/queries.py --build $(BUILD) $(BENCH) $(FASTA)
