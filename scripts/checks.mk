# Tests and linters. `make test` installs what it needs; the other targets here do not.

UNIT_TESTS := $(patsubst tests/unit/%.c,%,$(wildcard tests/unit/test_*.c))
PYTEST_FOLDERS := $(patsubst tests/%/,%,$(sort $(dir $(wildcard tests/*/test_*.py))))

tree = $(sort $(shell find $(wildcard .ci include io index builder tools examples scripts tests) \
                           -name build -prune -o -name '$(1)' -print))
C_SOURCES = $(call tree,*.c)
FORMATTED = $(call tree,*.[ch]) $(call tree,*.cpp)
PYTHON_SOURCES = $(filter-out tests/%,$(call tree,*.py)) \
                 $(filter-out tests/bench/test_%,$(wildcard tests/bench/*.py))

.PHONY: test check unit-tests sanitize faults aarch64 everything optional-code
.PHONY: lint format format-check tidy flake8 mypy shellcheck

test:
	@scripts/packages.sh build test
	@$(MAKE) $(ON_ALL_CORES) --output-sync check
	@echo All tests passed.

# tests/release compiles the project anew several times, and tests/mpi needs MPI: they are left to
# `make pytest/release` and `make pytest/mpi`. Python cannot load a sanitized library.
LEFT_OUT := release mpi $(if $(SKEWDEX_SANITIZED),python)
# The program comes first, so that tests/cli, which takes longest, does not start last.
check: all $(BUILD)/bench/simulate
	@$(MAKE) --no-print-directory pytest/cli \
	    $(addprefix pytest/,$(filter-out cli $(LEFT_OUT),$(PYTEST_FOLDERS))) unit-tests
unit-tests: $(addprefix unit/,$(UNIT_TESTS))

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT_OBJECTS) $(BUILD)/libskewdex.a
	@mkdir -p $(@D)
	$(call briefly,LD) $(LINK) $^ $(LIBS) -lcmocka -ldivsufsort -o $@

# Tests run side by side, so a thread that waits must not spin.
unit/% pytest/%: export OMP_WAIT_POLICY = passive

# `make unit/test_limits` runs one program, `make pytest/cli` one folder, and
# `make pytest/cli/test_find.py` one file.
unit/%: $(BUILD)/tests/%
	$<

pytest/%: all $(BUILD)/bench/simulate
	SKEWDEX=$(abspath $(BUILD))/skewdex $(PYTHON) -m pytest -q -p no:cacheprovider tests/$* $(PYTEST_FLAGS)

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
SANITIZED ?= check

# A finding exits with 99, which no test can take for skewdex's own failure. Tests that measure
# memory stand aside when SKEWDEX_SANITIZED is set.
sanitize:
	ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1 \
	SKEWDEX_SANITIZED=1 $(MAKE) $(ON_ALL_CORES) --output-sync $(SANITIZED) BUILD=$(BUILD)/sanitize CFLAGS='-O1 -g1 $(SANITIZERS)'

# Fails every call of a build in turn, where `make test` fails a sample.
faults: $(BUILD)/tests/test_faults
	SKEWDEX_EVERY_FAULT=1 OMP_WAIT_POLICY=passive $<

# Static, so that qemu needs no loader or libraries of that architecture.
AARCH64_CC ?= aarch64-linux-gnu-gcc
aarch64:
	@$(MAKE) $(ON_ALL_CORES) $(BUILD)/aarch64/skewdex BUILD=$(BUILD)/aarch64 CC=$(AARCH64_CC) \
	    LDFLAGS=-static URING=0 ISAL=0
	@SKEWDEX_AARCH64=$(abspath $(BUILD))/aarch64/skewdex $(MAKE) $(ON_ALL_CORES) \
	    pytest/cli/test_processors.py PYTEST_FLAGS='-k aarch64'

# Compiles every C file, whether or not anything links it.
everything: all $(patsubst %.c,$(BUILD)/obj/%.o,$(C_SOURCES))

# Compiles the files that depend on which optional libraries there are.
optional-code: $(patsubst %.c,$(BUILD)/obj/%.o,$(shell grep -l SKX_HAVE_ $(C_SOURCES)))

lint: format-check flake8 mypy shellcheck tidy

format:
	@clang-format -i $(FORMATTED)

format-check:
	@clang-format --dry-run --Werror $(FORMATTED)

tidy: $(addprefix tidy/,$(C_SOURCES))

# `make tidy/io/limits.c` checks one file.
tidy/%:
	@echo clang-tidy $*
	@clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS) -fno-caret-diagnostics

flake8:
	$(call briefly,run) $(PYTHON) -m flake8 $(call tree,*.py)

mypy:
	$(call briefly,run) $(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES)

shellcheck:
	shellcheck .ci/run $(call tree,*.sh) $(call tree,*.bash)
