# The example, built as users would: from the public header alone, as C and as C++.
EXAMPLE_FLAGS = -Iinclude -Wall -Wextra -Wpedantic -Werror $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)

$(BUILD)/examples/%-static: examples/%.c $(BUILD)/libskewdex.a
	@mkdir -p $(@D)
	$(CC) -std=c99 $(EXAMPLE_FLAGS) $^ -fopenmp $(LIBS) -o $@

$(BUILD)/examples/%-shared: examples/%.c $(BUILD)/libskewdex.so
	@mkdir -p $(@D)
	$(CC) -std=c99 $(EXAMPLE_FLAGS) $< -L$(BUILD) -lskewdex -Wl,-rpath,$(abspath $(BUILD)) -o $@

$(BUILD)/examples/%-c++: examples/%.c $(BUILD)/libskewdex.so
	@mkdir -p $(@D)
	$(CXX) -std=c++11 $(EXAMPLE_FLAGS) -x c++ $< -L$(BUILD) -lskewdex -Wl,-rpath,$(abspath $(BUILD)) -o $@

pytest/library: $(addprefix $(BUILD)/examples/locate-,static shared c++)
