"""The commands and code that the manual shows do work, and the manual keeps up with the program."""
import os
import re
import shutil
import subprocess
import sys

import pytest

from program import BUILD, ROOT, launch, launcher

PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
TEXT = {name: page.read_text(encoding="utf-8") for name, page in PAGES.items()}
COMMANDS = ["generate", "simulate", "infer", "run", "sweep", "plan", "score"]

# These build, install or need a cluster; they have tests of their own.
ELSEWHERE = re.compile(r"\b(make|sbatch|module|spack)\b|jobs/")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", TEXT[name], re.MULTILINE | re.DOTALL)


def runnable(name):
    return [block for block in blocks(name, "sh") if not ELSEWHERE.search(block)]


def run_page(name, folder):
    """Run the page's shell blocks in order, in a folder that looks like the checkout."""
    for link, target in (("build", BUILD), ("input", ROOT / "input")):
        (folder / link).symlink_to(target)
    flags = " ".join(word for word in launcher(2) if word.startswith("--"))
    script = "".join(runnable(name)).replace("mpirun ", f"mpirun {flags} ")
    done = launch(["sh", "-ex", "-c", script], cwd=folder, timeout=600)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", [name for name in PAGES if runnable(name)])
def test_commands_run(name, tmp_path):
    run_page(name, tmp_path)
    assert any(not path.is_symlink() for path in tmp_path.iterdir()) or "-dry_run" in "".join(runnable(name))


@pytest.mark.parametrize("language, interpreter", [("python", [sys.executable, "-c"]), ("r", ["Rscript", "-e"])])
def test_results_load(blindsbm, language, interpreter):
    if not shutil.which(interpreter[0]) or (language == "r" and subprocess.call([*interpreter, "library(jsonlite)"])):
        pytest.skip("R with jsonlite is not installed")
    blindsbm(f"infer -snapshots {ROOT}/input/sensors.csv -nodes_in columns -standardize", output="output")
    code, = blocks("own-data.md", language)
    assert "sensor01" in subprocess.check_output([*interpreter, code], cwd=blindsbm.folder, text=True)


def test_make_targets_exist():
    rules = "".join(file.read_text() for file in (ROOT / "Makefile", *(ROOT / "mk").glob("*.mk")))
    shown = set(re.findall(r"(?:^|`)make ([a-z][a-z0-9-]*)\b(?!=)", "".join(TEXT.values()), re.MULTILINE))
    assert {"demo", "test"} <= shown
    for target in shown:
        assert re.search(rf"^(\S+ )*({target}|{target.split('-')[0]}-%)( \S+)*:", rules, re.MULTILINE), target


def test_links_lead_somewhere():
    for name, text in TEXT.items():
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
            assert os.path.exists(PAGES[name].parent / target), (name, target)
        assert name == "README.md" or f"(docs/{name})" in TEXT["README.md"]


def test_every_option_key_and_column_is_described(blindsbm):
    words = set(re.findall(r"[\w-]+", "".join(TEXT.values())))
    for command in COMMANDS:
        assert set(re.findall(r"^  (-\w+)", launch([BUILD / "blindsbm", command, "--help"]).stdout, re.M)) <= words
    job = "-nodes 100 -groups 2 -degree 20 -snr 10 -samples 10 -time 3"
    assert set(blindsbm(f"run {job} -oracle -covariance_error").json()) <= words
    assert set(blindsbm(f"plan {job}").json("plan.json")) <= words
    assert set(blindsbm(f"sweep {job} -trials 1").rows("sweep.csv")[0]) <= words
