# `make mpi` links the same objects as the program, with MPI in place of tools/run/alone.c.

MPICC ?= mpicc
MPI_INCLUDES = $(patsubst -I%,-isystem %,$(filter -I%,$(shell $(MPICC) -show)))

.PHONY: mpi
mpi: $(BUILD)/skewdex-mpi

$(BUILD)/obj/tools/mpi/%.o tidy/tools/mpi/%: private LANGUAGE += $(MPI_INCLUDES)

$(BUILD)/skewdex-mpi: $(BUILD)/obj/tools/mpi/launch.o $(filter-out %/alone.o,$(PROGRAM_OBJECTS)) \
                      $(BUILD)/libskewdex.a
	$(call briefly,LD) OMPI_CC='$(CC)' MPICH_CC='$(CC)' $(MPICC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -lmd -o $@

pytest/mpi: mpi
