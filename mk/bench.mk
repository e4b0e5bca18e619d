# The speed benchmark.

.PHONY: bench

$(BUILD)/bench/limit: $(BUILD)/obj/tests/bench/limit.o $(BUILD)/libblindsbm.a
	@mkdir -p $(@D)
	$(call quiet,LINK) $(CC) $(ALL_LDFLAGS) $^ $(LIBRARY_LIBS) -o $@

bench: all $(BUILD)/bench/limit ## time each stage beside its peers (BENCH_ARGS=--help lists the settings)
	BLINDSBM_BUILD='$(abspath $(BUILD))' $(PYTHON) tests/bench/speed.py $(BENCH_ARGS)
