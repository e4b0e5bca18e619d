# The benchmarks of speed and of accuracy.

.PHONY: bench quality

$(BUILD)/bench/limit: $(BUILD)/obj/tests/bench/limit.o $(BUILD)/libblindsbm.a
	@mkdir -p $(@D)
	$(call quiet,LINK) $(CC) $(ALL_LDFLAGS) $^ $(LIBRARY_LIBS) -o $@

# The peer is built for this processor, which blindsbm is not.
MPICXX ?= $(or $(call pkg,--variable=cxxcompiler $(PETSC_PC)),mpicxx)
$(BUILD)/bench/eigen: tests/bench/eigen.cpp $(BUILD)/libblindsbm.a
	@mkdir -p $(@D)
	$(call quiet,CXX) $(MPICXX) -O3 -march=native -DNDEBUG -fopenmp $(ALL_CPPFLAGS) \
	  $(call system_headers,$(call pkg,--cflags eigen3)) $(ALL_LDFLAGS) $^ $(LIBRARY_LIBS) -o $@

bench: all $(BUILD)/bench/limit $(BUILD)/bench/eigen ## time each stage beside its peers (BENCH_ARGS=--help lists the settings)
	$(WITH_BUILD) $(PYTHON) tests/bench/speed.py $(BENCH_ARGS)

quality: all ## measure the accuracy of the refined method beside its aims
	$(WITH_BUILD) $(PYTHON) tests/bench/quality.py $(BENCH_ARGS)
