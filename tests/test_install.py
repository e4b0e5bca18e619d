"""`make install`, `make uninstall`, `make dist` and `make help`, and the installed copy in use."""
import re
import shlex
import subprocess
import tarfile

import pytest

from program import BUILD, ENVIRONMENT, ROOT, launch

VERSION = re.search(r'BSBM_VERSION "(.*)"', (ROOT / "include/blindsbm.h").read_text()).group(1)
SONAME = f"libblindsbm.so.{VERSION.split('.')[0]}"


def output(*command, **environment):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env={**ENVIRONMENT, **environment})
    assert done.returncode == 0, done.stderr
    return done.stdout


def make(*arguments):
    """Other tests are using the build, so `-o` keeps make from replacing any of it."""
    return output("make", "-s", "-C", ROOT, f"BUILD={BUILD}", "-o", "all", "-o", BUILD / "blindsbm", *arguments,
                  MAKEFLAGS="")


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my tools"
    make("install", f"prefix={folder}")
    return folder


def test_a_staged_install_names_the_final_place_and_uninstall_leaves_nothing(tmp_path):
    settings, staged = (f"DESTDIR={tmp_path}", "prefix=/opt/sbm"), tmp_path / "opt/sbm"
    make("install", *settings)
    assert files_in(staged) >= {
        "bin/blindsbm", "bin/blindsbm-plot", "include/blindsbm.h", "lib/libblindsbm.a", "lib/libblindsbm.so",
        f"lib/{SONAME}", "lib/pkgconfig/blindsbm.pc", "share/man/man1/blindsbm.1", "share/blindsbm/jobs/run.sbatch"}
    description = (staged / "lib/pkgconfig/blindsbm.pc").read_text()
    assert "libdir=/opt/sbm/lib\n" in description and str(tmp_path) not in description
    (staged / "bin/other").touch()
    make("uninstall", *settings)
    assert files_in(tmp_path) == {"opt/sbm/bin/other"} and not (staged / "share/blindsbm").exists()


def test_the_installed_programs_run_and_draw_a_report(prefix, tmp_path):
    karate = prefix / "share/blindsbm/input/karate.edges"
    done = launch([prefix / "bin/blindsbm", "run", "-graph", karate, *"-groups 2 -samples 20 -time 9".split()], 2,
                  cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    output(prefix / "bin/blindsbm-plot", tmp_path / "output")
    assert "<html" in (tmp_path / "output/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("shared", [True, False], ids=["shared", "static"])
def test_the_example_builds_against_the_installed_library(prefix, tmp_path, shared):
    def ask(*questions):
        return shlex.split(output("pkg-config", *questions, "blindsbm", PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig")))

    libraries = ask("--libs") if shared else \
        ["-l:libblindsbm.a" if flag == "-lblindsbm" else flag for flag in ask("--static", "--libs")]
    example = tmp_path / "infer"
    output(*ask("--variable=ccompiler"), ROOT / "examples/infer.c", *ask("--cflags"), *libraries, "-o", example)
    assert (SONAME in output("readelf", "--dynamic", example)) == shared
    done = launch([example], 2)
    assert done.returncode == 0, done.stderr
    assert [int(size) for size in re.findall(r"has (\d+) nodes", done.stdout)] == pytest.approx([1000] * 3, abs=3)
    assert [float(value) for value in re.findall(r"= ([\d.]+)", done.stdout)] == pytest.approx([80, 5], abs=3)


def test_the_libraries_export_only_their_own_symbols(prefix):
    def symbols(*arguments):
        return set(re.findall(r"^\w+ \w (\S+)$", output("nm", "--defined-only", *arguments), re.M))

    declared = set(re.findall(r"^BSBM_EXTERN \w+ (\w+)\(", (prefix / "include/blindsbm.h").read_text(), re.M))
    assert symbols("--dynamic", prefix / "lib" / SONAME) == declared
    archived = symbols("--extern-only", prefix / "lib/libblindsbm.a")
    assert declared < archived and not [name for name in archived if "bsbm" not in name.lower()]


def test_the_man_page_has_every_command_and_option(prefix):
    done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n",
                           prefix / "share/man/man1/blindsbm.1"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    catalog = "".join(file.read_text() for file in ROOT.glob("src/cli/options/*.inc"))
    for option in set(re.findall(r'"(-\w+)", OPTION_', catalog)):
        assert re.search(rf"^ +{option}\b", done.stdout, re.M), option
    for command in re.findall(r'\{([A-Z]+), "', (ROOT / "src/cli/commands.c").read_text()):
        assert f"\nBLINDSBM {command}\n" in done.stdout


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="make dist needs a git checkout")
def test_the_archive_holds_the_committed_files_in_one_folder(tmp_path):
    make("dist", f"BUILD={tmp_path}")
    with tarfile.open(tmp_path / f"blindsbm-{VERSION}.tar.gz") as archive:
        names = {member.name for member in archive if member.isfile()}
    committed = output("git", "-C", ROOT, "ls-tree", "-r", "-z", "--name-only", "HEAD").split("\0")[:-1]
    assert names == {f"blindsbm-{VERSION}/{name}" for name in committed}


def test_the_citation_has_the_header_s_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text()


def test_help_lists_the_targets_and_the_settings():
    listed = set(re.findall(r"^  (\S+) +\S", make("help"), re.M))
    assert listed >= {"demo", "test", "test-slurm", "install", "uninstall", "dist", "prefix", "DESTDIR", "PETSC_DIR"}
