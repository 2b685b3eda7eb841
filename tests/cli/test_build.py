"""build: its options, what it says, and what it leaves behind."""
import gzip
import json
import os
import resource
import signal

import pytest

from program import TIMEOUT, limits_files
from sequences import fasta

GENOME = ">chr1\nACGTacgtNNGATTACA\n"


def genome_names(skewdex, index):
    return json.loads(skewdex("info", "--json", index))["genome_names"]


def test_the_index_is_named_after_its_one_input(skewdex):
    skewdex("build", skewdex.write("data/HG002.hap1.fa.gz", gzip.compress(GENOME.encode())))
    assert skewdex.files() == ["HG002.hap1.skx", "data"]
    assert genome_names(skewdex, "HG002.hap1.skx") == ["HG002.hap1"]


def test_genomes_are_named_after_files_or_by_names(skewdex):
    paths = [skewdex.write(name, GENOME) for name in ("a/x.fa", "b/x.fa")]
    skewdex("build", "-o", "x.skx", *paths, "-", stdin=GENOME)
    assert genome_names(skewdex, "x.skx") == ["x", "x.2", "stdin"]
    skewdex("build", "-o", "x.skx", *paths, "--names", "mother,father")
    assert genome_names(skewdex, "x.skx") == ["mother", "father"]


@pytest.mark.parametrize("options", [
    "-t 1", "-t 7", "-m 64M", "--io pread", "--route resident", "--route dc3", "-T scratch"])
def test_the_bytes_do_not_depend_on_the_plan(skewdex, pair, options):
    (skewdex.folder / "scratch").mkdir()
    skewdex("build", "-o", "again.skx", *options.split(), *pair.paths)
    assert (skewdex.folder / "again.skx").read_bytes() == pair.index.read_bytes()
    assert skewdex.files() == ["again.skx", "scratch"]
    assert os.listdir(skewdex.folder / "scratch") == []


def test_skip_masked(skewdex):
    index = skewdex.index(GENOME, "--skip-masked")
    assert json.loads(skewdex("info", "--json", index))["skip_masked"] is True
    assert skewdex.rows("find", index, "ACGT", "--strand=forward") == [
        ("chr1", 0, 4, "ACGT", 0, "+")]
    assert skewdex("extract", index) == GENOME


def test_the_report(skewdex, pair):
    report = json.loads(skewdex("build", "-o", "x.skx", "--report", "-", "-t", 3, "-m", "0.25GiB",
                                "--route", "dc3", "--io", "pread", *pair.paths))
    assert {"route": "dc3", "io_backend": "pread", "threads": 3, "dry_run": False,
            "memory_budget_bytes": 256 << 20, "length": pair.length,
            "index_bytes": pair.index.stat().st_size}.items() <= report.items()
    assert 0 < sum(stage["seconds"] for stage in report["stages"]) <= report["seconds"] + 1e-4
    assert report["peak_memory_bytes"] > 1 << 20
    assert {"peak_temp_bytes", "temp_bytes_written", "temp_bytes_uncompressed"} <= set(report)
    assert set(report["stages"][0]) == {"name", "seconds", "cpu_seconds"}
    assert set(report["levels"][0]) == {"length", "discarded", "bytes_on_disk"}


def test_a_dry_run_prints_the_plan_and_builds_nothing(skewdex, pair):
    plan = skewdex("build", "--dry-run", "-m", "512m", "--report", "plan.json", *pair.paths)
    assert f"{pair.length:,}" in plan and "512.0 MiB" in plan
    assert skewdex.files() == ["plan.json"]
    assert json.loads((skewdex.folder / "plan.json").read_text())["dry_run"] is True


def test_a_list_of_more_files_than_may_be_open(skewdex):
    names = [f"genome {number}" for number in range(200)]
    for name in names:
        skewdex.write(f"my data/{name}.fa", GENOME)
    lines = ["\ufeff# saved on Windows", "", *(f'"my data/{name}.fa"' for name in names[1:])]
    skewdex("build", "-o", "x.skx", "--from-list", "-", "my data/genome 0.fa",
            stdin="\r\n".join(lines),
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64)))
    assert genome_names(skewdex, "x.skx") == names


@pytest.mark.parametrize("content, cause", [
    ("a.fa\nb.fa\n", "list: line 2: b.fa: No such file"),
    ("# nothing\n", "names no file"),
    (GENOME, "FASTA")])
def test_a_bad_list(skewdex, content, cause):
    skewdex.write("a.fa", GENOME)
    skewdex.write("list", content)
    assert cause in skewdex.fails("build", "-o", "x.skx", "--from-list", "list")


@pytest.mark.parametrize("words, cause", [
    ("missing.fa", "missing.fa"),
    ("bad.fa", "line 2"),
    ("good.fa -m 1M", "--memory"),
    ("good.fa -T nowhere", "nowhere"),
    ("good.fa --report nowhere/r.json", "nowhere/r.json"),
    ("good.fa --report good.fa", "would destroy good.fa"),
    ("good.fa --report index.skx", "would destroy index.skx"),
    ("good.fa --force -o ./good.fa", "would destroy good.fa")])
def test_a_failure_leaves_every_file_as_it_was(skewdex, words, cause):
    skewdex.index({"good.fa": GENOME})
    skewdex.write("bad.fa", ">a\nAC1GT\n")
    before = {path: path.read_bytes() for path in skewdex.folder.iterdir()}
    assert cause in skewdex.fails("build", "-qo", "index.skx", "--report", "r.json", *words.split())
    assert {path: path.read_bytes() for path in skewdex.folder.iterdir()} == before


def test_only_force_replaces_what_is_no_index(skewdex):
    other = skewdex.write("other.fa", GENOME)
    assert "--force" in skewdex.fails("build", "-qo", other, "-", stdin=GENOME)
    assert other.read_text() == GENOME
    skewdex("build", "-o", other, "--force", "-", stdin=GENOME)
    assert skewdex("extract", other) == GENOME


@limits_files
def test_a_limit_on_file_size_is_an_error_and_no_crash(skewdex, pair):
    message = skewdex.fails(
        "build", "-qo", "x.skx", *pair.paths,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)))
    assert "too large" in message
    assert skewdex.files() == []


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_stops_the_build_in_good_order(skewdex, stop):
    reading, writing = os.pipe()
    with skewdex.start("build", "-qo", "x.skx", "--report", "r.json", "-", stdin=reading,
                       preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)) as build:
        os.close(reading)
        with open(writing, "w") as pipe:
            pipe.write(fasta({"a": "ACGT" * 100000}))  # more than a pipe holds: it is reading
            pipe.flush()
            build.send_signal(stop)
            assert build.wait(TIMEOUT) == -stop
        message = build.stderr.read().decode()
    assert message == (f"skewdex: x.skx: not built: stopped by {stop.name}; "
                       "nothing is kept, so the next run starts anew\n")
    assert skewdex.files() == []


def test_quiet_keeps_only_warnings(skewdex):
    assert skewdex.run("build", "-q", "-", stdin=GENOME).stderr == ""
    warnings = skewdex.run("build", "-q", "-", stdin=GENOME * 2).stderr
    assert warnings.startswith("skewdex: warning: ") and warnings.count("\n") == 1
