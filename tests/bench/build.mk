$(BUILD)/bench/simulate: $(patsubst %,$(BUILD)/obj/tests/%.o,bench/simulate support/simulate support/random)
	@mkdir -p $(@D)
	$(LINK) $^ -lxxhash -o $@
