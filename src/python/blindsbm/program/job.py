"""One command of the program, in a temporary folder."""
from __future__ import annotations

import re
import sys
import tempfile
import traceback
import warnings
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Mapping

import numpy as np

from ..errors import BlindSBMWarning, InputError
from .launch import ERROR, Machine, launch
from .wording import Wording

WARNING = "blindsbm: warning: "
# The keys of a JSON file that hold sentences, and the options that name files in the temporary folder.
SENTENCES = ("warnings", "notes", "fit")
TEMPORARY = ("snapshots", "output")
LIKE_AN_OPTION = re.compile(r"-+[^-\d.]")
SEEDS = 2**31 - 1  # as many as scikit-learn draws from


def spelt(value: Any) -> str:
    """A value as the command line takes it."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, (list, tuple, range)):
        return ",".join(map(spelt, value))
    return spelt(np.ravel(value).tolist()) if hasattr(value, "__array__") and not isinstance(value, str) else str(value)


def argument(name: str, value: Any) -> list[str]:
    if LIKE_AN_OPTION.match(spelt(value)):
        raise InputError(f"-{name} cannot be {value!r}")
    return [f"-{name}", spelt(value)]


def seed_of(state: Any) -> Any:
    """A number is the seed itself. A generator draws one, and None stands for NumPy's global generator."""
    if isinstance(state, np.random.Generator):
        return state.integers(SEEDS)
    if state is None or isinstance(state, np.random.RandomState):
        return (state or np.random).randint(SEEDS)
    return state


def callers_level() -> int:
    """The `stacklevel`, for the function that asks, of the first frame outside this package."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return next((level for level, frame in enumerate(frames, 1)
                 if not frame.f_globals.get("__name__", "").startswith("blindsbm.")), 1)


class Job:
    """Inputs go into `folder` under the names that messages should call them. Leaving the block removes it all."""

    def __init__(self, wording: Wording, machine: Machine, verbose: bool) -> None:
        self.wording = wording
        self.machine = machine
        self.verbose = verbose
        self.temporary = tempfile.TemporaryDirectory(prefix="blindsbm-")
        self.folder = Path(self.temporary.name).absolute()
        self.output = self.folder / "output"

    def __enter__(self) -> Job:
        return self

    def __exit__(self, *exception: object) -> None:
        self.temporary.cleanup()

    def save(self, name: str, array: Any) -> str:
        with open(self.folder / name, "wb") as file:
            np.save(file, array, allow_pickle=False)
        return name

    def show(self, line: str) -> None:
        if self.verbose and not line.startswith((WARNING, ERROR)):
            print(self.wording.sentence(line).partition("; results are in ")[0], flush=True)

    def run(self, options: Mapping[str, Any]) -> None:
        """An option that is None is left to the program."""
        try:
            words = [word for name, value in options.items() if value is not None for word in argument(name, value)]
            launch([self.wording.command, *words, "-output", self.output.name], self.machine, str(self.folder),
                   self.show)
        except InputError as error:
            raise InputError(self.wording.sentence(str(error))) from None

    def conclude(self, document: dict[str, Any]) -> None:
        """Reword the program's JSON document, and raise its warnings at the line that called the package."""
        document.update({key: self.wording.throughout(document[key]) for key in SENTENCES if key in document})
        for name in TEMPORARY:
            document["options"].pop(name, None)
        for sentence in document["warnings"]:
            warnings.warn(sentence, BlindSBMWarning, stacklevel=callers_level())
