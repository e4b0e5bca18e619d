# Builds blindsbm-plot, and redoes the paper's experiments.

RANKS ?= 2## how many ranks `make figures` uses
MPIRUN ?= mpirun## its launcher, which must take -n
FIGURES ?= output/figures## its folder
CALTECH ?=## your copy of the Caltech network, as PATH for PATH.edges and PATH.labels
SWEEP_ARGS ?=## more options for its sweeps, as in SWEEP_ARGS='-trials 3'

plot_sources := $(wildcard $(addprefix src/python/blindsbm/,*.py */*.py */*.css))
plot_stage := $(BUILD)/plot-archive
plot_interpreter := $(if $(filter /%,$(PYTHON)),,/usr/bin/env )$(PYTHON)
plot_settings := $(plot_interpreter) $(VERSION) $(plot_sources)

all: $(BUILD)/blindsbm-plot

$(BUILD)/plot-settings: FORCE
	@mkdir -p $(@D)
	@echo '$(plot_settings)' | cmp -s - $@ || echo '$(plot_settings)' > $@

# One executable archive, so that installing is copying. The numerical program does not need it.
ifeq ($(shell $(PYTHON) -c 'print("found")' 2>/dev/null),found)
$(BUILD)/blindsbm-plot: $(plot_sources) $(BUILD)/plot-settings
	@rm -rf $(plot_stage) && mkdir -p $(plot_stage)
	@tar -C src/python -cf - $(plot_sources:src/python/%=%) | tar -C $(plot_stage) -xmf -
	@printf 'from blindsbm.cli import main\nmain("$(VERSION)")\n' > $(plot_stage)/__main__.py
	$(call quiet,ZIP) $(PYTHON) -m zipapp $(plot_stage) -p '$(plot_interpreter)' -o $@
	@chmod a+x $@
else
$(BUILD)/blindsbm-plot:
	@echo 'note: $(PYTHON) does not run, so blindsbm-plot is not built; name a Python 3 with PYTHON=...'
endif

.PHONY: figures
figures: all ## redo the paper's experiments and draw its figures
	@RANKS='$(RANKS)' MPIRUN='$(MPIRUN)' CALTECH='$(CALTECH)' mk/figures.sh '$(BUILD)' '$(FIGURES)' $(SWEEP_ARGS)
