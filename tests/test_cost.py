"""`-dry_run` against what real runs count. `make cost-model` does the same on more ranks and larger graphs."""
import pytest

from costs import TOLERANCE, count, logged_halo, planted, predict
from program import BUILD

UNEVEN = "-sizes 3000,9000 -omega 0.004,0.00002,0.00002,0.001"
unsanitized = pytest.mark.skipif("-fsanitize" in (BUILD / "settings").read_text(),
                                 reason="the sanitizers take memory of their own")


def agree(counted, predicted, *fields):
    for field in fields:
        assert getattr(predicted, field) == pytest.approx(getattr(counted, field), rel=getattr(TOLERANCE, field)), field


@pytest.mark.parametrize("options, ranks", [
    (f"{planted(12000)} -samples 40", 3),
    (f"{planted(12000)} -samples 40 -sample_groups 2", 5),
    ("-nodes 12000 -groups 2 -degree 2 -snr 1 -samples 5 -filter 0.5,0.5", 3),
    (f"{UNEVEN} -samples 20", 4),
], ids=["whole parts", "sample groups", "sparse", "uneven"])
def test_the_halo_is_as_predicted(blindsbm, options, ranks):
    line = f"simulate {options} -time 3"
    agree(count(blindsbm, line, ranks), predict(blindsbm, line, ranks), "halo_bytes", "halo_messages")


def test_the_halo_counters_agree_with_petsc_s_log(blindsbm):
    line = f"simulate {planted(6000)} -samples 20"
    counted = count(blindsbm, f"{line} -time 3", 3)
    assert counted.halo_messages > 0
    assert logged_halo(blindsbm, line, 3, 3) == pytest.approx(counted[:2], rel=1e-4)


@unsanitized
def test_the_memory_is_as_predicted(blindsbm):
    model, dynamics, inference = planted(150000), "-samples 64 -time 2", "-method paper -restarts 1"
    for line, ranks in ((f"generate {model}", 1), (f"simulate {model} {dynamics}", 3),
                        (f"run {model} {dynamics} {inference} -sample_groups 2", 2),
                        (f"infer -snapshots simulate/snapshots.npy -groups 5 {inference}", 1)):
        counted = count(blindsbm, line, ranks)
        agree(counted, predict(blindsbm, line, ranks), "total_bytes", *["rank_bytes"] * bool(counted.rank_bytes))


@unsanitized
def test_the_peak_leaves_out_the_memory_of_the_launching_process(blindsbm):
    ballast = b"x" * 200_000_000
    assert count(blindsbm, f"simulate {planted(200)} -samples 4 -time 1", 1).total_bytes < len(ballast)


@pytest.mark.parametrize("nodes, ranks, verdict", [
    (10 ** 6, 1, "not needed"), (10 ** 8, 1, "needed"), (10 ** 8, 8, "not needed"), (10 ** 10, 4096, "needed")])
def test_a_dry_run_says_whether_64_bit_indices_are_needed_and_writes_nothing(blindsbm, nodes, ranks, verdict):
    outcome = blindsbm(f"run {planted(nodes)} -samples 32 -time 10 -dry_run -for_ranks {ranks}")
    assert f"64-bit indices are {verdict}," in outcome.stdout and f"{nodes} nodes" in outcome.stdout
    assert not outcome.folder.exists()
