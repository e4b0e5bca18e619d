"""Where the program is."""
from __future__ import annotations

import os
import shutil
import signal
import sys
from pathlib import Path

from ..errors import ProgramError

PACKAGE = Path(__file__).resolve().parent.parent
# Where pip puts it, and where make does if the package is imported from a checkout.
BUNDLED = PACKAGE / "bin" / "blindsbm"
IN_CHECKOUT = PACKAGE.parent.parent.parent / "build" / "blindsbm"


def program() -> str:
    named = os.environ.get("BLINDSBM_PROGRAM")
    for candidate in [named] if named else [str(BUNDLED), str(IN_CHECKOUT), "blindsbm"]:
        found = shutil.which(candidate)
        if found:
            return os.path.abspath(found)
    if named:
        raise ProgramError(f"BLINDSBM_PROGRAM is {named!r}, which is not a program: correct it or unset it")
    raise ProgramError("the program blindsbm is neither in this package nor on the PATH: install the package with pip, "
                       "which builds it, or name it in the environment variable BLINDSBM_PROGRAM")


def main() -> None:
    """The command `blindsbm` that pip installs. It becomes the program, so launchers and signals reach that."""
    for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execv(BUNDLED, ["blindsbm", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"blindsbm: error: cannot start {BUNDLED} ({error.strerror}): install the package again")
