"""Other processors, under qemu-user, give the same bytes. `make aarch64` sets SKEWDEX_AARCH64."""
import gzip
import os
import platform

import pytest

from calls import CALLS
from program import PROGRAM, Program, needs, unsanitized

AARCH64 = os.environ.get("SKEWDEX_AARCH64")
on_x86 = [needs("qemu-x86_64"), unsanitized,
          pytest.mark.skipif(platform.machine() != "x86_64", reason="the program is not x86-64")]


def x86(model, instruction_set):
    return pytest.param((["qemu-x86_64", "-cpu", model, PROGRAM], instruction_set), marks=on_x86,
                        id=model)


@pytest.fixture(params=[
    x86("qemu64", "portable"),  # no AVX, SSE4 or POPCNT
    x86("max", "avx2"),  # qemu has no AVX-512
    pytest.param((["qemu-aarch64", AARCH64], "portable"), id="aarch64",
                 marks=pytest.mark.skipif(not AARCH64, reason="`make aarch64` runs this"))])
def emulated(request, tmp_path):
    command, instruction_set = request.param
    program = Program(tmp_path, command)
    assert f"instruction set: {instruction_set}\n" in program("--version")
    return program


def test_each_route_builds_the_same_index(emulated, pair):
    paths = [emulated.write("ape.fa.gz", gzip.compress(pair.paths[0].read_bytes())), pair.paths[1]]
    for route in "resident", "streaming", "dc3":
        emulated("build", "-o", f"{route}.skx", "--route", route, "-t3", *paths)
        assert (emulated.folder / f"{route}.skx").read_bytes() == pair.index.read_bytes(), route


def test_so_does_a_build_that_spills(emulated, heavy):
    emulated("build", "-o", "x.skx", "--route", "dc3", "-m16M", *heavy.collection.paths)
    assert (emulated.folder / "x.skx").read_bytes() == heavy.collection.index.read_bytes()


@pytest.mark.parametrize("alphabet", ["protein", "text"])
def test_so_do_the_other_alphabets(emulated, skewdex, alphabet):
    """Bytes above 127 tell whether anything depends on the sign of `char`."""
    content = bytes(range(256)) * 9 if alphabet == "text" else b">p\xe9\n" + b"MKVxLAZ*" * 300
    native = skewdex.index({"input": content}, "--alphabet", alphabet, name="native.skx")
    built = emulated.index({"input": content}, "--alphabet", alphabet)
    assert built.read_bytes() == native.read_bytes()
    assert emulated.bytes("kmers", "-k2", built) == skewdex.bytes("kmers", "-k2", built)


def test_each_query_gives_the_same_answer(emulated, light):
    for call in CALLS:
        assert emulated.bytes(*light.words(call)) == light.answer(call), call
