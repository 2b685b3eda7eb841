"""Times the passes over a whole index beside their peers, and holds each ratio to its target.

Every program gets two threads if it can use them. skewdex's index and gt's are built beforehand,
and what is printed is thrown away.

The figures:
  repeats    maximal pairs, against gt repfind
  kmers      the histogram, against jellyfish count and histo
  canonical  the same on both strands

example:
  tree.py --keep indexes --only repeats -l 100 chrX.fa
"""
from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from compare import simulated
from queries import Command, is_installed, lines_of, output_of, race, report, run_in_turn, warm

THREADS = 2


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("fasta", nargs="*", type=Path, help="plain; with none, a simulated genome of 20 Mbp")
    add("--only", nargs=1, choices=["repeats", "kmers", "canonical"])
    add("-l", "--min-length", type=int, default=100, help="of a repeat (100)")
    add("-k", type=int, default=21, help="the k-mers' length (21)")
    add("-r", "--repeats", type=int, default=3, help="runs of each; 0 only builds the indexes (3)")
    add("--check", action="store_true", help="also compare the histograms, and the pairs' numbers")
    add("--keep", type=Path, metavar="DIR", help="keep all indexes here, and use them again")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="where make put skewdex")
    return parser.parse_args()


def compare_repeats(fasta: Path, index: Path, options: argparse.Namespace) -> None:
    name = index.with_suffix(".gt")
    if not Path(f"{name}.prj").exists():
        run_in_turn(["gt", "suffixerator", "-db", fasta, "-indexname", name, "-dna", "-suf", "-lcp",
                     "-tis", "-ssp"])
    warm(*index.parent.glob(f"{name.name}.*"))
    own: Command = [options.build / "skewdex", "repeats", "-t", THREADS, "-l", options.min_length,
                    index]
    peer: Command = ["gt", "repfind", "-ii", name, "-l", options.min_length]
    times = race({"skewdex": partial(run_in_turn, own), "gt repfind": partial(run_in_turn, peer)},
                 options.repeats)
    report(f"{fasta.stem} repeats {options.min_length}", times, "skewdex", "gt repfind", 2)
    if options.check:
        pairs = sum(not line.startswith("#") for line in output_of(peer).splitlines())
        if lines_of(own) != pairs:
            sys.exit(f"{fasta}: gt repfind finds another number of pairs: {pairs}")
        print(f"{fasta.stem}: both find {pairs} pairs")


def compare_kmers(fasta: Path, index: Path, options: argparse.Namespace, flags: list[str]) -> None:
    counts = index.with_suffix(".jf")
    own: Command = [options.build / "skewdex", "kmers", "--histogram", "-t", THREADS, "-k",
                    options.k, "-T", index.parent, *flags, index]
    count: Command = ["jellyfish", "count", "-t", THREADS, "-m", options.k, "-s",
                      fasta.stat().st_size, "-o", counts, *flags, fasta]
    histo: Command = ["jellyfish", "histo", "-t", THREADS, counts]
    times = race({"skewdex": partial(run_in_turn, own),
                  "jellyfish": partial(run_in_turn, count, histo)}, options.repeats)
    report(" ".join([fasta.stem, f"{options.k}-mers", *flags]), times, "skewdex", "jellyfish", 5)
    if options.check:
        if not counts.exists():
            run_in_turn(count)
        if output_of(own) != output_of(histo):
            sys.exit(f"{fasta}: jellyfish has another histogram")
        print(f"{fasta.stem}: the histograms are equal")
    counts.unlink(missing_ok=True)


def run_all(work: Path, options: argparse.Namespace) -> None:
    figures = options.only or ["repeats", "kmers", "canonical"]
    for fasta in options.fasta or [simulated("genome", 20e6, work, options.build)]:
        index = work / f"{fasta.stem}.skx"
        if not index.exists():
            run_in_turn([options.build / "skewdex", "build", "-o", index, fasta])
        warm(fasta, index)
        if "repeats" in figures and is_installed("gt"):
            compare_repeats(fasta, index, options)
        for figure in ["kmers", "canonical"]:
            if figure in figures and is_installed("jellyfish"):
                compare_kmers(fasta, index, options, ["-C"] if figure == "canonical" else [])


def main() -> None:
    options = parse_arguments()
    try:
        with tempfile.TemporaryDirectory(prefix="bench-", dir=options.build) as temporary:
            if options.keep:
                options.keep.mkdir(parents=True, exist_ok=True)
            run_all(options.keep or Path(temporary), options)
    except subprocess.CalledProcessError as failure:
        sys.exit(f"{' '.join(failure.cmd)} ended with status {failure.returncode}")


if __name__ == "__main__":
    main()
