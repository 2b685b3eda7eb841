"""Times the reading and packing of input beside programs that only read it, and builds an index of
many short records in little memory. Exits with 1 if a target is missed."""
from __future__ import annotations

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

READ_LENGTH = 50
READS_MEMORY_MIB = 256
OPENING_TOLERANCE = 1.25  # the runs take a millisecond, and are noisy


def median_seconds(commands: list[list[str]], folder: Path, repeats: int) -> list[float]:
    """The commands take turns, so that a busy moment falls on all alike. The first turn warms."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(repeats + 1):
        for command, own in zip(commands, times):
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, check=True)
            own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in times]


def judge(case: str, ours: float, peer: str, theirs: float, most: float, unit: str = "ms") -> bool:
    met = ours <= most * theirs
    print(f"{case:<24} {ours:8.1f} {unit:<3} {peer:<14} {theirs:8.1f} {unit:<3} "
          f"ratio {ours / theirs:.2f}, at most {most:.2f}: {'met' if met else 'MISSED'}")
    return met


def write_output(command: list[str], path: Path) -> Path:
    with path.open("wb") as file:
        subprocess.run(command, stdout=file, check=True)
    return path


def compare_reading(fasta: Path, options: argparse.Namespace, folder: Path) -> list[bool]:
    threads = str(options.threads)
    cases: list[tuple[str, list[str], list[str], float]] = [
        ("", [], ["seqkit", "stats", "-j", threads], 1.0),
        (".gz", ["igzip", "-3", "-c"], ["igzip", "-dc"], 1.2),
        (".bgz", ["bgzip", "-l", "2", "-@", threads, "-c"], ["bgzip", "-dc", "-@", threads], 1.2)]
    verdicts = []
    for suffix, compress, peer, most in cases:
        name = fasta.name + suffix
        if not shutil.which(peer[0]):
            print(f"{name:<24} skipped: {peer[0]} is not installed")
            continue
        path = write_output([*compress, str(fasta)], folder / name) if compress else fasta
        pack = [str(options.build / "bench" / "pack"), threads, str(path)]
        ours, theirs = median_seconds([pack, [*peer, str(path)]], folder, options.repeats)
        verdicts.append(judge(name, 1e3 * ours, " ".join(peer[:2]), 1e3 * theirs, most))
        if compress:
            path.unlink()
    return verdicts


def write_reads(path: Path, count: int) -> None:
    rng = random.Random(1)
    bases = b"ACGT" * 64
    with path.open("wb") as file:
        for number in range(count):
            letters = rng.getrandbits(8 * READ_LENGTH).to_bytes(READ_LENGTH, "little")
            file.write(b">read%d\n%s\n" % (number, letters.translate(bases)))


def compare_many_records(options: argparse.Namespace, folder: Path) -> list[bool]:
    program = str(options.build / "skewdex")
    for name, count in ("one", 1), ("many", options.records):
        write_reads(folder / f"{name}.fa", count)
        subprocess.run([program, "build", "--quiet", "-m", f"{READS_MEMORY_MIB}M", "-t",
                        str(options.threads), "--report", "report.json", f"{name}.fa"],
                       cwd=folder, check=True)
    report = json.loads((folder / "report.json").read_text())
    case = f"{options.records:,} records"
    print(f"{case:<24} {report['seconds']:8.1f} s   to build, simulated")
    many, one = median_seconds([[program, "info", f"{name}.skx"] for name in ("many", "one")],
                               folder, 20 * options.repeats)
    peak_mib = report["peak_memory_bytes"] / 2**20
    return [judge(case, peak_mib, "--memory", READS_MEMORY_MIB, 1, "MiB"),
            judge(f"{case}, info", 1e3 * many, "1 record", 1e3 * one, OPENING_TOLERANCE)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fasta", nargs="*", type=Path, help="default: a simulated genome")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default="build")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--records", type=int, default=5_000_000, help="0 skips that part")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.build) as name:
        folder = Path(name)
        simulate = [str(options.build / "bench" / "simulate"), "genome", "100000000"]
        files = options.fasta or [write_output(simulate, folder / "simulated.fa")]
        verdicts = [met for path in files
                    for met in compare_reading(path.resolve(), options, folder)]
        if options.records:
            verdicts += compare_many_records(options, folder)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
