"""The job scripts under a real SLURM. Only `make test-slurm` runs this file."""
import os
import pty
import re
import subprocess
import tempfile
from pathlib import Path

import pytest

from cluster import CPUS, cluster
from job_scripts import AWKWARD_NAME, JOBS, SITE, SMALL, check_study
from program import BUILD, Outcome, cgroup

LAUNCHERS = {"mpirun": SITE["BLINDSBM_LAUNCHER"], "srun": "srun --mpi=pmix"}
each_launcher = pytest.mark.parametrize("launcher", LAUNCHERS.values(), ids=LAUNCHERS.keys())


@pytest.fixture(scope="module")
def slurm():
    # A short path, since the daemons' sockets live in it.
    with tempfile.TemporaryDirectory(prefix="slurm") as folder, cluster(Path(folder)) as environment:
        yield environment


@pytest.fixture
def submit(slurm, tmp_path):
    def run(launcher, flags, script, *arguments, status=0):
        """Submit a job, wait for it, and return its log."""
        done = subprocess.run([JOBS / "submit.sh", "--wait", *flags.split(), JOBS / script, *arguments], cwd=tmp_path,
                              env={**slurm, **SITE, "BLINDSBM_LAUNCHER": launcher}, capture_output=True, text=True,
                              timeout=300)
        log = done.stderr + "".join(path.read_text() for path in tmp_path.glob("slurm-*.out"))
        assert done.returncode == status, log
        return log
    return run


@each_launcher
def test_a_run_is_one_parallel_job_and_draws_its_report(submit, blindsbm, tmp_path, launcher):
    log = submit(launcher, "-n 3", "run.sbatch", AWKWARD_NAME, "-nodes", "2000", *SMALL)
    job = Outcome(0, log, "", tmp_path / AWKWARD_NAME)
    assert job.json()["ranks"] == 3 and job.json()["scores"]["overlap"] > 0.99
    assert (job.groups() == blindsbm("run -nodes 2000", *SMALL).groups()).all()
    assert (job.folder / "report.html").is_file() and not (tmp_path / "run").exists()


@each_launcher
def test_inference_reads_a_file_whose_name_stays_text(submit, blindsbm, tmp_path, launcher):
    given = blindsbm("simulate -nodes 2000", *SMALL, output=AWKWARD_NAME).folder
    log = submit(launcher, "-n 2", "infer.sbatch", "out", "-snapshots", given / "snapshots.npy", "-truth",
                 given / "truth.csv")
    result = Outcome(0, log, "", tmp_path / "out").json()
    assert (result["ranks"], result["groups"]) == (2, 2) and result["scores"]["overlap"] > 0.99
    assert (tmp_path / "out" / "report.html").is_file()


@each_launcher
def test_a_job_array_gives_the_table_of_one_sweep(submit, blindsbm, tmp_path, launcher):
    grid = ["-nodes", "300,400", "-trials", "4", *SMALL]
    log = submit(launcher, "-n 2 --array=1-3", "sweep.sbatch", "out", *grid)
    tables = [[(row["nodes"], row["seed"], row["overlap"]) for row in outcome.rows("sweep.csv")]
              for outcome in (Outcome(0, log, "", tmp_path / "out"), blindsbm("sweep", *grid))]
    assert tables[0] == tables[1] and len(tables[0]) == 8
    assert "left to the other shards" in log and (tmp_path / "out" / "report.html").is_file()


def test_an_array_with_gaps_is_refused(submit):
    assert "consecutive" in submit("mpirun", "-n 1 --array=0,2", "sweep.sbatch", "out", status=2)


@each_launcher
@pytest.mark.parametrize("flags, ranks, threads", [
    ("-N 1 --ntasks-per-node=3", 3, 1), ("--ntasks-per-node=2 --cpus-per-task=2", 2, 2), ("-c 2", 1, 2),
    ("-N 1 --exclusive", 1, CPUS), ("", 4, 1)])
def test_the_job_s_size_decides_the_ranks_and_the_threads(submit, tmp_path, launcher, flags, ranks, threads):
    log = submit(launcher, flags, "run.sbatch", "out", "-nodes", "500", *SMALL)
    result = Outcome(0, log, "", tmp_path / "out").json()
    assert (result["ranks"], result["threads"]) == (ranks, threads)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_mpirun_binds_a_rank_to_its_cpus_per_task(submit):
    log = submit(f"{LAUNCHERS['mpirun']} --report-bindings", "-n 1 -c 2", "run.sbatch", "out", "-nodes", "500", *SMALL)
    assert re.search(r"rank 0 (bound to .*core.*core|is not bound \(or bound to all)", log, re.I), log


def test_a_job_above_its_memory_is_refused(submit, slurm, tmp_path, monkeypatch):
    monkeypatch.setitem(slurm, *cgroup(tmp_path, 500_000_000).popitem())
    log = submit(LAUNCHERS["srun"], "-n 2", "run.sbatch", "out", "-nodes", "3000000", *SMALL, status=2)
    assert re.search(r"needs [\d.]+ GB .* cgroup allows 0.5 GB", log)


@each_launcher
@pytest.mark.parametrize("study, flags, grouping, runs", [
    ("strong", "-n 4", [], {(1, 1): (500, 1), (2, 1): (500, 1), (4, 1): (500, 1)}),
    ("weak", "--ntasks-per-node=2 -c 2", ["--sample-groups", "2"], {(1, 2): (1000, 1), (2, 2): (2000, 2)}),
], ids=["strong", "weak"])
def test_a_study_doubles_the_ranks_up_to_the_job_s(submit, tmp_path, launcher, study, flags, grouping, runs):
    log = submit(launcher, flags, "scaling.sbatch", study, "out", "--nodes", "500", "--repeats", "1", *grouping, "--",
                 *SMALL)
    check_study(tmp_path / "out", log, study, runs)


def test_a_job_launched_without_pmix_fails_before_it_writes(submit, tmp_path):
    assert "PMI" in submit("srun --mpi=none", "-n 2", "run.sbatch", "out", "-nodes", "500", *SMALL, status=1)
    assert not (tmp_path / "out").exists()


def test_separate_copies_are_refused_before_they_write(slurm, tmp_path):
    """Open MPI 4 stops in MPI_Init if it sees SLURM_NODELIST. Without that it starts copies, as other MPIs do."""
    done = subprocess.run(["srun", "--mpi=none", "-n", "2", "env", "-u", "SLURM_NODELIST", BUILD / "blindsbm", "run",
                           "-nodes", "500", *SMALL], env=slurm, cwd=tmp_path, capture_output=True, text=True,
                          timeout=120)
    assert done.returncode == 2 and "2 separate one-rank copies (SLURM_STEP_NUM_TASKS)" in done.stderr, done.stderr
    assert not list(tmp_path.iterdir())


def test_one_rank_runs_in_the_terminal_of_a_step_with_four_tasks(slurm, tmp_path):
    typed = f"{BUILD}/blindsbm run -nodes 500 {' '.join(SMALL)}; exit\n"
    keyboard, terminal = pty.openpty()
    with subprocess.Popen(["srun", "-n", "4", "--pty", "sh"], env=slurm, cwd=tmp_path, stdin=terminal, stdout=terminal,
                          stderr=terminal) as shell:
        while not os.read(keyboard, 4096).rstrip().endswith((b"#", b"$")):
            pass
        os.write(keyboard, typed.encode())
        assert shell.wait(120) == 0, os.read(keyboard, 4096)
    assert Outcome(0, "", "", tmp_path / "output").json()["ranks"] == 1
