"""What every command does when its index or its output fails."""
import os
import resource
import shutil
import signal
import time

import pytest

from program import TIMEOUT

CALLS = ["info", "info --dict", "verify", "dump", "export --sa", "extract", "find A C G",
         "lce chr2:1 chr2:1", "lcs"]
every_call = pytest.mark.parametrize("call", CALLS)


def on(index, call):
    command, *rest = call.split()
    return [command, index, *rest]


@every_call
def test_a_file_gets_what_standard_output_would(skewdex, pair, call):
    result = skewdex.write("result", "older and longer\n" * 50000)
    assert skewdex(*on(pair.index, call), "-o", result) == ""
    assert result.read_bytes() == skewdex.bytes(*on(pair.index, call), "-o", "-") != b""


@pytest.mark.parametrize("call", [*CALLS, "dump --help"])
def test_a_full_disk(skewdex, pair, call):
    with open("/dev/full", "wb") as full:
        assert "standard output: cannot write: No space" in skewdex.fails(
            *on(pair.index, call), stdout=full)


@every_call
def test_a_closed_pipe_ends_the_command_quietly(skewdex, pair, call):
    reading, writing = os.pipe()
    os.close(reading)
    done = skewdex.run(*on(pair.index, call), stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, "")


@every_call
def test_the_index_is_never_written_over(skewdex, pair, call):
    index = shutil.copy(pair.index, skewdex.folder)
    os.link(index, skewdex.folder / "alias")
    assert "would destroy" in skewdex.fails(*on(index, call), "-o", "alias")
    assert (skewdex.folder / "alias").read_bytes() == pair.index.read_bytes()


@pytest.mark.parametrize("call", ["find -f", "lce -f", "extract -f", "lcs"])
def test_nor_is_the_query_file(skewdex, pair, call):
    queries = skewdex.write("queries", "ACGT\n")
    assert "would destroy" in skewdex.fails(*on(pair.index, call), queries, "-o", "queries")
    assert queries.read_text() == "ACGT\n"


@pytest.mark.parametrize("call", ["find -f", "lce -f", "extract -f", "lcs"])
def test_an_empty_query_file_is_no_silent_success(skewdex, pair, call):
    assert "queries" in skewdex.fails(*on(pair.index, call), skewdex.write("queries", "\n"))


@every_call
def test_what_is_no_index(skewdex, pair, call):
    assert "absent.skx" in skewdex.fails(*on("absent.skx", call))
    assert "FASTA" in skewdex.fails(*on(pair.paths[0], call))
    skewdex.write("short.skx", pair.index.read_bytes()[:-5000])
    assert "short.skx" in skewdex.fails(*on("short.skx", call))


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
