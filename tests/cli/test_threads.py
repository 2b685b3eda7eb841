"""With more threads than cores the results are those of one. `make races` watches these runs."""
import os
import subprocess

import pytest

from calls import CALLS, threads
from program import needs

CROWD = min(2 * len(os.sched_getaffinity(0)) + 3, 40)


@pytest.mark.parametrize("call", [call for call in CALLS if threads(call, 1)])
def test_a_query(skewdex, heavy, call):
    assert skewdex.bytes(*heavy.words(call), "-t", CROWD) == heavy.answer(call) != b""


@pytest.mark.parametrize("route, io", [("resident", "auto"), ("streaming", "pread"),
                                       ("dc3", "auto")])
def test_a_build(skewdex, heavy, route, io):
    done = skewdex.run("build", "-qo", "x.skx", "-t", CROWD, "-m", f"{10 * CROWD}M",
                       "--route", route, "--io", io, *heavy.collection.paths)
    assert (done.returncode, done.stderr) == (0, "")
    assert (skewdex.folder / "x.skx").read_bytes() == heavy.collection.index.read_bytes()


@pytest.mark.parametrize("packer", ["gzip", pytest.param("bgzip", marks=needs("bgzip"))])
def test_compressed_input(skewdex, heavy, packer):
    paths = [skewdex.write(f"{path.name}.gz", subprocess.check_output([packer, "-c", path]))
             for path in heavy.collection.paths]
    skewdex("build", "-o", "x.skx", "-t", CROWD, *paths)
    assert (skewdex.folder / "x.skx").read_bytes() == heavy.collection.index.read_bytes()
