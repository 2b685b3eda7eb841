"""Fixtures for tests of the program, which the variable SKEWDEX names."""
import pytest

from program import Program
from sequences import Collection, related_genomes


@pytest.fixture
def skewdex(tmp_path):
    """The program, run in the test's own folder."""
    return Program(tmp_path)


@pytest.fixture(scope="session")
def pair(tmp_path_factory):
    """Two related simulated genomes, with their files and their index. Not to be changed."""
    return Collection(Program(tmp_path_factory.mktemp("pair")), related_genomes())
