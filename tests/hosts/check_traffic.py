"""What crosses the wire between hosts, by their interfaces' counters. Only `make test-hosts` runs this file."""
import pytest

from costs import figure, planted, sample_groups
from program import cgroup

JOB = f"{planted(200000)} -samples 64 -time 10 -threads 1"


def measure(hosts, blindsbm, ranks, line, env=None):
    """The busiest host's bytes, the sample groups that were used, and the dry run that predicts both."""
    before = hosts.sent()
    record = hosts.run(ranks, line, blindsbm.folder / "hosts", env=env).json()
    sent = max(after - earlier for after, earlier in zip(hosts.sent(), before))
    dry = blindsbm(line, "-dry_run", "-for_machines", len(ranks), "-for_ranks", sum(ranks), env=env).stdout
    print(f"\n{ranks} ranks in {record['sample_groups']} sample group(s): {sent / 1e6:.1f} MB sent, "
          f"predicted {figure(dry, 'network') / sent - 1:+.1%}")
    assert sample_groups(dry) == record["sample_groups"]
    assert figure(dry, "network") == pytest.approx(sent, rel=0.1)
    return sent, record


@pytest.mark.parametrize("ranks", [(1, 1), (4, 4)], ids=str)
def test_by_default_a_host_sends_little_and_as_predicted(hosts, blindsbm, ranks):
    sent, record = measure(hosts, blindsbm, ranks, f"run {JOB}")
    assert record["sample_groups"] == 2 and sent < 60e6


@pytest.mark.parametrize("ranks, options", [
    ((1, 1), "-sample_groups 1"), ((2, 2), "-sample_groups 1 -precision single"), ((1, 1, 1), "-sample_groups 2"),
    ((2, 2, 2), "")], ids=str)
def test_other_layouts_send_as_predicted(hosts, blindsbm, ranks, options):
    measure(hosts, blindsbm, ranks, f"run {JOB} {options}")


def test_a_memory_limit_forces_the_rows_across_hosts_and_they_send_as_predicted(hosts, blindsbm, tmp_path):
    """With sample groups a host holds its 205 MB of snapshots twice, while they are regrouped."""
    line, limit = f"run {JOB} -samples 256 -time 4", 420_000_000
    assert measure(hosts, blindsbm, (1, 1), line)[1]["sample_groups"] == 2
    _, record = measure(hosts, blindsbm, (1, 1), line, env=cgroup(tmp_path, limit))
    assert record["sample_groups"] == 1 and record["peak_bytes_per_rank"] < limit


def test_a_slow_link_does_not_hold_up_the_default(hosts, blindsbm):
    """The time of the shared rows follows from their bytes and the link's rate. The ratio is printed, not judged."""
    with hosts.slowed("1gbit"):
        (_, apart), (sent, together) = (measure(hosts, blindsbm, (1, 1), f"run {JOB} -sample_groups {groups}")
                                        for groups in ("auto", 1))
    for stage in "diffusion", "simulate", "total":
        seconds = [record["seconds"][stage] for record in (apart, together)]
        print(f"1 Gbit/s, {stage}: {seconds[0]:.2f} s, and {seconds[1]:.2f} s in one sample group: "
              f"{seconds[1] / seconds[0]:.1f} times as fast")
    assert apart["halo_per_rank"]["bytes"] == 0
    assert together["seconds"]["total"] > 0.9 * 8 * sent / 1e9
