"""What checkpoints cost, and how much time a killed build spends over again.

Each round builds the genome without checkpoints and with them, and then kills one build after each
given fraction of that time and runs it again. The time spent over again is that of both runs, less
that of the unbroken build. Every index must have the same bytes.
"""
from __future__ import annotations

import argparse
import filecmp
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def timed(command: list[str], kill_after: float | None = None) -> float:
    start = time.monotonic()
    with subprocess.Popen(command) as build:
        try:
            if build.wait(kill_after) != 0:
                sys.exit(f"failed: {shlex.join(command)}")
        except subprocess.TimeoutExpired:
            build.kill()
    return time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fasta")
    parser.add_argument("-r", "--repeats", type=int, default=3)
    parser.add_argument("--options", default="", help="for the build, as --options='-m 128M'")
    parser.add_argument("--kill", type=float, nargs="*", default=[0.2, 0.45, 0.7, 0.85])
    parser.add_argument("--build", type=Path, default=Path("build"), metavar="DIR")
    options = parser.parse_args()
    plain, usual = [], []
    again: dict[float, list[float]] = {fraction: [] for fraction in options.kill}
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        first, other = Path(folder, "first.skx"), Path(folder, "other.skx")

        def build(output: Path, *more: str) -> list[str]:
            return [str(options.build / "skewdex"), "build", "--quiet", "-o", str(output),
                    *shlex.split(options.options), *more, options.fasta]

        def check_other() -> None:
            if not filecmp.cmp(first, other, shallow=False):
                sys.exit("the indexes differ")
            other.unlink()

        for _ in range(options.repeats):
            plain.append(timed(build(first, "--no-checkpoints")))
            usual.append(timed(build(other)))
            check_other()
            for fraction, shares in again.items():
                spent = timed(build(other), fraction * usual[-1])
                if not other.exists():
                    shares.append((spent + timed(build(other))) / usual[-1] - 1)
                check_other()
            first.unlink()
    for name, times in ("without checkpoints", plain), ("with checkpoints", usual):
        print(f"{name:20} {statistics.median(times):7.2f} s  ({min(times):.2f}-{max(times):.2f})")
    print(f"their cost           {statistics.median(usual) / statistics.median(plain) - 1:7.1%}")
    for fraction, shares in again.items():
        outcome = f"{statistics.median(shares):7.1%} over again" if shares else "had ended"
        print(f"killed at {fraction:<10.0%} {outcome}")


if __name__ == "__main__":
    main()
