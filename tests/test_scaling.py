"""The scaling studies under plain mpirun, and what the job scripts tell a launcher."""
import os

import pytest

from job_scripts import AWKWARD_NAME, JOBS, SITE, SMALL, check_study
from program import BUILD, launch, stand_in


def study(folder, *arguments):
    return launch([JOBS / "scaling.py", "--repeats", 1, *arguments], env=SITE, cwd=folder)


def test_a_strong_study_keeps_the_graph_and_takes_the_folder_s_name_as_text(tmp_path):
    done = study(tmp_path, "strong", AWKWARD_NAME, "--nodes", 600, "--ranks", "2,1", "--", *SMALL)
    assert done.returncode == 0, done.stderr
    check_study(tmp_path / AWKWARD_NAME, done.stdout, "strong", {(1, 1): (600, 1), (2, 1): (600, 1)})
    assert [path.name for path in tmp_path.iterdir()] == [AWKWARD_NAME]


def test_a_weak_study_grows_the_graph_and_the_sample_groups(tmp_path):
    done = study(tmp_path, "weak", "out", "--nodes", 200, "--ranks", "2,4", "--ranks-per-group", 2, "--", *SMALL)
    assert done.returncode == 0, done.stderr
    check_study(tmp_path / "out", done.stdout, "weak", {(2, 1): (400, 1), (4, 1): (800, 2)})


def test_threads_grow_before_the_ranks_do(tmp_path):
    done = study(tmp_path, "weak", "out", "--nodes", 200, "--ranks", "1,2", "--threads", "1,2", "--", *SMALL)
    assert done.returncode == 0, done.stderr
    check_study(tmp_path / "out", done.stdout, "weak", {(1, 1): (200, 1), (1, 2): (400, 1), (2, 2): (800, 1)})


@pytest.mark.parametrize("arguments, complaint", [
    (["--ranks", "0,1"], "--ranks"),
    (["--", "-nodes", "100"], "give --nodes"),
    (["--", *SMALL, "-sead", "2"], "-seed"),
])
def test_a_bad_study_is_refused_and_writes_no_table(tmp_path, arguments, complaint):
    done = study(tmp_path, "strong", "out", *arguments)
    assert done.returncode == 2 and complaint in done.stderr
    assert not (tmp_path / "out" / "scaling.csv").exists()


def command_line(folder, launcher, ranks, slurm, cpus_per_core=1):
    """What launch.sh starts in a job on machines of 128 CPUs, as the words before the program and those after it."""
    for name in "mpirun", "srun":
        stand_in(folder, name, '[ "$1" = --version ] && echo "mpirun (Open MPI) 4.1.4" || echo "$*"')
    stand_in(folder, "nproc", "echo 128")
    stand_in(folder, "lscpu", f"yes 0 | head -n {cpus_per_core}")
    job = {"JOB_NUM_NODES": 4, "CPUS_ON_NODE": 128, "JOB_CPUS_PER_NODE": "128(x4)", **slurm}
    env = {**SITE, "BLINDSBM_LAUNCHER": launcher, "PATH": f"{folder}:{os.environ['PATH']}",
           **{f"SLURM_{name}": str(value) for name, value in job.items()}}
    return tuple(launch([JOBS / "launch.sh", ranks, "run"], env=env).stdout.strip().split(f" {BUILD}/blindsbm run "))


SOCKETS = {"NTASKS_PER_NODE": 2, "TASKS_PER_NODE": "2(x4)", "CPUS_PER_TASK": 64}
UNEVEN = {"NTASKS": 8, "TASKS_PER_NODE": "3,2(x2),1", "CPUS_PER_TASK": 8}


@pytest.mark.parametrize("launcher, ranks, slurm, flags, threads", [
    ("mpirun", "all", SOCKETS, "--map-by ppr:2:node:PE=64 --bind-to core -n 8", 64),
    ("mpirun", "all", {"TASKS_PER_NODE": "128(x4)"}, "--map-by ppr:1:node:PE=128 --bind-to core -n 4", 128),
    ("mpirun", "all", {"NTASKS_PER_NODE": 128}, "--map-by ppr:128:node:PE=1 --bind-to core -n 512", 1),
    ("mpirun", "all", UNEVEN, "--map-by slot:PE=8 --bind-to core -n 8", 8),
    ("mpirun --bind-to numa", "all", SOCKETS, "--bind-to numa -n 8", 64),
    ("srun", "all", SOCKETS, "--cpus-per-task=64 --cpu-bind=cores --nodes=4 -n 8", 64),
    ("srun", 3, SOCKETS, "--cpus-per-task=64 --cpu-bind=cores --nodes=2 -n 3", 64),
])
def test_each_rank_is_bound_to_as_many_cores_as_it_has_threads(tmp_path, launcher, ranks, slurm, flags, threads):
    assert command_line(tmp_path, launcher, ranks, slurm) == (flags, f"-threads {threads}")


def test_where_slurm_counts_hardware_threads_so_does_mpirun(tmp_path):
    assert command_line(tmp_path, "mpirun", "all", SOCKETS, cpus_per_core=2)[0] == \
        "--use-hwthread-cpus --map-by ppr:2:node:PE=64 --bind-to hwthread -n 8"


@pytest.mark.parametrize("flags, default", [("", True), ("-t 5", True), ("-N 4 --ntasks-per-node=128", False),
                                            ("-c8", False)])
def test_a_job_gets_four_ranks_only_if_its_size_is_not_given(tmp_path, flags, default):
    stand_in(tmp_path, "sbatch", 'echo "$*"')
    done = launch([JOBS / "submit.sh", *flags.split(), JOBS / "run.sbatch", "out", "-nodes", 5],
                  env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    assert ("--ntasks=4" in done.stdout) == default
    assert not [line for script in JOBS.glob("*.sbatch") for line in script.read_text().splitlines()
                if line.startswith("#SBATCH") and "--ntasks" in line]
