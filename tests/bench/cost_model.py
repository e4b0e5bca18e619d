"""Sets what `-dry_run` predicts beside what real runs count, and prints the tables of docs/clusters.md.

usage: make cost-model [TABLES='ranks log memory projection']
It fails if a prediction is further off than the tolerances of tests/costs.py. Nothing is timed.
"""
import sys
import tempfile

from costs import TOLERANCE, count, figure, logged_halo, planted, predict, sample_groups
from program import Program

COUNTED = f"simulate {planted(100000)} -samples 64 -threads 1"
STEPS = 2
misses = []


def heading(title, *columns):
    print(f"\n{title}\n")
    row(*columns)
    row(*["---:"] * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def beside(counted, predicted, field):
    """The count, then how far the prediction is from it."""
    value, guess = getattr(counted, field), getattr(predicted, field)
    if not value and (not guess or field == "rank_bytes"):
        return "-"
    error = guess / value - 1 if value else float("inf")
    if abs(error) > getattr(TOLERANCE, field):
        misses.append(f"{field}: {value} counted, {guess} predicted")
    return f"{value if field == 'halo_messages' else round(value / 1e6, 1):g} ({error:+.1%})"


def ranks(blindsbm):
    line = f"{COUNTED} -time {STEPS}"
    heading(line, "ranks", "options", "halo MB", "messages", "MB, busiest rank", "MB, all ranks")
    for size, options in ((1, "-threads 16"), (2, ""), (2, "-precision single"), (2, "-sample_groups 2"), (7, ""),
                          (7, "-sample_groups 2"), (16, ""), (32, "-sample_groups 8")):
        counted, predicted = (how(blindsbm, f"{line} {options}", size) for how in (count, predict))
        row(size, options and f"`{options}`", *(beside(counted, predicted, field) for field in counted._fields))


def log(blindsbm):
    heading("The program's counters, and in brackets how far PETSc's log is from them", "ranks", "sample groups",
            "halo MB", "messages")
    # On 15 ranks halos are partial, yet no rank straddles two blocks and so receives more than it sends.
    for size, groups in ((4, 1), (4, 2), (15, 1)):
        line = f"{COUNTED} -sample_groups {groups}"
        counted = count(blindsbm, f"{line} -time {STEPS}", size)
        logged = counted._make([*logged_halo(blindsbm, line, STEPS, size), 0, 0])
        row(size, groups, beside(counted, logged, "halo_bytes"), beside(counted, logged, "halo_messages"))


def memory(blindsbm):
    model, dynamics = planted(1000000), "-samples 64 -time 10"
    heading(f"{model} {dynamics}", "command", "ranks", "MB, busiest rank", "MB, all ranks")
    for size in (1, 2):
        for line in (f"generate {model}", f"simulate {model} {dynamics}",
                     "infer -snapshots simulate/snapshots.npy -groups 5 -time 10", f"run {model} {dynamics}"):
            counted, predicted = count(blindsbm, line, size), predict(blindsbm, line, size)
            row(line.split()[0], size, *(beside(counted, predicted, field) for field in ("rank_bytes", "total_bytes")))


def projection(blindsbm):
    line = f"run {planted(10 ** 9)} -samples 64 -time 10"
    heading(f"A projection, not a measurement: {line}", "machines", "ranks on each", "precision", "sample groups",
            "GB held", "GB sent")
    for machines, each, precision in ((32, 1, "double"), (128, 1, "double"), (128, 1, "single"), (128, 8, "double"),
                                      (128, 128, "double"), (512, 1, "double"), (512, 8, "double")):
        text = blindsbm(f"{line} -dry_run -for_cores 128 -for_memory 256 -for_machines {machines} "
                        f"-for_ranks {machines * each} -precision {precision}").stdout
        row(machines, each, precision, sample_groups(text),
            *(round(figure(text, name) / 1e9) for name in ("machine", "network")))


def main(names):
    tables = {table.__name__: table for table in (ranks, log, memory, projection)}
    if not set(names) <= set(tables):
        return __doc__
    for name in names or tables:
        with tempfile.TemporaryDirectory() as folder:
            tables[name](Program(folder))
    return "\n".join(["beyond the tolerance:", *misses]) if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
