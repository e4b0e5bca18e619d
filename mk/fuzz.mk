# `make fuzz` runs libFuzzer on each parser written here, for FUZZ_SECONDS each; `make fuzz-table` runs one.
# It needs clang. The corpus, and any input that fails, stay in $(BUILD)/fuzz.

FUZZ_SECONDS ?= 60## how long each parser is fuzzed
FUZZ_CC ?= clang
FUZZ_TARGETS := $(addprefix fuzz-,table edges labels metis market npy petsc graphml archive workbook npz)
fuzz_build := $(BUILD)/fuzz
fuzz_flags := -O1 -g -fsanitize=fuzzer-no-link

.PHONY: fuzz fuzz-program $(FUZZ_TARGETS)
fuzz: $(FUZZ_TARGETS) ## fuzz the parsers

# The libraries that parse are left out: they run in child processes, where libFuzzer sees nothing.
fuzz-program:
	@OMPI_CC=$(FUZZ_CC) MPICH_CC=$(FUZZ_CC) $(MAKE) --no-print-directory BUILD=$(fuzz_build) SANITIZE=1 HDF5= MATIO= \
	  IGRAPH= NETCDF= OPENMP= CFLAGS='$(fuzz_flags)' $(fuzz_build)/parsers
	@$(PYTHON) tests/fuzz/seeds.py $(fuzz_build)/corpus

$(BUILD)/parsers: $(call objects,tests/fuzz/parsers.c $(wildcard src/core/*.c)) $(BUILD)/libio.a
	$(call quiet,LINK) $(CC) $(ALL_LDFLAGS) -fsanitize=fuzzer $^ $(PROGRAM_LIBS) -o $@

# MPI and PETSc are never shut down here, so leaks are looked for after each input but not at exit.
$(FUZZ_TARGETS): fuzz-%: fuzz-program
	BSBM_FUZZ=$* OMPI_MCA_ess_singleton_isolated=1 ASAN_OPTIONS=leak_check_at_exit=0 $(fuzz_build)/parsers \
	  -max_total_time=$(FUZZ_SECONDS) -timeout=10 -max_len=2048 -verbosity=0 -print_final_stats=1 \
	  -artifact_prefix=$(fuzz_build)/$*- $(fuzz_build)/corpus/$*
