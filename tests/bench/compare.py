"""Runs skewdex and its peers side by side on FASTA files, and compares the medians.

A peer's command may hold {fasta}, {text}, {out}, {threads}, {memory} (in bytes) and {memory_mib}.
{text} is a file of upper-case ACGT with a zero byte after each run; making it is not timed. {out}
is a name in an empty folder, in which the command runs. skewdex is timed from FASTA to the synced
index; the peers need not sync. A peer's temporary disk is sampled: it is the most that its folder
held, less what was left at the end.

example:
  compare.py -t 2 -r 5 --peers divsufsort --peer 'mine=/opt/bin/sort {text} {out}' \\
      --variant 'dc3=--route dc3' --json out.json chrX.fa=128M pangenome.fa=384M
"""
from __future__ import annotations

import argparse
import gzip
import json
import os
import platform
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import Failure, measure

Json = dict[str, Any]

MIB = 2**20
SKEWDEX = ("{build}/skewdex build --quiet -t {threads} -m {memory} --report ../report.json "
           "-o {out} {fasta}")
VERIFY = "{build}/skewdex verify --full -t {threads} -m {memory} {out}"
PEERS = {
    "divsufsort": "{build}/bench/divsufsort_kasai {text} {out}",
    "gt": "gt suffixerator -dna -tis -suf -lcp -memlimit {memory_mib}MB -db {fasta} "
          "-indexname {out}",
    "mkvtree": "mkvtree -dna -pl -tis -suf -lcp -db {fasta} -indexname {out}",
}
HARD_TEXTS = ["random", "letter", "period", "cover", "fibonacci", "satellite", "twins", "reads"]
FIGURES = ["seconds", "cpu_seconds", "peak_memory_bytes", "peak_temp_bytes", "index_bytes"]


def size(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)(?:([KMGT])(?:i?B)?)?", text, re.IGNORECASE)
    if not match:
        raise ValueError(text)
    return int(float(match[1]) * 1024 ** " KMGT".index((match[2] or " ").upper()))


def named(text: str) -> tuple[str, str]:
    name, value = text.split("=", 1)
    return name, value


def fasta_and_budget(text: str) -> tuple[Path, int | None]:
    path, budget = (text, "") if Path(text).exists() else text.rpartition("=")[::2]
    if not Path(path).is_file():
        raise argparse.ArgumentTypeError(f"{path or text} is no file")
    return Path(path).resolve(), size(budget) if budget else None


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("fasta", nargs="*", type=fasta_and_budget, metavar="FASTA[=MEMORY]",
        help="plain or gzip; with none, a simulated genome of 40 Mbp")
    add("-t", "--threads", type=int, default=len(os.sched_getaffinity(0)))
    add("-m", "--memory", type=size, default="128M", help="for those that take a budget (128M)")
    add("-r", "--repeats", type=int, default=3, help="runs of each builder, taken in turns (3)")
    add("--peers", default=",".join(PEERS), metavar="NAME,...",
        help="of %(default)s, where they are installed; or none")
    add("--peer", type=named, action="append", default=[], metavar="NAME=COMMAND")
    add("--variant", type=named, action="append", default=[], metavar="NAME=OPTIONS",
        help="skewdex once more, with these options added")
    add("--baseline", metavar="NAME", help="ratios are to this one (the fastest peer, or skewdex)")
    add("--verify", action="store_true", help="also time verify --full on skewdex's index")
    add("--hard", type=float, metavar="BASES", help="also the hard texts, against random text")
    add("--timeout", type=float, default=float("inf"), metavar="SECONDS", help="for one run")
    add("--json", type=Path, metavar="FILE", help="write every run's figures, for chart.py")
    add("-T", "--temp-dir", type=Path, metavar="DIR", help="for all files (the build folder)")
    add("--build", type=Path, default=Path("build"), metavar="DIR", help="where make put skewdex")
    options = parser.parse_args()
    options.build = options.build.resolve()
    options.peers = [name for name in options.peers.split(",") if name != "none"]
    if not set(options.peers) <= set(PEERS):
        parser.error(f"--peers takes {', '.join(PEERS)} or none")
    if options.repeats < 1:
        parser.error("--repeats must be 1 or more")
    return options


def builders_of(options: argparse.Namespace) -> dict[str, str]:
    builders = {"skewdex": SKEWDEX}
    builders.update((f"skewdex {name}", f"{SKEWDEX} {more}") for name, more in options.variant)
    for name in options.peers:
        if shutil.which(PEERS[name].split()[0].format(build=options.build)):
            builders[name] = PEERS[name]
        else:
            print(f"{name} is not installed: leaving it out", file=sys.stderr)
    builders.update(options.peer)
    if options.baseline and options.baseline not in builders:
        sys.exit(f"--baseline must be one of: {', '.join(builders)}")
    return builders


def write_raw_text(fasta: Path, text: Path) -> int:
    """Returns the number of bases. Works in small pieces, since children inherit our peak size."""
    table = bytearray(256)
    for letter, base in zip(b"ACGTUacgtu", b"ACGTTACGTT"):
        table[letter] = base
    bases, in_run = 0, False
    with (gzip.open(fasta) if fasta.suffix == ".gz" else fasta.open("rb")) as source, \
            text.open("wb") as target:
        while piece := source.read(MIB // 4):
            if b">" in piece.rpartition(b"\n")[2]:
                piece += source.readline()
            piece = re.sub(b">.*", b">", piece).translate(table, b"\r\n")
            if 0 in piece:
                piece = re.sub(b"\0\0+", b"\0", piece if in_run else piece.lstrip(b"\0"))
            target.write(piece)
            bases += len(piece) - piece.count(0)
            in_run = piece[-1] != 0 if piece else in_run
        target.write(b"\0" * in_run)
    return bases


def run_once(name: str, template: str, values: Json, work: Path,
             options: argparse.Namespace) -> dict[str, Json]:
    """The figures by row: that of the builder, and perhaps that of verify."""
    with tempfile.TemporaryDirectory(dir=work) as folder:
        def run(words: str) -> Json:
            command = [word.format(out=f"{folder}/index", **values) for word in shlex.split(words)]
            try:
                return measure(command, Path(folder), options.threads, options.timeout)
            except Failure as failure:
                return {"error": str(failure)}

        os.sync()  # the run before must not still be writing
        rows = {name: run(template)}
        if template.startswith(SKEWDEX) and "error" not in rows[name]:
            report = json.loads((work / "report.json").read_text())
            rows[name].update(report=report, peak_temp_bytes=report["peak_temp_bytes"])
            if options.verify and name == "skewdex":
                rows["verify --full"] = run(VERIFY)
        return rows


def summarise(name: str, runs: list[Json], is_peer: bool) -> Json:
    result = {"name": name, "peer": is_peer, "runs": runs}
    errors = [run["error"] for run in runs if "error" in run]
    if errors:
        return {**result, "error": errors[0]}
    return {**result, **{key: statistics.median(run[key] for run in runs) for key in FIGURES}}


def compare_on(fasta: Path, memory: int, builders: dict[str, str], work: Path,
               options: argparse.Namespace) -> Json:
    text = work / "text"
    bases = write_raw_text(fasta, text)
    values = {"build": options.build, "fasta": fasta, "text": text, "threads": options.threads,
              "memory": memory, "memory_mib": memory // MIB}
    runs: dict[str, list[Json]] = {}
    for _ in range(options.repeats):
        for name, template in builders.items():
            if not any("error" in run for run in runs.get(name, [])):
                for row, figures in run_once(name, template, values, work, options).items():
                    runs.setdefault(row, []).append(figures)
    results = [summarise(name, own, name in builders and not builders[name].startswith(SKEWDEX))
               for name, own in runs.items()]
    return {"name": Path(fasta.name.removesuffix(".gz")).stem, "bases": bases,
            "memory_bytes": memory, "results": results}


def add_ratios(genome: Json, wanted: str | None) -> None:
    done = [result for result in genome["results"] if "error" not in result]
    candidates = [result for result in done if (result["name"] == wanted if wanted
                                                else result["peer"])]
    if not candidates and not wanted:
        candidates = done[:1]
    if candidates:
        baseline = min(candidates, key=lambda result: float(result["seconds"]))
        genome["baseline"] = baseline["name"]
        for result in done:
            result["time_ratio"] = result["seconds"] / baseline["seconds"]
            result["memory_ratio"] = result["peak_memory_bytes"] / baseline["peak_memory_bytes"]


def print_table(genome: Json) -> None:
    print(f"\n{genome['name']}: {genome['bases']:,} bases, -m {genome['memory_bytes'] // MIB}M, "
          f"ratios to {genome.get('baseline', 'nothing')}")
    width = max(len(result["name"]) for result in genome["results"])
    print(" " * width, "   wall s      least-most   CPU s  ns/base  memory MiB  temp MiB"
          "  index MiB  time ratio  memory ratio")
    for result in genome["results"]:
        if "error" in result:
            print(f"{result['name']:{width}}    failed: {result['error']}")
            continue
        times = [run["seconds"] for run in result["runs"]]
        seconds, cpu, memory, temp, index = (result[key] for key in FIGURES)
        spread = f"{min(times):.2f}-{max(times):.2f}"
        ratios = (f"{result['time_ratio']:11.2f} {result['memory_ratio']:13.2f}"
                  if "time_ratio" in result else "")
        print(f"{result['name']:{width}} {seconds:9.2f} {spread:>15} {cpu:7.2f}",
              f"{1e9 * seconds / max(genome['bases'], 1):8.1f} {memory / MIB:11.0f}",
              f"{temp / MIB:9.0f} {index / MIB:10.0f} {ratios}")
    sys.stdout.flush()


def print_hard_texts(genomes: list[Json]) -> None:
    times = [genome["results"][0].get("seconds", float("nan")) for genome in genomes]
    print("\nskewdex's time, as a ratio to that on random text")
    for genome, seconds in zip(genomes, times):
        print(f"{genome['name']:10} {seconds / times[0]:6.2f}")


def simulated(kind: str, bases: float, work: Path, build: Path) -> Path:
    path = work / f"{'simulated' if kind == 'genome' else kind}.fa"
    with path.open("wb") as fasta:
        subprocess.run([build / "bench/simulate", kind, str(bases)], stdout=fasta, check=True)
    return path


def describe_machine() -> Json:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return {"processor": model[1] if model else platform.machine(), "cores": os.cpu_count(),
            "memory_bytes": os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")}


def main() -> int:
    options = parse_arguments()
    builders = builders_of(options)
    genomes: list[Json] = []
    with tempfile.TemporaryDirectory(prefix="bench-", dir=options.temp_dir or options.build) as top:
        work = Path(top).resolve()
        inputs = options.fasta
        if options.hard:
            inputs += [(simulated(kind, options.hard, work, options.build), None)
                       for kind in HARD_TEXTS]
        for fasta, memory in inputs or [(simulated("genome", 40e6, work, options.build), None)]:
            genomes.append(compare_on(fasta, memory or options.memory, builders, work, options))
            add_ratios(genomes[-1], options.baseline)
            print_table(genomes[-1])
            if options.json:  # after each genome, so that an interrupted run leaves what it has
                document = {"machine": describe_machine(), "threads": options.threads,
                            "genomes": genomes}
                options.json.write_text(json.dumps(document, indent=1) + "\n")
    if options.hard:
        print_hard_texts(genomes[-len(HARD_TEXTS):])
    return any("error" in result and not result["peer"]
               for genome in genomes for result in genome["results"])


if __name__ == "__main__":
    sys.exit(main())
