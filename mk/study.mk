# What is checked for clusters, beyond `make check`.

TABLES ?=## which tables `make cost-model` prints, of ranks log memory projection (default: all)
DISTROS ?= bookworm trixie testing## the releases of Debian that `make check-distros` tries
ROOTS ?= $(BUILD)/roots## where it keeps their roots
MIRROR ?=## Debian's archive (default: the one that this machine's apt uses)

.PHONY: test-slurm check-slurm test-hosts check-hosts check-distros cost-model

test-slurm: ## install missing packages, and submit the job scripts to a one-node SLURM of its own
	@mk/packages.sh build optional plot test slurm
	+@$(REMAKE) check-slurm

check-slurm: all
	$(WITH_BUILD) $(PYTHON) -m pytest -q tests/slurm/check_jobs.py $(PYTEST_ARGS)

test-hosts: ## as root: install missing packages, and run jobs across hosts that are network namespaces
	@mk/packages.sh build optional plot test hosts
	+@$(REMAKE) check-hosts

check-hosts: all $(BUILD)/unit/faulty_disk.so
	$(WITH_BUILD) $(PYTHON) -m pytest -q -s tests/hosts/check_*.py $(PYTEST_ARGS)

check-distros: ## as root: run `make demo` and `make test` in fresh roots of Debian's releases
	@mk/packages.sh distros
	@MIRROR='$(MIRROR)' mk/distros.sh '$(ROOTS)' 'make demo; make test' $(DISTROS)

cost-model: all ## count bytes, messages and memory on up to 32 ranks, beside what -dry_run says
	$(WITH_BUILD) PYTHONPATH=tests $(PYTHON) tests/bench/cost_model.py $(TABLES)
