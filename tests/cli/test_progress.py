"""Progress on a terminal, in a log and as JSON."""
import fcntl
import gzip
import json
import os
import pty
import random
import re
import struct
import termios
import time

import pytest

from program import TIMEOUT
from sequences import fasta, random_dna

ERASE = "\r\x1b[K"


class Terminal:
    def __init__(self, columns):
        self.screen, self.device = pty.openpty()
        fcntl.ioctl(self.device, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.options = {"stderr": self.device, "env": {**os.environ, "TERM": "xterm"}}

    def close(self):
        """All that was shown."""
        os.write(self.device, b"\0")
        shown = b""
        while not shown.endswith(b"\0"):
            shown += os.read(self.screen, 1 << 16)
        os.close(self.screen)
        os.close(self.device)
        return shown[:-1].decode()


def drawn_lines(shown):
    return re.findall(r"\r([^\r\n\x1b]+)\x1b\[K", shown)


def events(skewdex, *words, **options):
    lines = skewdex.run(*words, "--progress", "json", **options).stderr.splitlines()
    return [json.loads(line) for line in lines]


@pytest.mark.parametrize("call", [
    "verify", "dump", "export --lcp", "export --isa", "extract", "info --dict", "find A", "lcs",
    "lcs QUERY", "mems QUERY", "mems --statistics QUERY", "mummer -n QUERY", "kmers -k 9",
    "repeats", "repeats --tandem", "unique", "overlaps", "palindromes", "lz", "tree"])
def test_every_long_command_has_progress(skewdex, pair, call):
    command, *rest = [pair.paths[0] if word == "QUERY" else word for word in call.split()]
    assert skewdex.run(command, pair.index, *rest, "--progress", "none").stderr == ""
    first = events(skewdex, command, pair.index, *rest)[0]
    assert first["event"] == "progress" and 0 <= first["done"] <= first["total"] > 0


@pytest.mark.parametrize("command, line", [("find", "GATTACA\n"), ("lce", "chr2:1 chr2:9\n")])
def test_a_list_tells_how_much_of_it_is_done(skewdex, pair, command, line):
    skewdex.write("plain", line * 100)
    skewdex.write("packed", gzip.compress(line.encode() * 100))
    for name in "plain", "packed":
        first = events(skewdex, command, pair.index, "-f", name)[0]
        assert first["done"] == 1 and 0 < first["fraction"] < 0.2
    assert "fraction" not in events(skewdex, command, pair.index, "-f", "-", stdin=line)[0]


def test_a_log_has_the_stages_and_the_cost_and_no_control_codes(skewdex):
    repetitive = fasta({"a": "ACGT" * 1000})  # on this route, every stage then has work
    done = skewdex.run("build", "--route", "dc3", "--report", "r.json", "-", stdin=repetitive)
    report = json.loads((skewdex.folder / "r.json").read_text())
    assert re.findall(r"s\] (\w+)", done.stderr) == [stage["name"] for stage in report["stages"]]
    assert all(word in done.stderr.splitlines()[-1] for word in ("CPU", "memory", "disk"))
    assert done.stderr.replace("\n", "").isprintable() and done.stdout == b""


def test_a_build_gives_its_plan_before_it_sorts(skewdex):
    log = skewdex.run("build", "-t1", "-m64M", "-", stdin=">a\nACGT\n").stderr.splitlines()
    assert "pack" in log[0] and log[1].endswith("4 suffixes by the resident route on 1 thread")
    assert re.search("index about .*, temporary disk about .*, memory 64.0 MiB", log[2])


@pytest.mark.parametrize("route", ["resident", "streaming", "dc3"])
def test_the_fraction_of_a_build_only_rises(skewdex, pair, route):
    fractions = [event["fraction"] for event in
                 events(skewdex, "build", "--route", route, "-o", "x.skx", *pair.paths)
                 if "fraction" in event]
    assert fractions == sorted(fractions) and fractions[0] < 0.5 and 0.9 < fractions[-1] <= 1


def test_json_progress_makes_every_line_an_object(skewdex):
    sound = events(skewdex, "build", "-", stdin=">a\nACGT\n" * 2)
    assert {event["event"] for event in sound} == {"progress", "warning", "note"}
    assert all({"stage", "done", "seconds"} <= set(event)
               for event in sound if event["event"] == "progress")
    assert events(skewdex, "build", "-", stdin='>a\nAC"GT\n')[-1]["event"] == "error"


@pytest.mark.parametrize("columns, has_bar", [(200, True), (50, True), (30, False), (8, False)])
def test_on_a_terminal_progress_is_one_line_that_fits(skewdex, columns, has_bar):
    terminal = Terminal(columns)
    skewdex.write("g.fa", fasta({"a": random_dna(random.Random(1), 5000)}))
    skewdex("build", "g.fa", **terminal.options)
    progress, summary = terminal.close().split(ERASE + "skewdex: wrote g.skx")
    assert ERASE + "skewdex: sorting" in progress
    lines = drawn_lines(progress)
    assert len(lines) > 1 and max(map(len, lines)) < columns
    assert ("[=" in lines[-1]) == has_bar
    assert not re.search(r"\x1b\[K\r?\n", progress) and "\x1b" not in summary


def test_a_slow_command_shows_progress_until_its_results_come(skewdex, pair):
    terminal = Terminal(80)
    os.mkfifo(skewdex.folder / "slow")
    with skewdex.start("lcs", pair.index, "slow", stdout=terminal.device,
                       **terminal.options) as lcs:
        with open(skewdex.folder / "slow", "w") as query:
            time.sleep(0.6)
            query.write(">q\nGATTACA\n")
        assert lcs.wait(TIMEOUT) == 0
    progress, results = terminal.close().split(ERASE)
    assert drawn_lines(progress)[0].startswith("matching")
    assert results.startswith("q\t7\t") and "\x1b" not in results
