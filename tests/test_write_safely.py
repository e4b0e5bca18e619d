"""The whole program on bad files and bad folders: one message, and the earlier results as they were."""
import os
import resource
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest

from files import need, settings, written
from program import BUILD, ENVIRONMENT, contents, faulty_disk

VALUES = np.random.default_rng(1).normal(size=(40, 8))
SIMULATE = "simulate -nodes 6000 -groups 2 -degree 4 -snr 1 -time 0"


def cap_memory():
    if "-fsanitize" not in settings():  # its shadow memory alone is terabytes
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def absurd_npy():
    return written(np.lib.format.write_array_header_1_0,
                   {"descr": "<f8", "fortran_order": False, "shape": (10 ** 9, 10 ** 9)})


BAD = {
    "cut-off": (written(np.save, VALUES)[:-8], "cut off"),
    "ragged": ("1,2,3\n4,5\n6,7,8\n", "line 2: the row has 2 fields"),
    "infinite": (np.where(VALUES == VALUES[39, 7], np.inf, VALUES), "infinite"),
    "constant": (np.full((40, 8), 2.5), "constant"),
    "low rank": (np.outer(VALUES[:, 0], VALUES[0]), "rank"),
    "absurd header": (absurd_npy(), "1e+18 values"),
}


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("case", BAD)
def test_a_bad_file_gives_one_message_under_a_memory_cap(blindsbm, files, case, ranks):
    content, words = BAD[case]
    assert words in blindsbm.refuses("infer -groups 3 -snapshots", files.write(content), ranks=ranks, output="new",
                                     preexec_fn=cap_memory)
    assert not (blindsbm.folder / "new").exists()


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("purpose", ["snapshots", "graph"])
@pytest.mark.parametrize("name, content", [
    ("a.npy", absurd_npy()),
    ("a.petsc", np.array([1211216, 10 ** 9, 10 ** 9, -1], ">i4").tobytes()),
    ("b.petsc", np.array([1211216, 2, 2, 10 ** 18], ">i8").tobytes()),
    ("a.mtx", f"%%MatrixMarket matrix coordinate real general\n5 5 {10 ** 18}\n1 1 1\n"),
    ("b.mtx", f"%%MatrixMarket matrix array real general\n{10 ** 9} {10 ** 9}\n1\n"),
    ("c.mtx", f"%%MatrixMarket matrix coordinate real general\n{10 ** 18} {10 ** 18} 1\n1 1 1\n"),
    ("a.graph", f"2 {10 ** 18}\n2\n1\n"),
], ids=lambda value: value if len(value) < 9 else "")
def test_an_absurd_header_is_refused(files, name, content, purpose, ranks):
    assert name in files.on(ranks).refusal(**{purpose: files.write(content, name)})


@pytest.mark.parametrize("ranks", [1, 3])
def test_an_unwritable_folder_is_found_before_the_input_is_opened(blindsbm, files, ranks):
    files.write("", "plain")
    (blindsbm.folder / "locked").mkdir(0o555)
    for folder in "plain/below", "/proc" if os.geteuid() == 0 else "locked":
        message = blindsbm.refuses("infer -snapshots absent.npy", ranks=ranks, output=folder, preexec_fn=cap_memory)
        assert folder in message and "-output" in message


@pytest.mark.parametrize("form, ranks", [("npy", 1), ("npy", 3), ("csv", 3), ("h5", 3)])
def test_a_full_disk_leaves_the_earlier_results(blindsbm, form, ranks):
    if form == "h5":
        need("hdf5")
    folder = blindsbm(f"{SIMULATE} -samples 3 -format {form}").folder
    before = contents(folder)
    inside_the_last_rank_s_rows = faulty_disk("full", bytes=900000)
    message = blindsbm.refuses(f"{SIMULATE} -samples 20 -format {form}", status=1, ranks=ranks, output=folder,
                               env=inside_the_last_rank_s_rows, preexec_fn=cap_memory)
    assert f"cannot write {folder}/snapshots.{form}: File too large" in message
    assert contents(folder) == before


@pytest.mark.parametrize("fault, ranks", [("sync", 1), ("close", 2)])
def test_a_fault_that_shows_only_at_the_end_of_a_file_leaves_the_earlier_results(blindsbm, fault, ranks):
    folder = blindsbm(f"{SIMULATE} -samples 3").folder
    before = contents(folder)
    assert "quota" in blindsbm.refuses(f"{SIMULATE} -samples 4", status=1, ranks=ranks, output=folder,
                                       env=faulty_disk(fault))
    assert contents(folder) == before


def test_files_are_on_the_disk_before_they_get_their_names(blindsbm):
    outcome = blindsbm(f"{SIMULATE} -samples 3", env=faulty_disk("power"))
    assert outcome.array().shape == (6000, 3) and all(contents(outcome.folder).values())


def test_hdf5_is_written_without_locks_and_without_a_second_copy(blindsbm):
    need("hdf5")
    plain, hdf5 = (blindsbm(f"{SIMULATE} -samples 1000 -format {form}", env=faulty_disk("locks"))
                   for form in ("npy", "h5"))
    with h5py.File(hdf5.folder / "snapshots.h5") as file:
        assert np.array_equal(file["snapshots"], plain.array())
    peaks = [outcome.json("simulation.json")["peak_bytes"] for outcome in (plain, hdf5)]
    assert peaks[1] - peaks[0] < plain.array().nbytes / 2


def test_a_sweep_finds_trials_whose_names_it_once_looked_for_in_vain(blindsbm):
    outcome = blindsbm("sweep -nodes 100 -groups 2 -degree 20 -snr 10 -samples 10 -time 3 -trials 2", ranks=2,
                       env=faulty_disk("lookups"))
    assert len(outcome.rows("sweep.csv")) == 2


def test_a_kill_during_writing_leaves_the_earlier_results(blindsbm):
    folder = blindsbm(f"{SIMULATE} -samples 3 -format csv").folder
    before = contents(folder)
    command = [BUILD / "blindsbm", *SIMULATE.split(), "-samples", "1000", "-format", "csv", "-output", folder]
    with subprocess.Popen(command, env={**ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": str(blindsbm.folder)},
                          stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(path.stat().st_size for path in folder.glob(".*/snapshots.csv")):
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert {name: text for name, text in contents(folder).items() if not name.startswith(".")} == before
    blindsbm(f"{SIMULATE} -samples 3 -format csv", output=folder)
    assert contents(folder).keys() == before.keys()


def test_an_input_is_never_overwritten(blindsbm, files):
    (blindsbm.folder / "out").mkdir()
    path = files.write(VALUES, "out/embedding.npy")
    (blindsbm.folder / "link.npy").symlink_to(path)
    assert "overwritten" in blindsbm.refuses("infer -groups 2 -snapshots link.npy", output="out")
    assert np.array_equal(np.load(path), VALUES)


def test_standardize_missing_values_and_a_constant_node(blindsbm, files):
    random = np.random.default_rng(2)
    values = (np.repeat(random.normal(size=(2, 30)), 10, 0) + 0.1 * random.normal(size=(20, 30)))
    values *= 10.0 ** random.integers(-3, 4, (20, 1))
    values[0], values[0, 3], values[5, 5] = 0.1, np.nan, np.nan
    outcome = blindsbm("infer -groups 2 -standardize -snapshots", files.write(values), ranks=3)
    assert list(outcome.groups()) == [-1] + [1] * 9 + [0] * 10
    assert any("2 missing values" in warning for warning in outcome.json()["warnings"])
