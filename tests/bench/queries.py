"""Times skewdex's queries beside its peers', on a warm cache, and holds each ratio to its target.

The figures:
  count    32-mers and 100-mers, half of them present, against sa_search and sdsl's FM-index
  lce      random pairs and long extensions, against an inverse array with sdsl's range minima
  locate   the same patterns on both strands, whole process, against vmatch -complete
  threads  find, lce and lcs on two threads, against one
  start    one find, from start to exit, against the same on the first genome of --pair
  lcs      the two genomes of --pair, build included, against mummer

example:
  queries.py --keep indexes --pair MG1655.fa DH1.fa --only count,lcs chrX.fa
"""
from __future__ import annotations

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Callable

from compare import simulated

Command = list[object]
Times = dict[str, float]

FIGURES = ["count", "lce", "locate", "threads", "start", "lcs"]
PATTERN_LENGTHS = [32, 100]
# For the tasks of query_rates that begin so: who is held against whom, and the ratio to reach.
TARGETS = [("count", "skewdex", "sa_search", 5), ("count", "skewdex", "sdsl FM-index", 1),
           ("count", "2 threads", "skewdex", 1.8),
           ("LCE of", "skewdex", "sdsl minima", 2), ("LCE of", "skewdex singly", "sdsl minima", 2),
           ("LCE over", "skewdex", "sdsl minima", 1),
           ("LCE over", "skewdex singly", "sdsl minima", 1)]
START_PATTERN = "GATTACAGATTACACATTAG"
START_RUNS = 50


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("fasta", nargs="*", type=Path, help="plain; with none, a simulated genome of 40 Mbp")
    add("--pair", nargs=2, type=Path, metavar="FASTA",
        help="two small related genomes, plain (simulated ones of 5 Mbp)")
    add("--only", default=",".join(FIGURES), metavar="FIGURE,...")
    add("-n", "--queries", type=int, default=10**6, help="patterns or pairs (a million)")
    add("-r", "--repeats", type=int, default=3,
        help="runs of each program, taken in turns (3); 0 only builds the indexes")
    add("-l", "--length", type=int, choices=PATTERN_LENGTHS, help="locate only these patterns")
    add("--check", action="store_true", help="also compare the number of hits with vmatch's")
    add("--keep", type=Path, metavar="DIR", help="keep all indexes here, and use them again")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="where make put skewdex")
    options = parser.parse_args()
    options.only = options.only.split(",")
    if not set(options.only) <= set(FIGURES):
        parser.error(f"--only takes {', '.join(FIGURES)}")
    return options


def output_of(command: Command) -> str:
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def lines_of(command: Command) -> int:
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE) as process:
        lines = 0
        while process.stdout and (block := process.stdout.read(2**20)):
            lines += block.count(b"\n")
        return lines


def warm(*paths: Path) -> None:
    for path in paths:
        with path.open("rb", buffering=0) as file:
            while file.read(2**23):
                pass


def run_in_turn(*commands: Command) -> None:
    for command in commands:
        subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL,
                       stderr=subprocess.DEVNULL)


def run_twice_at_once(command: Command) -> None:
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run_in_turn, [command, command]))


def race(programs: dict[str, Callable[[], None]], repeats: int) -> Times:
    """The median seconds of each program."""
    runs = [{name: timeit.timeit(program, number=1) for name, program in programs.items()}
            for _ in range(repeats)]
    return {name: statistics.median(run[name] for run in runs) for name in programs if runs}


def report(task: str, times: Times, own: str, other: str, target: float, unit: str = "s") -> None:
    if times:
        ratio = times[other] / times[own]
        print(f"{task:24} {own:>14} {times[own]:8.4g} {unit:2} {other:>14} {times[other]:8.4g}",
              f"{unit:2} {ratio:6.2f} times as fast, target {target:g}:",
              "met" if ratio >= target else "MISSED", flush=True)


def is_installed(program: str) -> bool:
    if not shutil.which(program):
        print(f"{program} is not installed: leaving it out", file=sys.stderr)
    return bool(shutil.which(program))


class Genome:
    """A FASTA file, and a folder in which its indexes are built when they are first needed."""

    def __init__(self, fasta: Path, work: Path, options: argparse.Namespace) -> None:
        self.fasta, self.options = fasta.resolve(), options
        self.folder = work / fasta.stem
        self.folder.mkdir(parents=True, exist_ok=True)
        self.skewdex = options.build / "skewdex"
        self.index = self.folder / "index.skx"
        self.once("skewdex", [self.skewdex, "build", "--quiet", "-o", self.index, fasta])

    def once(self, step: str, command: Command) -> None:
        mark = self.folder / f"{step}.done"
        if not mark.exists():
            output_of(command)
            mark.touch()

    def rates_command(self, task: str) -> Command:
        return [self.options.build / "bench/query_rates", task, self.index, self.folder,
                self.options.queries, self.options.repeats]

    def patterns(self, length: int) -> Path:
        folder = self.folder / f"{self.options.queries}-queries"
        folder.mkdir(exist_ok=True)
        self.once(folder.name, [self.options.build / "bench/query_rates", "patterns", self.index,
                                folder, self.options.queries, 0])
        return folder / f"patterns{length}.fa"

    def pairs(self) -> Path:
        """Random pairs of positions in the longest record."""
        path = self.patterns(PATTERN_LENGTHS[0]).with_name("pairs.txt")
        if not path.exists():
            listing = output_of([self.skewdex, "info", "--records", self.index]).splitlines()
            length, name = max((int(line.split()[1]), line.split()[0]) for line in listing)
            draw = random.Random(1).randint
            path.write_text("".join(f"{name}:{draw(1, length)} {name}:{draw(1, length)}\n"
                                    for _ in range(self.options.queries)))
        return path

    def rates(self, figure: str) -> None:
        self.once("sdsl", self.rates_command("prepare"))
        runs: dict[str, dict[str, list[float]]] = {}
        for line in output_of(self.rates_command(figure)).splitlines():
            task, name, nanoseconds = line.split("\t")
            runs.setdefault(task, {}).setdefault(name, []).append(float(nanoseconds))
        for task, programs in runs.items():
            times = {name: statistics.median(each) for name, each in programs.items()}
            for kind, own, other, target in TARGETS:
                if task.startswith(kind):
                    report(task, times, own, other, target, "ns")

    def vmatch_index(self) -> Path:
        peer = self.folder / "vmatch"
        self.once("vmatch", ["mkvtree", "-dna", "-pl", "-tis", "-suf", "-lcp", "-bck", "-sti1",
                             "-skp", "-db", self.fasta, "-indexname", peer])
        return peer

    def locate(self) -> None:
        if not is_installed("vmatch"):
            return
        peer = self.vmatch_index()
        for length in [self.options.length] if self.options.length else PATTERN_LENGTHS:
            patterns = self.patterns(length)
            own: Command = [self.skewdex, "find", "-t1", self.index, "-f", patterns]
            other: Command = ["vmatch", "-complete", "-d", "-p", "-q", patterns, peer]
            if self.options.check and lines_of(own) != lines_of(other) - 1:  # less its heading
                sys.exit(f"find and vmatch disagree on the number of hits of {patterns}")
            warm(patterns, self.index, *self.folder.glob("vmatch.*"))
            times = race({"skewdex": partial(run_in_turn, own),
                          "vmatch": partial(run_in_turn, other)}, self.options.repeats)
            report(f"locate {length}-mers", times, "skewdex", "vmatch", 3)

    def threads(self, stranger: Path) -> None:
        tasks: dict[str, Command] = {
            "find --count 32-mers": ["find", "--count", self.index, "-f", self.patterns(32)],
            "find 100-mers": ["find", self.index, "-f", self.patterns(100)],
            "lce of random pairs": ["lce", self.index, "-f", self.pairs()],
            "lcs of random DNA": ["lcs", self.index, stranger]}
        for task, words in tasks.items():
            one, two = ([self.skewdex, *words, f"-t{threads}"] for threads in (1, 2))
            warm(self.index)
            times = race({"1 thread": partial(run_in_turn, one),
                          "2 threads": partial(run_in_turn, two),
                          "apart": partial(run_twice_at_once, one)}, self.options.repeats)
            report(task, times, "2 threads", "1 thread", 1.8)
            if times:
                print(f"{'':24} two separate processes work",
                      f"{2 * times['1 thread'] / times['apart']:.2f} times as fast as one")

    def start(self, small: Genome) -> None:
        indexes = {"this index": self.index, "small index": small.index}
        times = race({name: partial(run_in_turn, [self.skewdex, "find", index, START_PATTERN])
                      for name, index in indexes.items()},
                     START_RUNS * self.options.repeats)
        report("one find", {name: 1000 * seconds for name, seconds in times.items()}, "this index",
               "small index", 0.5, "ms")


def compare_lcs(reference: Path, query: Path, work: Path, options: argparse.Namespace) -> None:
    if not is_installed("mummer"):
        return
    skewdex, index = options.build / "skewdex", work / "lcs.skx"
    for threads in (1, 2):
        own: list[Command] = [[skewdex, "build", "--quiet", f"-t{threads}", "-o", index, reference],
                              [skewdex, "lcs", f"-t{threads}", index, query]]
        other: Command = ["mummer", "-maxmatch", "-n", "-b", "-l", 100, reference, query]
        times = race({"skewdex": partial(run_in_turn, *own), "mummer": partial(run_in_turn, other)},
                     options.repeats)
        report(f"build and lcs, -t {threads}", times, "skewdex", "mummer", 3)


def simulated_pair(work: Path, build: Path) -> list[Path]:
    """A genome, and a copy with a changed base on every thousandth line."""
    lines = output_of([build / "bench/simulate", "genome", 5e6, 2]).splitlines(keepends=True)
    pair = [work / "first.fa", work / "second.fa"]
    pair[0].write_text("".join(lines))
    pair[1].write_text("".join("A" + line[1:] if number % 1000 == 999 and line[0] != ">" else line
                               for number, line in enumerate(lines)))
    return pair


def run_all(work: Path, options: argparse.Namespace) -> None:
    pair = options.pair or simulated_pair(work, options.build)
    for fasta in options.fasta or [simulated("genome", 40e6, work, options.build)]:
        print(fasta.stem, flush=True)
        genome = Genome(fasta, work, options)
        for figure in ("count", "lce"):
            if figure in options.only:
                genome.rates(figure)
        if "locate" in options.only:
            genome.locate()
        if "threads" in options.only:
            genome.threads(simulated("random", 50 * options.queries, work, options.build))
        if "start" in options.only:
            genome.start(Genome(pair[0], work, options))
    if "lcs" in options.only:
        print(pair[0].stem, "and", pair[1].stem, flush=True)
        compare_lcs(pair[0], pair[1], work, options)


def main() -> None:
    options = parse_arguments()
    # The system may put a mapped index on huge pages, so the peers' memory gets them too.
    os.environ.setdefault("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")
    with tempfile.TemporaryDirectory(prefix="bench-", dir=options.build) as temporary:
        work = (options.keep or Path(temporary)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        try:
            run_all(work, options)
        except subprocess.CalledProcessError as failure:
            sys.exit(f"status {failure.returncode} from: {' '.join(failure.cmd)}")


if __name__ == "__main__":
    main()
