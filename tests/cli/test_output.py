"""What every command does when its index or its output fails."""
import os
import random
import re
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest

from calls import CALLS, every_call
from program import TIMEOUT, limits_files

FIRST_CALLS = {call.split()[0]: call for call in reversed(CALLS)}
every_command = pytest.mark.parametrize("call", FIRST_CALLS.values())
PRINTERS = [*CALLS, "build -qo x.skx --report - QUERY", "build -q --dry-run QUERY", "dump --help",
            "--help", "--version", "--man-page", "--bash-completion"]


def on(index, call):
    command, *rest = call.split()
    return [command, index, *rest]


def without_warnings(messages):
    return re.sub("skewdex: warning: .*\n", "", messages)


def test_no_command_is_left_out(skewdex):
    assert set(re.findall(r"^  (\w+)   ", skewdex("--help"), re.M)) == {"build", *FIRST_CALLS}


@every_command
def test_a_file_gets_what_standard_output_would(skewdex, light, call):
    result = skewdex.write("result", "older and longer\n" * 50000)
    assert skewdex(*light.words(call), "-o", result) == ""
    assert result.read_bytes() == skewdex.bytes(*light.words(call), "-o", "-") != b""


@pytest.mark.parametrize("call", PRINTERS)
def test_a_full_disk(skewdex, light, call):
    with open("/dev/full", "wb") as full:
        done = skewdex.run(*light.words(call), stdout=full)
    assert (done.returncode, without_warnings(done.stderr)) == (
        1, "skewdex: standard output: cannot write: No space left on device\n")


@pytest.mark.parametrize("call", PRINTERS)
def test_a_closed_pipe_ends_the_command_quietly(skewdex, light, call):
    reading, writing = os.pipe()
    os.close(reading)
    done = skewdex.run(*light.words(call), stdout=writing)
    os.close(writing)
    assert (done.returncode, without_warnings(done.stderr)) == (-signal.SIGPIPE, "")


@pytest.mark.parametrize("call", [
    "dump INDEX", "find INDEX A C", "mems INDEX QUERY --statistics", "mems INDEX QUERY -l9",
    "kmers INDEX -k12", "unique INDEX", "export INDEX --bwt", "export INDEX --isa"])
def test_so_does_a_pipe_that_closes_while_threads_wait_their_turn(skewdex, heavy, call):
    with skewdex.start(*heavy.words(call), "-t5") as running:
        assert running.stdout.read(1)
        running.stdout.close()
        assert running.wait(TIMEOUT) == -signal.SIGPIPE
        assert without_warnings(running.stderr.read().decode()) == ""


@every_command
def test_the_index_is_never_written_over(skewdex, pair, light, call):
    index = shutil.copy(pair.index, skewdex.folder)
    os.link(index, skewdex.folder / "alias")
    assert "would destroy" in skewdex.fails(*light.words(call, INDEX=index), "-o", "alias")
    assert (skewdex.folder / "alias").read_bytes() == pair.index.read_bytes()


@pytest.mark.parametrize("call", ["find -f", "lce -f", "extract -f", "lcs"])
def test_nor_is_the_query_file(skewdex, pair, call):
    queries = skewdex.write("queries", "ACGT\n")
    assert "would destroy" in skewdex.fails(*on(pair.index, call), queries, "-o", "queries")
    assert queries.read_text() == "ACGT\n"


@pytest.mark.parametrize("call", ["find -f", "lce -f", "extract -f", "lcs"])
def test_an_empty_query_file_is_no_silent_success(skewdex, pair, call):
    assert "queries" in skewdex.fails(*on(pair.index, call), skewdex.write("queries", "\n"))


@every_command
def test_what_is_no_index(skewdex, pair, light, call):
    assert "absent.skx" in skewdex.fails(*light.words(call, INDEX="absent.skx"))
    if not call.startswith("mummer"):  # which indexes it
        assert "FASTA" in skewdex.fails(*light.words(call, INDEX=pair.paths[0]))
    skewdex.write("short.skx", pair.index.read_bytes()[:-5000])
    assert "short.skx" in skewdex.fails(*light.words(call, INDEX="short.skx"))


@every_call
def test_on_a_damaged_index_a_command_answers_or_says_why_not(skewdex, pair, light, call):
    """The library has harder tests. This one is for the code that prints its answers."""
    rng, damaged = random.Random(call), bytearray(pair.index.read_bytes())
    for page in rng.sample(range(4096, len(damaged), 4096), 12):
        for at in rng.choices(range(page, page + rng.choice([32, 4096])), k=9):
            damaged[at] = rng.randrange(256)
    done = skewdex.run(*light.words(call, INDEX=skewdex.write("bad.skx", damaged)))
    assert (done.returncode, without_warnings(done.stderr).count("\n")) in [(0, 0), (1, 1)]


@limits_files
def test_an_incomplete_file_is_removed(skewdex, pair):
    message = skewdex.fails(
        "dump", pair.index, "-o", "result",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert "result: cannot write" in message
    assert skewdex.files() == []


def test_an_early_failure_spares_an_older_result(skewdex, pair):
    result = skewdex.write("result", "older\n")
    skewdex.fails("extract", pair.index, "chr9", "-o", result)
    skewdex.fails("find", pair.index, "-f", "-", "-o", result, stdin=">q\nAC7\n")
    assert result.read_text() == "older\n"


def test_no_hits_replace_an_older_result(skewdex, pair):
    result = skewdex.write("result", "older\n")
    skewdex("find", pair.index, "ACGT" * 50, "-o", result)
    assert result.read_text() == ""


def test_a_closed_standard_output_is_a_failure(skewdex, pair):
    assert "standard output" in skewdex.fails("info", pair.index, preexec_fn=lambda: os.close(1))


def test_a_non_blocking_pipe_loses_nothing(skewdex, pair):
    expected = skewdex.bytes("find", pair.index, "A", "C")
    assert skewdex.bytes("find", pair.index, "A", "C",
                         preexec_fn=lambda: os.set_blocking(1, False)) == expected


def start_waiting_find(skewdex, index):
    """A find that has opened its index and its output, and waits for patterns."""
    reading, writing = os.pipe()
    find = skewdex.start("find", index, "-f", "-", "-o", "result", stdin=reading)
    os.close(reading)
    while "result" not in skewdex.files() and find.poll() is None:
        time.sleep(0.005)
    return find, open(writing, "wb", buffering=0)


def test_an_index_cut_short_while_in_use(skewdex, pair):
    index = shutil.copy(pair.index, skewdex.folder)
    find, patterns = start_waiting_find(skewdex, index)
    os.truncate(index, 0)
    with patterns:
        patterns.write(b"GATTACA\n")
    assert b"index.skx: the file was cut short" in find.communicate(timeout=TIMEOUT)[1]
    assert find.returncode == 1 and skewdex.files() == ["index.skx"]


@pytest.mark.parametrize("call", [call for call in CALLS
                                  if call not in ("info INDEX", "verify --full INDEX")])
def test_every_command_that_reads_the_mapping_says_so(skewdex, pair, light, call):
    """A command maps its index, and then waits to open an output that is a named pipe."""
    index = shutil.copy(pair.index, skewdex.folder)
    os.mkfifo(skewdex.folder / "pipe")
    with skewdex.start(*light.words(call, INDEX=index), "-o", "pipe") as running:
        while running.poll() is None and index not in Path(f"/proc/{running.pid}/maps").read_text():
            time.sleep(0.002)
        os.truncate(index, 4096)
        reader = os.open(skewdex.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)
        message = running.communicate(timeout=TIMEOUT)[1].decode()
        os.close(reader)
    assert running.returncode == 1 and re.search("index.skx: .*(cut short|truncated)", message)
    assert skewdex.files() == ["index.skx", "pipe"]


def test_a_stopped_query_leaves_no_partial_result(skewdex, pair):
    find, patterns = start_waiting_find(skewdex, pair.index)
    with patterns:
        patterns.write(b"#" * 100000)  # more than a pipe holds: it is reading
        find.terminate()
        find.communicate(timeout=TIMEOUT)
    assert find.returncode == -signal.SIGTERM and skewdex.files() == []


def test_too_small_a_budget(skewdex, pair):
    assert "raise --memory" in skewdex.fails("find", pair.index, "A", "-m", "1M")


@pytest.mark.parametrize("call", ["dump", "export --lcp", "extract", "find A", "info --dict"])
def test_a_quick_query_shows_no_progress(skewdex, pair, call):
    assert skewdex.run(*on(pair.index, call)).stderr == ""
