"""Jobs across two and three hosts. Only `make test-hosts` runs this file."""
import os
import signal
import time

import numpy as np
import pytest

from files import need
from program import contents, faulty_disk

MODEL = "-nodes 1001 -groups 3 -degree 20 -snr 10"
LAYOUTS = [(1, 1), (2, 1, 3)]
each_layout = pytest.mark.parametrize("ranks", LAYOUTS, ids=str)


def without_records(folder):
    return {name: content for name, content in contents(folder).items() if not name.endswith(".json")}


@each_layout
@pytest.mark.parametrize("form", ["npy", "csv", "h5", "petsc"])
def test_every_format_equals_the_one_rank_result_although_hosts_cache_pages(hosts, blindsbm, tmp_path, form, ranks):
    """At time 0 no sum depends on the ranks, so the files must agree byte for byte."""
    if form == "h5":
        need("hdf5")
    line = f"simulate {MODEL} -samples 7 -time 0 -save_graph -format {form}"
    expected = without_records(blindsbm(line).folder)
    assert expected.keys() >= {f"snapshots.{form}", "graph.mtx", "truth.csv"}
    assert without_records(hosts.run(ranks, line, tmp_path / "hosts", env=faulty_disk("pages")).folder) == expected


@each_layout
@pytest.mark.parametrize("mapping", ["slot", "node"])
def test_a_whole_run_equals_the_one_rank_result(hosts, blindsbm, tmp_path, ranks, mapping):
    line = f"run {MODEL} -samples 24 -time 5"
    one = blindsbm(line)
    many = hosts.run(ranks, line, tmp_path / "hosts", env=faulty_disk("pages"), flags=["--map-by", mapping])
    assert [(row["node"], row["group"]) for row in many.rows("labels.csv")] == \
        [(row["node"], row["group"]) for row in one.rows("labels.csv")]
    assert many.json()["singular_values"] == pytest.approx(one.json()["singular_values"], rel=1e-9)
    assert np.allclose(many.array("embedding.npy"), one.array("embedding.npy"), rtol=0, atol=1e-8)


def test_a_file_is_read_across_hosts(hosts, blindsbm, tmp_path):
    given = blindsbm(f"simulate {MODEL} -samples 24 -time 5 -format csv").folder / "snapshots.csv"
    many = hosts.run((1, 2, 1), "infer -groups 3 -snapshots", tmp_path / "hosts", given)
    assert (many.groups() == blindsbm("infer -groups 3 -snapshots", given).groups()).all()


def test_a_sweep_across_hosts_finds_every_trial_although_hosts_cache_lookups(hosts, blindsbm, tmp_path):
    line = f"sweep {MODEL} -samples 12 -time 4 -trials 3"
    outcomes = hosts.run((1, 1, 1), line, tmp_path / "hosts", env=faulty_disk("lookups")), blindsbm(line)
    tables = [[(row["seed"], row["overlap"]) for row in outcome.rows("sweep.csv")] for outcome in outcomes]
    assert tables[0] == tables[1] and len(tables[0]) == 3


@pytest.mark.parametrize("moment", ["computing", "writing"])
def test_killing_a_rank_on_another_host_ends_the_job_and_leaves_earlier_results(hosts, blindsbm, moment):
    line = f"simulate {MODEL} -format csv"
    folder = blindsbm(f"{line} -samples 3 -time 1").folder
    before = contents(folder)
    work = "-samples 64 -time 10000000" if moment == "computing" else "-samples 5000 -time 0"
    with hosts.start((1, 2), [*f"{line} {work}".split(), "-output", folder], env=faulty_disk("pages")) as job:
        if moment == "computing":
            assert any("blindsbm: [" in text for text in job.stderr)
        while moment == "writing" and not any(path.stat().st_size for path in folder.glob(".*/snapshots.csv")):
            assert job.poll() is None
            time.sleep(0.01)
        os.kill(hosts.ranks(2)[0], signal.SIGKILL)
        job.communicate(timeout=60)
        deadline = time.monotonic() + 10
        while hosts.ranks(1) + hosts.ranks(2):
            assert time.monotonic() < deadline
            time.sleep(0.1)
    assert job.returncode == 128 + signal.SIGKILL
    assert {name: content for name, content in contents(folder).items() if not name.startswith(".")} == before
    assert contents(hosts.run((1, 1), f"{line} -samples 3 -time 1", folder).folder).keys() >= before.keys()


def test_a_full_disk_on_another_host_gives_one_message(hosts, blindsbm):
    line = f"simulate {MODEL} -time 0"
    folder = blindsbm(f"{line} -samples 3").folder
    before = contents(folder)
    outcome = hosts.run((1, 1, 1), f"{line} -samples 30", folder, status=1, env=faulty_disk("full", bytes=200000))
    assert outcome.stderr.count("blindsbm: error: cannot write") == 1 and contents(folder) == before
