# `make` builds the program and the libraries under $(BUILD). README.md lists the other targets.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# Optional libraries are used where they are found. URING=0 or ISAL=0 leaves one out.
found = $(shell $(PKG_CONFIG) --exists $(1) 2>/dev/null && echo 1)
URING ?= $(call found,liburing)
ISAL ?= $(call found,libisal)

WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wstrict-prototypes \
            -Wmissing-prototypes -Wformat=2 -Wundef -Wvla
DEFINES := -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64
LIBS := -lzstd -lxxhash -lz -llzma -lbz2 -lm
ifeq ($(URING),1)
DEFINES += -DSKX_HAVE_URING
LIBS += -luring
endif
ifeq ($(ISAL),1)
DEFINES += -DSKX_HAVE_ISAL
LIBS += -lisal
endif
LANGUAGE := -std=c11 -fopenmp -I. -Iinclude $(DEFINES)
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(foreach d,$(1),$(d)/*.c $(d)/*/*.c)))
LIBRARY_OBJECTS := $(call objects,io index builder)
PROGRAM_OBJECTS := $(call objects,tools)
SUPPORT_OBJECTS := $(call objects,tests/support)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(wildcard tests/unit/test_*.c))

.PHONY: all clean unit-tests
.SECONDARY:
all: $(BUILD)/skewdex $(BUILD)/libskewdex.a $(BUILD)/libskewdex.so

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/libskewdex.a: $(LIBRARY_OBJECTS)
	$(RM) $@
	$(AR) qcs $@ $^

$(BUILD)/libskewdex.so: $(LIBRARY_OBJECTS)
	$(LINK) -shared $^ $(LIBS) -o $@

$(BUILD)/skewdex: $(PROGRAM_OBJECTS) $(BUILD)/libskewdex.a
	$(LINK) $^ $(LIBS) -lmd -o $@

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(SUPPORT_OBJECTS) $(BUILD)/libskewdex.a
	@mkdir -p $(@D)
	$(LINK) $^ $(LIBS) -lcmocka -ldivsufsort -o $@

unit-tests: $(UNIT_TESTS)
	set -e; for test in $^; do $$test; done

# `make tidy/io/limits.c` checks one file.
tidy/%:
	clang-tidy --quiet $* -- $(LANGUAGE) $(WARNINGS)

clean:
	$(RM) -r $(BUILD)

include $(wildcard tests/*/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
