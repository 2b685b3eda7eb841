"""skewdex-mpi on this machine, over shared memory, each rank with its own temporary folder."""
import json
import os
import re
import signal
from pathlib import Path

import pytest

from program import PROGRAM, Program, unsanitized
from stopping import Interrupted, simulate

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet",
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
          "--mca", "btl_vader_single_copy_mechanism", "none", "--mca", "plm", "isolated",
          "--mca", "mpi_yield_when_idle", "1", "--mca", "odls_base_sigkill_timeout", "0"]
BUILD = ["build", "-q", "-t1", "-m96M", "-o", "x.skx"]
HARD_TEXTS = ["letter", "period", "cover", "fibonacci", "satellite", "twins", "reads"]
REAL_GENOMES = [Path("/usr/share/doc/ragout/examples/E.Coli/references/MG1655-K12.fasta.gz"),
                Path("/usr/share/doc/ragout/examples/E.Coli/references/DH1.fasta.gz")]


def ranks(folder, count, prelude=""):
    """`prelude` is shell code for each rank, whose number is $rank."""
    script = (f'rank=$OMPI_COMM_WORLD_RANK; mkdir -p scratch/$rank; run=; {prelude}\n'
              'exec $run "$0" "$@" -T scratch/$rank')
    return Program(folder, [*MPIRUN, "-n", str(count), "sh", "-c", script, f"{PROGRAM}-mpi"])


def expected_index(folder, *words):
    path = folder / "expected.skx"
    Program(folder)("build", "-qo", path, *words)
    content = path.read_bytes()
    path.unlink()
    return content


def assert_built(folder, expected):
    assert (folder / "x.skx").read_bytes() == expected
    assert not (folder / "x.skx.partial").exists()
    assert list(folder.glob("scratch/*/*")) == []


def check(folder, counts, *words):
    expected = expected_index(folder, *words)
    for count in counts:
        assert Interrupted.finish(ranks(folder, count), *BUILD, *words)["ranks"] == count
        assert_built(folder, expected)


def errors_of(stderr):
    return [line for line in stderr.splitlines() if line.startswith("skewdex: ")]


@pytest.fixture(scope="module")
def genome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("genome")
    path = simulate(PROGRAM, "genome", 8_000_000, folder)
    return path, expected_index(folder, path)


@pytest.mark.skipif(not REAL_GENOMES[0].exists(), reason="Debian's ragout-examples is missing")
def test_two_real_genomes(tmp_path):
    check(tmp_path, [1, 2, 3, 5], *REAL_GENOMES)


def test_a_simulated_genome_on_two_threads_each(tmp_path, genome):
    Interrupted.finish(ranks(tmp_path, 3), *BUILD, "-t2", "--io", "pread", genome[0])
    assert_built(tmp_path, genome[1])


@pytest.mark.parametrize("kind", HARD_TEXTS)
def test_hard_texts(tmp_path, kind):
    count = [2, 3, 5][HARD_TEXTS.index(kind) % 3]
    check(tmp_path, [count], simulate(PROGRAM, kind, 700_000, tmp_path))


@pytest.mark.parametrize("text", [">a\nNNNN\n", ">a\nT\n", ">a\nACGTTGCAAC\n>b\nTTTT\n"])
def test_more_ranks_than_buckets(tmp_path, text):
    check(tmp_path, [5], Program(tmp_path).write("tiny.fa", text))


def test_raw_bytes(tmp_path):
    check(tmp_path, [3], "--alphabet", "text", PROGRAM)


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGUSR1])
def test_one_rank_is_killed(tmp_path, genome, stop):
    program = ranks(tmp_path, 3)
    with Interrupted(program, *BUILD, genome[0]) as build:
        build.freeze_at_checkpoint(3)
        assert build.end(stop, build.members()[1:2]) != 0
    assert not (tmp_path / "x.skx").exists()
    assert Interrupted.finish(program, *BUILD, genome[0])["resumed_seconds"] > 0
    assert_built(tmp_path, genome[1])


def test_one_rank_has_lost_its_scratch_file(tmp_path, genome):
    program = ranks(tmp_path, 2)
    with Interrupted(program, *BUILD, genome[0]) as build:
        build.freeze_at_checkpoint(2)
        build.end(signal.SIGKILL)
    (scratch,) = tmp_path.glob("scratch/1/*")
    scratch.unlink()
    done = program.run(*BUILD, genome[0])
    assert errors_of(done.stderr) == [f"skewdex: warning: rank 1: cannot resume: scratch/1/"
                                      f"{scratch.name} is missing; starting again"]
    assert_built(tmp_path, genome[1])


def test_another_number_of_ranks_starts_again(tmp_path, genome):
    with Interrupted(ranks(tmp_path, 3), *BUILD, genome[0]) as build:
        build.freeze_at_checkpoint(3)
        build.end(signal.SIGKILL)
    assert "another number of ranks" in ranks(tmp_path, 2).run(*BUILD, genome[0]).stderr
    assert_built(tmp_path, genome[1])


def test_one_disk_is_full(tmp_path, genome):
    if os.system("unshare --map-root-user --mount mount -t tmpfs none /tmp 2>/dev/null") != 0:
        pytest.skip("no private mount is allowed here")
    script = Program(tmp_path).write(
        "small.sh", 'mount -t tmpfs -o size=64k none scratch/1 && exec "$@"')
    prelude = f'[ $rank = 1 ] && run="unshare --map-root-user --mount sh {script}"'
    done = ranks(tmp_path, 3, prelude).run(*BUILD, "--force", genome[0])
    assert done.returncode == 1 and not (tmp_path / "x.skx").exists()
    assert re.match("skewdex: rank 1: scratch/1/.*No space left", errors_of(done.stderr)[-1])
    assert ranks(tmp_path, 3).run(*BUILD, genome[0]).returncode == 0
    assert_built(tmp_path, genome[1])


@unsanitized
def test_a_budget_too_small_says_what_would_do(tmp_path):
    path = simulate(PROGRAM, "random", 60_000_000, tmp_path)
    program = ranks(tmp_path, 2)
    done = program.run(*BUILD, "-m48M", "--dry-run", path)
    (error,) = errors_of(done.stderr)
    needed = re.search(r"resident route needs about (\d+) MiB", error)[1]
    plan = program(*BUILD, f"-m{needed}M", "--dry-run", "--report", "-", path)
    assert done.returncode == 1 and json.loads(plan)["route"] == "resident"


@unsanitized
def test_the_budget_holds_with_the_library_s_own_memory(tmp_path, genome):
    report = Interrupted.finish(ranks(tmp_path, 2), *BUILD, "-m56M", genome[0])
    assert report["peak_memory_bytes"] <= 56 * 2**20


@pytest.mark.parametrize("words, status, cause", [
    (["missing.fa"], 1, "missing.fa"), (["--route", "dc3", "-"], 2, "only the resident route"),
    (["--from-list", "missing.txt"], 1, "missing.txt"), (["--typo"], 2, "--typo")])
def test_a_failure_is_said_once(tmp_path, words, status, cause):
    done = ranks(tmp_path, 3).run(*BUILD, *words)
    (error,) = errors_of(done.stderr)
    assert done.returncode == status and cause in error
    assert Program(tmp_path).files() == ["scratch"]
