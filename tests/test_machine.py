"""What surrounds a job: memory limits, batch systems, and the settings of other PETSc programs."""
import re
from pathlib import Path

import pytest

from program import ROOT, cgroup

SMALL = "run -nodes 100 -groups 2 -degree 20 -snr 10 -samples 10 -time 3"
LARGE = "simulate -sizes 100000 -omega 0 -samples 1000 -time 0"  # 0.8 GB


def figures(message):
    return [float(figure) for figure in re.findall(r"([\d.]+) GB", message)]


@pytest.mark.parametrize("name, ranks", [("memory.max", 1), ("memory/memory.limit_in_bytes", 3)], ids=["v2", "v1"])
def test_a_job_above_its_cgroup_s_limit_is_refused_with_both_figures(blindsbm, tmp_path, name, ranks):
    """Each of three ranks alone would fit."""
    message = blindsbm.refuses(LARGE, ranks=ranks, env=cgroup(tmp_path, 600_000_000, name))
    needed, allowed = figures(message)
    assert "cgroup" in message and 0.8 <= needed < 1.3 and allowed == 0.6


def test_the_tightest_limit_among_a_cgroup_and_its_ancestors_holds(blindsbm, tmp_path):
    memberships = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines()]
    names = [f"memory{group}/memory.limit_in_bytes" if controllers else f".{group}/memory.max"
             for _, controllers, group in memberships if controllers in ("", "memory")]
    for name in names:
        cgroup(tmp_path, "max")
        cgroup(tmp_path, 700_000_000, "memory/memory.limit_in_bytes")
        assert figures(blindsbm.refuses(LARGE, env=cgroup(tmp_path, 500_000_000, name)))[1] == 0.5
        assert blindsbm(SMALL, env=cgroup(tmp_path, "max", name)).json()["groups"] == 2


def test_what_a_job_holds_already_counts_against_the_limit(blindsbm, tmp_path):
    """The graph takes 0.04 GB and the block 0.16 GB, and each alone would fit."""
    line = "simulate -nodes 100000 -groups 2 -degree 100 -snr 4 -samples 200 -time 1 -save_graph"
    assert "cgroup" in blindsbm.refuses(line, env=cgroup(tmp_path, 200_000_000))


def test_separate_copies_are_noticed(blindsbm):
    copies = {"SLURM_STEP_NUM_TASKS": "4"}
    assert "4 separate one-rank copies" in blindsbm.refuses(SMALL, env=copies)
    assert blindsbm(f"{SMALL} -separate_copies", env=copies).json()["ranks"] == 1


def test_one_rank_may_be_started_in_the_terminal_of_a_step_with_more_tasks(blindsbm):
    terminal = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "40000", "SLURM_PROCID": "0"}
    assert blindsbm(SMALL, env=terminal).json()["ranks"] == 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_other_programs_options_are_left_alone_but_typed_ones_are_not(blindsbm, tmp_path, ranks):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/.petscrc").write_text("-ksp_type cg\n-seed 7\n")
    (tmp_path / ".petscrc").write_text("-snes_monitor\n-trials 3\n")
    (tmp_path / "typo.opts").write_text("-sead 3\n")
    env = {"HOME": str(tmp_path / "home"), "PETSC_OPTIONS": "-pc_type gamg"}
    assert blindsbm(SMALL, ranks=ranks, env=env).json()["options"]["seed"] == 7
    for typed in "-sead 3", "-options_file typo.opts":
        assert "did you mean -seed?" in blindsbm.refuses(f"{SMALL} {typed}", ranks=ranks, env=env)


def test_the_oracle_without_a_truth_reports_only_its_agreement(blindsbm):
    outcome = blindsbm("run -groups 2 -samples 20 -time 9 -oracle -graph", ROOT / "input/karate.edges")
    line, = re.findall(r"^oracle.*", outcome.stdout, re.M)
    assert "overlap" not in line and line.endswith(f"agreement {outcome.json()['oracle']['agreement']:.4f}")


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_baseline_kernel_frees_what_it_allocates(blindsbm, ranks):
    """The fixture runs every command with -malloc_dump, and fails on what PETSc then lists."""
    assert blindsbm(f"{SMALL} -kernel petsc", ranks=ranks).leaks() == []
