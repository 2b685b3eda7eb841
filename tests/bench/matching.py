"""Times mems and find --mismatches beside their peers, on a warm cache and two threads.

The figures:
  mems100, mems20   all maximal matches on both strands, against mummer, vmatch and e-mem
  mismatches        simulated 100-base reads, all hits, against vmatch -complete -h 2

Without --query, a genome's query is a simulated relative: a copy with 1% of its bases changed.
The numbers of matches are compared too. Where repeats make them explode, cut the query short.

example:
  matching.py --keep indexes --only mems20 --bases 1e6 --peers vmatch,e-mem chrX.fa
"""
from __future__ import annotations

import argparse
import os
import random
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from compare import simulated
from queries import Command, Genome, is_installed, race, report, run_in_turn, warm

FIGURES = ["mems100", "mems20", "mismatches"]
PEERS = ["mummer", "vmatch", "e-mem"]
READ_LENGTH = 100
CHANGE_DISTANCE = 100


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("fasta", nargs="*", type=absolute, help="plain; with none, a simulated genome of 5 Mbp")
    add("--query", type=absolute, metavar="FASTA", help="plain")
    add("--bases", type=float, help="of the simulated relative, from the genome's middle (all)")
    add("--only", default=",".join(FIGURES), metavar="FIGURE,...")
    add("--peers", default=",".join(PEERS), metavar="PEER,...")
    add("-n", "--reads", type=int, default=200000, help="(200,000)")
    add("-r", "--repeats", type=int, default=3,
        help="runs of each program, taken in turns (3); 0 only builds the indexes")
    add("--keep", type=absolute, metavar="DIR", help="keep all indexes here, and use them again")
    add("--build", type=absolute, default="build", metavar="DIR", help="where make put skewdex")
    options = parser.parse_args()
    options.only, options.peers = options.only.split(","), options.peers.split(",")
    if not (set(options.only) <= set(FIGURES) and set(options.peers) <= set(PEERS)):
        parser.error(f"--only takes {', '.join(FIGURES)}, and --peers {', '.join(PEERS)}")
    options.peers = [peer for peer in options.peers if is_installed(peer)]
    return options


def absolute(path: str) -> Path:
    return Path(path).resolve()


def bases_of(fasta: Path) -> bytes:
    letters = re.sub(rb">.*", b"", fasta.read_bytes()).upper()
    return letters.translate(None, bytes(set(range(256)) - set(b"ACGT")))


def changed(bases: bytes, rng: random.Random) -> bytes:
    copy = bytearray(bases)
    for at in rng.choices(range(len(copy)), k=len(copy) // CHANGE_DISTANCE):
        copy[at] = rng.choice(b"ACGT".replace(copy[at:at + 1], b""))
    return bytes(copy)


def relative_of(genome: Genome, length: float | None) -> Path:
    path = genome.folder / f"relative-{length or 'all'}.fa"
    if not path.exists():
        bases = bases_of(genome.fasta)
        start = max(len(bases) - int(length), 0) // 2 if length else 0
        bases = changed(bases[start:len(bases) - start], random.Random(1))
        lines = (bases[at:at + 60] + b"\n" for at in range(0, len(bases), 60))
        path.write_bytes(b">relative\n" + b"".join(lines))
    return path


def reads_of(genome: Genome, count: int) -> Path:
    path = genome.folder / f"reads-{count}.fa"
    if not path.exists():
        rng = random.Random(2)
        bases = changed(bases_of(genome.fasta), rng)
        starts = rng.choices(range(len(bases) - READ_LENGTH), k=count)
        path.write_bytes(b"".join(b">r%d\n%s\n" % (number, bases[at:at + READ_LENGTH])
                                  for number, at in enumerate(starts)))
    return path


def run_into(path: Path, command: Command) -> None:
    with path.open("wb") as output:
        subprocess.run([str(word) for word in command], check=True, stdout=output,
                       stderr=subprocess.DEVNULL)


def matches_in(path: Path) -> int:
    with path.open("rb") as lines:
        count = sum(line[:1] not in b">#" and not line.isspace() for line in lines)
    path.unlink()
    return count


def race_and_check(commands: dict[str, Command], repeats: int) -> dict[str, float]:
    """Each program writes its matches to a file, and must find as many as skewdex."""
    times = race({name: partial(run_into, Path(name), command)
                  for name, command in commands.items()}, repeats)
    counts = {name: matches_in(Path(name)) for name in times}
    for name, count in counts.items():
        if count != counts["skewdex"]:
            print(f"{name} DISAGREES, with {count:,} matches", file=sys.stderr)
    if counts:
        print(f"{counts['skewdex']:,} matches")
    return times


def compare_mems(genome: Genome, length: int, options: argparse.Namespace) -> None:
    query = options.query or relative_of(genome, options.bases)
    commands: dict[str, Command] = {
        "skewdex": [genome.skewdex, "mems", "-t2", "-l", length, genome.index, query]}
    for peer in options.peers:
        if peer == "vmatch":
            commands[peer] = [peer, "-d", "-p", "-l", length, "-q", query, genome.vmatch_index()]
        else:
            mode = "-maxmatch" if peer == "mummer" else "-t 2"
            commands[peer] = [peer, *mode.split(), "-n", "-b", "-l", length, genome.fasta, query]
    warm(query, genome.fasta, genome.index, *genome.folder.glob("vmatch.*"))
    times = race_and_check(commands, options.repeats)
    if not times:
        return
    build: Command = [genome.skewdex, "build", "--quiet", "-t2", "-o", "new.skx", genome.fasta]
    building = race({"build": partial(run_in_turn, build)}, options.repeats)
    times["with build"] = times["skewdex"] + building["build"]
    for peer in options.peers:
        report(f"mems -l {length}", times, "skewdex", peer, 3)
        if peer != "vmatch":
            report(f"mems -l {length}", times, "with build", peer, 1)


def compare_mismatches(genome: Genome, options: argparse.Namespace) -> None:
    reads, peer_index = reads_of(genome, options.reads), genome.vmatch_index()
    warm(reads, genome.index, *genome.folder.glob("vmatch.*"))
    times = race_and_check({
        "skewdex": [genome.skewdex, "find", "-t2", "--mismatches", 2, genome.index, "-f", reads],
        "vmatch": ["vmatch", "-complete", "-h", 2, "-d", "-p", "-q", reads, peer_index]},
        options.repeats)
    report("two mismatches", times, "skewdex", "vmatch", 1)


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="bench-", dir=options.build) as folder:
        os.chdir(folder)  # e-mem keeps its temporary files there
        work = options.keep or Path(folder)
        work.mkdir(parents=True, exist_ok=True)
        for fasta in options.fasta or [simulated("genome", 5e6, work, options.build)]:
            print(fasta.stem, flush=True)
            genome = Genome(fasta, work, options)
            for length in (100, 20):
                if f"mems{length}" in options.only:
                    compare_mems(genome, length, options)
            if "mismatches" in options.only and "vmatch" in options.peers:
                compare_mismatches(genome, options)


if __name__ == "__main__":
    main()
