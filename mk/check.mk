# Tests and linters.

UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/test_*.c))
C_FILES := $(wildcard include/*.h src/*/*.[ch] src/*/*/*.[ch] tests/*/*.[ch] examples/*.c)
SHELL_FILES := $(wildcard .ci/run mk/*.sh jobs/*.sh jobs/*.sbatch tests/*/*.sh)
TYPED_PYTHON := $(wildcard src/plot)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)

.PHONY: check format lint tidy
.SECONDARY:

$(BUILD)/unit/%: $(BUILD)/obj/tests/unit/%.o $(BUILD)/libio.a $(BUILD)/libblindsbm.a
	@mkdir -p $(@D)
	$(call quiet,LINK) $(CC) $(ALL_LDFLAGS) $^ $(PROGRAM_LIBS) -lcmocka -o $@

check: all $(UNIT_TESTS) $(BUILD)/unit/file_server
	BLINDSBM_BUILD='$(abspath $(BUILD))' $(PYTHON) -m pytest -q -n $(JOBS) $(PYTEST_ARGS)

format:
	clang-format -i $(C_FILES)

$(BUILD)/tidy/%.ok: %.c .clang-tidy $(filter %.h,$(C_FILES))
	@mkdir -p $(@D)
	$(call quiet,TIDY) clang-tidy --quiet $< -- -std=c11 $(ALL_CPPFLAGS) \
	  $(call system_headers,$(filter -I%,$(shell $(CC) -show))) > $@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

tidy: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))

lint: tidy
	clang-format --dry-run --Werror $(C_FILES)
	shellcheck -x $(SHELL_FILES)
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy $(TYPED_PYTHON)
