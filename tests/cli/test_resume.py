"""Real builds, stopped by real signals. tests/unit/test_resume.c breaks them off everywhere."""
import signal

import pytest

from program import PROGRAM, TIMEOUT, Program
from stopping import Interrupted, simulate

BUILD = ["build", "-q", "-t2", "-m32M", "--route", "dc3", "-T", "scratch", "-o", "x.skx"]


@pytest.fixture(scope="module")
def genome(tmp_path_factory):
    """A simulated genome, and the bytes of its index."""
    program = Program(tmp_path_factory.mktemp("genome"))
    path = simulate(PROGRAM, "genome", 1_000_000, program.folder)
    program("build", "-qo", "x.skx", path)
    return path, (program.folder / "x.skx").read_bytes()


@pytest.fixture
def build(skewdex, genome):
    (skewdex.folder / "scratch").mkdir()
    with Interrupted(skewdex, *BUILD, genome[0]) as running:
        running.freeze_at_checkpoint()
        yield running


def assert_resumes(skewdex, genome, *words, **options):
    report = Interrupted.finish(skewdex, *BUILD, *words, **options)
    assert report["resumed_seconds"] > 0
    assert_only_the_index_is_left(skewdex, genome)


def assert_only_the_index_is_left(skewdex, genome):
    assert (skewdex.folder / "x.skx").read_bytes() == genome[1]
    assert skewdex.files() == ["scratch", "x.skx"]
    assert list((skewdex.folder / "scratch").iterdir()) == []


def test_a_live_build_blocks_another_and_a_killed_one_is_resumed(skewdex, genome, build):
    assert "another build of it is running" in skewdex.fails(*BUILD, genome[0])
    build.end(signal.SIGKILL)
    assert skewdex.files() == ["scratch", "x.skx.partial"]
    assert_resumes(skewdex, genome, genome[0], "-t3", "-m80M")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_leaves_a_line_on_how_to_resume(skewdex, genome, build, stop):
    assert build.end(stop) == -stop
    (scratch,) = (skewdex.folder / "scratch").iterdir()
    assert build.process.stderr.read().decode() == (
        f"skewdex: x.skx: not built: stopped by {stop.name}; to resume, run the same command again "
        f"(temporary files: x.skx.partial and scratch/{scratch.name})\n")
    assert scratch.stat().st_mode & 0o077 == 0
    assert (skewdex.folder / "x.skx.partial").stat().st_mode & 0o077 == 0
    assert_resumes(skewdex, genome, genome[0])


def test_piped_input_is_known_again_by_its_content(skewdex, genome, build):
    build.end(signal.SIGKILL)
    assert_resumes(skewdex, genome, "--names", genome[0].stem, "-", stdin=genome[0].read_bytes())


def test_on_another_node_the_scratch_file_is_missed(skewdex, genome, build):
    build.end(signal.SIGKILL)
    (scratch,) = (skewdex.folder / "scratch").iterdir()
    scratch.unlink()
    done = skewdex.run(*BUILD, genome[0])
    assert done.stderr == (f"skewdex: warning: cannot resume: scratch/{scratch.name} is missing; "
                           "starting again\n")
    assert_only_the_index_is_left(skewdex, genome)


def test_restart_removes_the_files_of_another_temporary_folder(skewdex, genome, build):
    build.end(signal.SIGKILL)
    report = Interrupted.finish(skewdex, "build", "-qo", "x.skx", "--restart", genome[0])
    assert report["resumed_seconds"] == 0
    assert_only_the_index_is_left(skewdex, genome)


def test_a_query_keeps_the_index_that_it_has_mapped(skewdex, genome):
    skewdex.write("x.skx", genome[1])
    expected = skewdex.bytes("dump", "x.skx")
    with skewdex.start("dump", "-t1", "x.skx") as dump:
        first = dump.stdout.read(1)
        skewdex("build", "-qo", "x.skx", "-", stdin=">other\nACGT\n")
        assert first + dump.stdout.read() == expected
        assert dump.wait(TIMEOUT) == 0
    assert skewdex.rows("dump", "x.skx")[0] == ("other", 0, 0)
