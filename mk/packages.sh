#!/bin/sh
# Installs what is missing of the named sets of packages: mk/packages.sh build optional plot test
# Where it cannot install, it names what is needed and succeeds, since modules may provide it.
# With --list before the sets, it prints their packages and installs nothing.
set -eu

LEAST_PETSC=3.18 # as in src/core/base.h

packages_of() {
  case $1 in
  build)
    echo gcc libc6-dev pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev libslepc-real-dev libopenblas-dev \
      librandom123-dev libjansson-dev
    ;;
  optional)
    echo zlib1g-dev libhdf5-openmpi-dev libmatio-dev libigraph-dev libarchive-dev libexpat1-dev libnetcdf-dev \
      libutf8proc-dev
    ;;
  plot) echo python3 python3-numpy python3-matplotlib ;;
  test)
    echo libcmocka-dev git groff-base python3-numpy python3-scipy python3-sklearn python3-pandas python3-pytest \
      python3-pytest-xdist python3-matplotlib python3-igraph python3-networkx python3-h5py python3-openpyxl \
      python3-xarray python3-netcdf4 python3-anndata python3-venv python3-pip python3-setuptools python3-wheel \
      python3-build
    ;;
  lint) echo clang-format clang-tidy libomp-dev shellcheck mypy flake8 ;;
  bench) echo g++ libeigen3-dev python3-numpy python3-scipy python3-sklearn python3-igraph ;;
  index64) echo libslepc64-real-dev ;;
  slurm) echo munge slurmctld slurmd slurm-client ;;
  r) echo r-base-core r-cran-jsonlite ;;
  hosts) echo iproute2 ;;
  distros) echo debootstrap git ;;
  fuzz) echo clang libclang-rt-dev python3-numpy ;;
  *)
    echo "usage: $0 SET...; the sets are build optional plot test r lint bench index64 slurm hosts distros fuzz," \
      "not '$1'" >&2
    return 2
    ;;
  esac
}

is_installed() {
  dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Empty if there is none, or before the first `apt-get update`.
offered_version() {
  LC_ALL=C apt-cache policy "$1" 2>/dev/null | sed -n 's/^  Candidate: \([0-9].*\)/\1/p'
}

has_own_petsc() {
  [ "${PETSC_DIR:-}" ] || pkg-config --exists "PETSc >= $LEAST_PETSC" "SLEPc >= $LEAST_PETSC" 2>/dev/null
}

require_recent() {
  version=$(offered_version "$1")
  if [ "$version" ] && dpkg --compare-versions "$version" lt "$LEAST_PETSC"; then
    echo "This system's $1 is version $version, and blindsbm needs $LEAST_PETSC or later. Nothing was installed."
    echo "Use Debian 12, Ubuntu 24.04 or later; or get PETSc and SLEPc from Spack or their sources, and name them with"
    echo "PETSC_DIR and SLEPC_DIR; or use the container of jobs/blindsbm.def. docs/install.md has each recipe."
    exit 1
  fi >&2
}

as_root() {
  ${sudo:+"$sudo"} "$@"
}

apt_get() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=600 "$@"
}

[ "${1:-}" != --list ] || list_only=yes
[ -z "${list_only:-}" ] || shift
[ $# -gt 0 ] || set -- ""
wanted=
for name; do wanted="$wanted $(packages_of "$name")"; done
if [ "${list_only:-}" ]; then
  echo "${wanted# }"
  exit 0
fi

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed. Load MPI, PETSc, SLEPc, Jansson and Random123 first"
  echo "(docs/install.md). Under Debian's names, all that is needed is:$wanted"
  exit 0
fi

set --
for package in $wanted; do
  case " $* " in *" $package "*) continue ;; esac
  case $package in libpetsc-real-dev | libslepc-real-dev)
    has_own_petsc && continue
    require_recent "$package"
    ;;
  esac
  is_installed "$package" || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

sudo=
[ "$(id -u)" -eq 0 ] || sudo=sudo
echo "Missing${sudo:+, and to be installed through sudo}: $*"
if [ "$sudo" ] && ! sudo true; then
  echo "Without sudo nothing is installed. Ask for those packages, or load modules that provide them"
  echo "(docs/install.md). Going on with what is here."
  exit 0
fi
# One unreachable source fails the update, but the others may still have every package.
apt_get update || true

# A package that this release lacks would fail the whole installation, yet most are optional.
for package; do
  shift
  case $package in libpetsc-real-dev | libslepc-real-dev) require_recent "$package" ;; esac
  if [ "$(offered_version "$package")" ]; then
    set -- "$@" "$package"
  else
    echo "This system offers no $package. Going on without it."
  fi
done
[ $# -gt 0 ] || exit 0
apt_get install -y --no-install-recommends "$@"

# Debian starts a service with its package. The tests run daemons of their own, so one that is new here stays off.
for package; do
  case $package in munge | slurmctld | slurmd)
    echo "Switching off the system's $package service, which came with its package."
    as_root service "$package" stop || true
    as_root update-rc.d "$package" disable
    ;;
  esac
done
