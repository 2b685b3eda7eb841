# `make` builds the program and the libraries under $(BUILD). docs/contributing.md lists the other
# targets.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
export CC CPPFLAGS PYTHON

VERSION := $(shell sed -n 's/^.define SKX_VERSION "\(.*\)"/\1/p' include/skewdex.h)
# The number goes up when programs that were linked before must be linked again.
SONAME := libskewdex.so.0

# Optional libraries are used where they are found. URING=0 or ISAL=0 leaves one out.
found = $(shell $(PKG_CONFIG) --exists $(1) 2>/dev/null && echo 1)
URING ?= $(call found,liburing)
ISAL ?= $(call found,libisal)

WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wcast-qual -Wstrict-prototypes \
            -Wmissing-prototypes -Wformat=2 -Wundef -Wvla $(if $(WERROR),-Werror)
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

# V=1 shows whole commands.
briefly = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,@echo '  $(1) $@';)

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard $(foreach d,$(1),$(d)/*.c $(d)/*/*.c)))
LIBRARY_OBJECTS := $(call objects,io index builder)

# A file named *.isa.c is also compiled for each vector instruction set. io/cpu.h chooses one.
AVX2 := -mavx2 -mbmi -mbmi2 -mlzcnt -mpopcnt
AVX512 := $(AVX2) -mavx512f -mavx512bw -mavx512cd -mavx512dq -mavx512vl -mprefer-vector-width=512
VARIANTS := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),avx2 avx512)
KERNELS := $(filter %.isa.o,$(LIBRARY_OBJECTS))
LIBRARY_OBJECTS += $(foreach variant,$(VARIANTS),$(KERNELS:.isa.o=.$(variant).o))
PROGRAM_OBJECTS := $(filter-out $(BUILD)/obj/tools/mpi/%,$(call objects,tools))
SUPPORT_OBJECTS := $(call objects,tests/support)

.PHONY: all clean demo packages always
.SECONDARY:
.DELETE_ON_ERROR:
all: $(BUILD)/skewdex $(BUILD)/libskewdex.a $(BUILD)/libskewdex.so

# Changes when the compiler's command does, so that no object of other flags is left.
$(BUILD)/flags: always
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LDFLAGS)' | cmp -s - $@ || echo '$(COMPILE) $(LDFLAGS)' >$@

$(BUILD)/obj/%.o: %.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call briefly,CC) $(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/obj/%.avx2.o: %.isa.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call briefly,CC) $(COMPILE) $(AVX2) -DSKX_VARIANT=avx2 -MMD -MP -c $< -o $@

$(BUILD)/obj/%.avx512.o: %.isa.c $(BUILD)/flags
	@mkdir -p $(@D)
	$(call briefly,CC) $(COMPILE) $(AVX512) -DSKX_VARIANT=avx512 -MMD -MP -c $< -o $@

$(BUILD)/libskewdex.a: $(LIBRARY_OBJECTS)
	@$(RM) $@
	$(call briefly,AR) $(AR) qcs $@ $^

$(BUILD)/libskewdex.so: $(LIBRARY_OBJECTS)
	$(call briefly,LD) $(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LIBS) -o $@
	@ln -sf libskewdex.so $(BUILD)/$(SONAME)

$(BUILD)/skewdex: $(PROGRAM_OBJECTS) $(BUILD)/libskewdex.a
	$(call briefly,LD) $(LINK) $^ $(LIBS) -lmd -o $@

# A target that installs packages does its work in a second make, which finds the new libraries.
ON_ALL_CORES = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

NEEDS ?= build
packages:
	@scripts/packages.sh $(NEEDS)

demo:
	@scripts/packages.sh build
	@$(MAKE) $(ON_ALL_CORES) --silent all $(BUILD)/bench/simulate
	@scripts/demo.sh $(BUILD) "$(FASTA)"

clean:
	$(RM) -r $(BUILD)

include $(wildcard scripts/*.mk tests/*/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
