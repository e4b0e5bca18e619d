"""Points the Python package at the build under test. Import it before the package runs anything."""
import os

import numpy as np
import pytest

from program import BUILD, ENVIRONMENT, ROOT

PACKAGE_ENVIRONMENT = {"BLINDSBM_PROGRAM": str(BUILD / "blindsbm"), "PYTHONPATH": str(ROOT / "src/python"),
                       "MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"}
for name in ("ASAN_OPTIONS", "HWLOC_COMPONENTS", "OMPI_MCA_mpi_yield_when_idle", "BLINDSBM_PROGRAM", "MPLBACKEND"):
    os.environ[name] = {**ENVIRONMENT, **PACKAGE_ENVIRONMENT}[name]

ignore_warnings = pytest.mark.filterwarnings("ignore::blindsbm.BlindSBMWarning")


def grouped(sizes=(30, 20, 10), samples=40, noise=0.3, seed=0):
    """Nodes that follow their group's signal, and their groups."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    signals = random.normal(size=(len(sizes), samples))
    return signals[labels] + noise * random.normal(size=(len(labels), samples)), labels
