"""Fixtures for tests of the program, which the variable SKEWDEX names."""
import random

import pytest

from calls import Workload
from program import Program
from sequences import Collection, mutated, related_genomes, simulated_chromosome


@pytest.fixture
def skewdex(tmp_path):
    """The program, run in the test's own folder."""
    return Program(tmp_path)


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """Two related simulated genomes, with their files and their index. Not to be changed."""
    return Collection(Program(tmp_path_factory.mktemp("pair")), related_genomes())


@pytest.fixture(scope="session")
def light(tmp_path_factory, pair):
    return Workload(Program(tmp_path_factory.mktemp("light")), pair, reads=50)


@pytest.fixture(scope="session")
def heavy(tmp_path_factory):
    """Large enough that commands divide their work among threads, and that a build spills."""
    rng, program = random.Random(2), Program(tmp_path_factory.mktemp("heavy"))
    records = {f"chr{number}": simulated_chromosome(rng, 50000) for number in range(4)}
    copies = {name: mutated(rng, records[name], 90) for name in ("chr0", "chr1")}
    return Workload(program, Collection(program, {"ape": records, "bat": copies}), reads=5000)
