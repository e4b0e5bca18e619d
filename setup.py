"""Has make build the C program, and puts it into the Python package. pyproject.toml holds the rest."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parent
WORK = "build/python"
# make's folder, which a developer may point at objects that are built already.
BUILD = os.environ.get("BLINDSBM_BUILD") or f"{WORK}/program"
LINES_SHOWN = 20


def version() -> str:
    header = (ROOT / "include/blindsbm.h").read_text(encoding="utf-8")
    return str(re.findall(r'^#define BSBM_VERSION "(.*)"', header, re.MULTILINE)[0])


def cannot_build(cause: str) -> SystemExit:
    packages = subprocess.run(["/bin/sh", "mk/packages.sh", "--list", "build", "optional"], cwd=ROOT, text=True,
                              capture_output=True).stdout.split()
    return SystemExit(f"""
blindsbm: cannot build its C program:

{cause}

It needs GNU make, pkg-config, a C compiler, MPI, PETSc, SLEPc, Jansson and Random123. On Debian or Ubuntu:

  sudo apt-get install make {" ".join(packages)}

Elsewhere load their modules, or set PETSC_DIR and SLEPC_DIR (docs/install.md). Then run pip again.""")


def build_program() -> Path:
    absent = [tool for tool in ("make", os.environ.get("PKG_CONFIG", "pkg-config")) if not shutil.which(tool)]
    if absent:
        raise cannot_build(f"The PATH has no {' and no '.join(absent)}.")
    # conda sets CC to a compiler without MPI, and make would take it. MPICC names one, as it does for mpi4py.
    environment = {name: value for name, value in os.environ.items() if name != "CC"}
    if os.environ.get("MPICC"):
        environment["CC"] = os.environ["MPICC"]
    done = subprocess.run(["make", f"-j{os.cpu_count() or 1}", f"BUILD={BUILD}", f"{BUILD}/blindsbm"], cwd=ROOT,
                          env=environment, stderr=subprocess.PIPE, text=True, errors="replace")
    if done.returncode:
        raise cannot_build("\n".join(list(dict.fromkeys(done.stderr.splitlines()))[:LINES_SHOWN]))
    return ROOT / BUILD / "blindsbm"


class BuildWithProgram(build_py):  # type: ignore[misc]
    def run(self) -> None:
        program = build_program()
        # An earlier build may have left modules that are gone.
        shutil.rmtree(Path(self.build_lib, "blindsbm"), ignore_errors=True)
        super().run()
        folder = Path("src/python" if self.editable_mode else self.build_lib, "blindsbm", "bin")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(program, folder)


class WithMachineCode(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class AnyPython(bdist_wheel):  # type: ignore[misc]
    """The program is bound to this platform, but to no release of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=version(), distclass=WithMachineCode, cmdclass={"build_py": BuildWithProgram, "bdist_wheel": AnyPython},
      options={"build": {"build_base": WORK}})
