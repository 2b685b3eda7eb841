"""skewdex-mpi on one rank and on several, against one process with as many threads.

Each rank has one thread. The work that is not spread follows from the stages: one that takes t1 on
one rank and tn on n has (n * tn - t1) / (n - 1) that does not shrink, waits for other ranks and for
the disk included. The bytes sent are Open MPI's own count, from one more run.
"""
from __future__ import annotations

import argparse
import json
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

MONITORING = ["--mca", "pml_monitoring_enable", "1", "--mca", "pml_monitoring_enable_output", "3",
              "--mca", "pml_monitoring_filename", "sent"]


def build(command: list[str], folder: Path) -> dict[str, Any]:
    start = time.monotonic()
    done = subprocess.run([*command, "--quiet", "--report", "-", "-o", "x.skx"], cwd=folder,
                          stdout=subprocess.PIPE, check=True)
    seconds = time.monotonic() - start
    (folder / "x.skx").unlink()
    return {**json.loads(done.stdout), "seconds": seconds}


def stage_seconds(reports: list[dict[str, Any]]) -> dict[str, float]:
    return {stage["name"]: statistics.median(report["stages"][i]["seconds"] for report in reports)
            for i, stage in enumerate(reports[0]["stages"])}


def bytes_sent(folder: Path) -> int:
    rows = [line.split("\t") for path in folder.glob("sent.*.prof")
            for line in path.read_text().splitlines()]
    return sum(int(row[3].split()[0]) for row in rows if row[0] == "E")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fasta", type=Path)
    parser.add_argument("-n", "--ranks", type=int, default=2)
    parser.add_argument("-m", "--memory", default="1G", help="for each process")
    parser.add_argument("-r", "--repeats", type=int, default=3)
    parser.add_argument("--mpirun", default="mpirun", help="the launcher, with its options")
    parser.add_argument("--build", type=Path, default=Path("build"), metavar="DIR")
    options = parser.parse_args()
    count, program = options.ranks, str(options.build.resolve() / "skewdex")
    words = ["build", "-m", options.memory, str(options.fasta.resolve())]

    def launch(ranks: int, *more: str) -> list[str]:
        return [*shlex.split(options.mpirun), *more, "-n", str(ranks), f"{program}-mpi", *words,
                "-t1"]

    commands = {"1 rank": launch(1), f"{count} ranks": launch(count),
                f"{count} threads": [program, *words, f"-t{count}"]}
    reports: dict[str, list[dict[str, Any]]] = {name: [] for name in commands}
    with tempfile.TemporaryDirectory(dir=options.build) as name:
        folder = Path(name)
        for _ in range(options.repeats):
            for name, command in commands.items():
                reports[name].append(build(command, folder))
        bases = build(launch(count, *MONITORING), folder)["suffixes"]
        sent = bytes_sent(folder)
    times = [statistics.median(report["seconds"] for report in own) for own in reports.values()]
    stages = [stage_seconds(own) for own in reports.values()]
    print(f"{'':10}", *(f"{name:>8}" for name in ["seconds", *stages[0]]))
    for name, seconds, own in zip(commands, times, stages):
        print(f"{name:10}", *(f"{value:8.2f}" for value in [seconds, *own.values()]))
    fixed = [max(0.0, (count * stages[1][name] - alone) / (count - 1))
             for name, alone in stages[0].items()]
    print("not spread", *(f"{value / times[0]:8.1%}" for value in [sum(fixed), *fixed]))
    print(f"{count} ranks are {times[0] / times[1]:.2f} times as fast as one, and take "
          f"{times[1] / times[2]:.2f} times the time of {count} threads")
    print(f"each rank sends {sent / count / bases:.3f} bytes a base")


if __name__ == "__main__":
    main()
