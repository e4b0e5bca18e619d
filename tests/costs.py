"""What `-dry_run` predicts of a command, and what a real run of it counts."""
import csv
import re
from typing import NamedTuple

RECORDS = {"simulate": "simulation.json", "run": "result.json", "infer": "result.json"}


class Cost(NamedTuple):
    halo_bytes: int
    halo_messages: int
    rank_bytes: int
    total_bytes: int


TOLERANCE = Cost(halo_bytes=0.02, halo_messages=0.02, rank_bytes=0.2, total_bytes=0.2)


def planted(nodes):
    return f"-nodes {nodes} -groups 5 -degree 30 -snr 8"


def figure(text, heading):
    """The bytes on a line of a dry run."""
    return int(re.search(rf"^{heading} +(\d+) bytes", text, re.M).group(1))


def sample_groups(text):
    return int(re.search(r"^job .* in (\d+) sample group", text, re.M).group(1))


def predict(blindsbm, line, ranks):
    text = blindsbm(line, "-dry_run", "-for_ranks", ranks).stdout
    halo = re.search(r"^halo +(\d+) bytes in (\d+) messages", text, re.M)
    return Cost(*(map(int, halo.groups()) if halo else (0, 0)), figure(text, "memory"), figure(text, "total"))


def count(blindsbm, line, ranks):
    """Run into a folder named after the command. `generate` writes no record: its summary has the total, in MB."""
    command = line.split()[0]
    outcome = blindsbm(line, ranks=ranks, output=command, timeout=3600)
    if command not in RECORDS:
        return Cost(0, 0, 0, int(re.search(r"and (\d+) MB", outcome.stdout).group(1)) * 10 ** 6)
    record = outcome.json(RECORDS[command])
    halo = record.get("halo_per_rank", {"bytes": 0, "messages": 0})
    return Cost(halo["bytes"], halo["messages"], record["peak_bytes_per_rank"], record["peak_bytes"])


def logged_halo(blindsbm, line, time, ranks):
    """The busiest rank's (bytes, messages) in `time` steps, from PETSc's own log of its MPI calls.

    The log adds up what a rank sends and receives, which are about equal. Taking away a shorter run leaves out the
    messages that set up the exchange.
    """
    def traffic(steps):
        blindsbm(line, "-time", steps, "-log_view", ":log.csv:ascii_csv", ranks=ranks, output="log", timeout=3600)
        with open(blindsbm.folder / "log.csv", newline="") as file:
            return [(float(row["Message Length"]), float(row["Num Messages"])) for row in csv.DictReader(file)
                    if (row["Stage Name"], row["Event Name"]) == ("Main Stage", "BsbmDiffuse")]

    both = list(zip(traffic(1 + time), traffic(1)))
    return tuple(max(longer[i] - shorter[i] for longer, shorter in both) / 2 for i in (0, 1))
