# What is checked for clusters, beyond `make check`.

TABLES ?=## which tables `make cost-model` prints, of ranks log memory projection (default: all)

.PHONY: test-slurm check-slurm cost-model

test-slurm: ## install missing packages, and submit the job scripts to a one-node SLURM of its own
	@mk/packages.sh build optional plot test slurm
	+@$(REMAKE) check-slurm

check-slurm: all
	$(WITH_BUILD) $(PYTHON) -m pytest -q tests/slurm/check_jobs.py $(PYTEST_ARGS)

cost-model: all ## count bytes, messages and memory on up to 32 ranks, beside what -dry_run says
	$(WITH_BUILD) PYTHONPATH=tests $(PYTHON) tests/bench/cost_model.py $(TABLES)
