"""A recipe for Spack 1.0 or later, for `spack dev-build` in a checkout (docs/install.md). It has not been run."""
from typing import List

from spack_repo.builtin.build_systems.makefile import MakefilePackage

from spack.package import depends_on, variant, version

# Each variant's settings of make, which are emptied to switch it off, and its packages.
VARIANTS = {
    "hdf5": ("Read and write HDF5 files", ["HDF5"], ["hdf5"]),
    "netcdf": ("Read NetCDF files", ["NETCDF"], ["netcdf-c"]),
    "matlab": ("Read MATLAB files", ["MATIO"], ["matio"]),
    "archives": ("Read compressed files, spreadsheets and GraphML", ["ZLIB", "ARCHIVE", "EXPAT"],
                 ["zlib-api", "libarchive", "expat"]),
    "unicode": ("Match names across Unicode's normal forms", ["UTF8PROC"], ["utf8proc"]),
    "igraph": ("Read GML and Pajek, which puts the program under the GPL", ["IGRAPH"], ["igraph@0.10:"]),
}


class Blindsbm(MakefilePackage):
    """Finds the communities of a network, and its block model, from snapshots of a diffusion on its nodes."""

    has_code = False  # there is nothing to fetch: the sources are the checkout's

    version("develop")

    variant("openmp", default=True, description="Use threads within each rank")
    variant("int64", default=False, description="Use 64-bit indices")
    variant("plot", default=True, description="Build blindsbm-plot")

    depends_on("c", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("random123", type="build")
    depends_on("mpi")
    depends_on("blas")
    depends_on("lapack")
    depends_on("jansson")
    depends_on("slepc@3.18:")
    depends_on("petsc@3.18: +mpi +double ~complex")
    depends_on("petsc +int64", when="+int64")
    depends_on("petsc ~int64", when="~int64")
    depends_on("python@3.9:", when="+plot", type=("build", "run"))
    depends_on("py-numpy", when="+plot", type="run")
    depends_on("py-matplotlib", when="+plot", type="run")

    for _name, (_description, _, _packages) in VARIANTS.items():
        variant(_name, default=_name != "igraph", description=_description)
        for _package in _packages:
            depends_on(_package, when=f"+{_name}")

    @property
    def build_targets(self) -> List[str]:
        spec = self.spec
        emptied = [setting for name, (_, settings, _) in VARIANTS.items() if spec.satisfies(f"~{name}")
                   for setting in settings]
        return [
            "BUILD=build-spack",
            f"CC={spec['mpi'].mpicc}",
            f"PETSC_DIR={spec['petsc'].prefix}",
            f"SLEPC_DIR={spec['slepc'].prefix}",
            f"CPPFLAGS=-I{spec['random123'].prefix.include}",
            *([] if spec.satisfies("+openmp") else ["OPENMP="]),
            f"PYTHON={spec['python'].command.path if spec.satisfies('+plot') else 'false'}",
            *(f"{setting}=" for setting in emptied),
        ]

    @property
    def install_targets(self) -> List[str]:
        return ["install", f"prefix={self.prefix}", *self.build_targets]
