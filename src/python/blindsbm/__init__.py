"""Communities of a network, and its block model, from signals on the nodes alone.

    from blindsbm import BlindSBM
    model = BlindSBM(n_clusters="auto", standardize=True).fit(returns.T)  # rows are nodes

The work is done by the C program blindsbm, in a process of its own.
"""
from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import BlindSBMWarning, InputError, ProgramError

__all__ = ["BlindSBM", "BlindSBMWarning", "InputError", "ProgramError", "Result", "Simulation", "plot", "read_result",
           "simulate"]

if TYPE_CHECKING:
    from . import plot
    from .estimator import BlindSBM
    from .read.folder import read_result
    from .result import Result
    from .simulation import Simulation, simulate

# Imported on first use: blindsbm-plot needs no scikit-learn, and the command blindsbm not even NumPy.
_HOMES = {"BlindSBM": "estimator", "Result": "result", "Simulation": "simulation", "read_result": "read.folder",
          "simulate": "simulation"}


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module(".plot", __name__)
    if name == "__version__":
        return import_module(".program.launch", __name__).version()
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
