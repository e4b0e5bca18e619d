"""How the build finds its compiler and libraries, and what mk/packages.sh does on systems that are not this one."""
import os
import subprocess

import pytest

from program import ENVIRONMENT, ROOT, stand_in

UNSET = {name: value for name, value in ENVIRONMENT.items() if name not in ("CC", "MAKEFLAGS", "MFLAGS")}


def make_settings(folder, *arguments, **environment):
    return subprocess.run(["make", "-s", "-C", ROOT, f"BUILD={folder}", f"{folder}/settings", *arguments],
                          env={**UNSET, **environment}, capture_output=True, text=True)


def settings(folder, *arguments, **environment):
    done = make_settings(folder, *arguments, **environment)
    assert done.returncode == 0, done.stderr
    return (folder / "settings").read_text().split()


def test_only_the_command_line_overrides_petsc_s_compiler(tmp_path):
    compiler = settings(tmp_path)[0]
    assert settings(tmp_path, CC="gcc")[0] == compiler
    assert settings(tmp_path, f"CC=env {compiler}")[:2] == ["env", compiler]


def test_a_compiler_without_mpi_is_named(tmp_path):
    done = make_settings(tmp_path, "CC=false")
    assert done.returncode and "a working MPI compiler (false)" in done.stderr


def test_every_library_outside_the_system_s_folders_gets_an_rpath(tmp_path):
    for name in "jansson", "zlib":
        (tmp_path / f"{name}.pc").write_text(f"Name: {name}\nDescription:\nVersion: 9\nLibs: -L/opt/{name} -lm\n")
    words = settings(tmp_path, "BLAS_LIBS=-L/opt/blas -L/usr/lib -lblas", "LDFLAGS=-L/opt/mine", "ZLIB=zlib",
                     PKG_CONFIG_PATH=f"{tmp_path}:{os.environ.get('PKG_CONFIG_PATH', '')}")
    assert {f"-Wl,-rpath,/opt/{name}" for name in ("jansson", "zlib", "blas", "mine")} <= set(words)
    assert "-Wl,-rpath,/usr/lib" not in words


def test_gnu_libiconv_is_linked_where_its_header_comes_first(tmp_path):
    (tmp_path / "iconv.h").write_text("#define _LIBICONV_VERSION 0x0112\n")
    assert "-liconv" in settings(tmp_path, f"CPPFLAGS=-I{tmp_path}")
    (tmp_path / "iconv.h").write_text("")
    assert "-liconv" not in settings(tmp_path, f"CPPFLAGS=-I{tmp_path}")


def test_openmp_can_be_left_out(tmp_path):
    assert "-fopenmp" not in settings(tmp_path, "OPENMP=")
    assert "-fopenmp" in settings(tmp_path, "OPENMP=-fopenmp")


def install_on(folder, petsc, **environment):
    """Run the script on a bare system that offers this PETSc and no igraph. Also returns what it installed."""
    stand_in(folder, "id", "echo 0")
    stand_in(folder, "pkg-config", "exit 1")
    stand_in(folder, "dpkg-query", "exit 1")
    stand_in(folder, "apt-get",
             f'case "$*" in *update) touch {folder}/updated ;; *) echo "$*" >{folder}/installed ;; esac')
    stand_in(folder, "apt-cache", f"""[ -e {folder}/updated ] || exit 0
        case $2 in *petsc* | *slepc*) version={petsc} ;; *igraph*) version='(none)' ;; *) version=1 ;; esac
        echo "  Candidate: $version" """)
    done = subprocess.run([ROOT / "mk/packages.sh", "build", "optional"], capture_output=True, text=True,
                          env={"PATH": f"{folder}:{os.environ['PATH']}", **environment})
    return done, (folder / "installed").read_text().split() if (folder / "installed").exists() else []


debian = pytest.mark.skipif(not os.path.exists("/usr/bin/dpkg"), reason="needs dpkg to compare versions")


@debian
def test_too_old_a_petsc_is_named_before_anything_is_installed(tmp_path):
    done, installed = install_on(tmp_path, "3.15.5+dfsg1-2")
    assert (done.returncode, installed) == (1, [])
    assert all(word in done.stderr for word in ("3.15.5", "3.18", "PETSC_DIR"))


@debian
@pytest.mark.parametrize("petsc, environment", [("3.15.5", {"PETSC_DIR": "/opt/petsc"}), ("3.22.5", {})])
def test_what_is_offered_is_installed_but_for_a_petsc_of_one_s_own(tmp_path, petsc, environment):
    done, installed = install_on(tmp_path, petsc, **environment)
    assert done.returncode == 0 and "libjansson-dev" in installed and "libigraph-dev" not in installed
    assert ("libpetsc-real-dev" in installed) == (not environment)
