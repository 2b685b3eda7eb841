"""The libraries as a user's program meets them."""
import os
import re
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ["SKEWDEX"]).parent
ROOT = Path(__file__).parents[2]
HEADER = (ROOT / "include/skewdex.h").read_text()
DECLARED = set(re.findall(r"^SKX_API [^(]*?(\w+)\(", HEADER, re.MULTILINE))
LAYOUT = {name: rest for name, *rest
          in map(str.split, Path(__file__).with_name("layout.txt").read_text().splitlines())
          if name != "#"}


def defined_symbols(*arguments):
    listing = subprocess.check_output(["nm", "--defined-only", "--extern-only", *arguments],
                                      text=True)
    names = {line.split()[2] for line in listing.splitlines() if len(line.split()) == 3}
    return {name for name in names if not name.startswith("_")}  # those are the toolchain's


def run_example(form, folder, *arguments):
    return subprocess.run([BUILD / f"examples/locate-{form}", *arguments], cwd=folder, text=True,
                          capture_output=True)


def assert_compiles(source):
    done = subprocess.run(["cc", "-std=c11", "-Werror", "-pedantic", "-fsyntax-only", "-Iinclude",
                           "-xc", "-"], input=source, cwd=ROOT, text=True, capture_output=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("form", ["static", "shared", "c++"])
def test_the_example_builds_an_index_and_searches_it(form, tmp_path):
    (tmp_path / "g.fa").write_text(">one\nCCGATTACANgattaca\n>two words\nTTGTAATCGG\n")
    result = run_example(form, tmp_path, "g.fa", "g.skx", "GATTACA", "AAAA", "CCG")
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.splitlines() == ["GATTACA\tone\t2\t+", "GATTACA\tone\t10\t+",
                                          "GATTACA\ttwo\t1\t-", "CCG\tone\t0\t+", "CCG\ttwo\t7\t-"]


def test_an_error_reaches_the_example_as_one_line(tmp_path):
    result = run_example("shared", tmp_path, "missing.fa", "g.skx", "ACGT")
    assert (result.returncode, result.stdout) == (1, "")
    assert re.fullmatch(r"locate: .*missing\.fa.*\n", result.stderr)


def test_the_shared_library_exports_what_the_header_declares_and_no_more():
    assert "skx_open" in DECLARED
    assert defined_symbols("--dynamic", BUILD / "libskewdex.so") == DECLARED


def test_the_static_library_keeps_to_its_prefix():
    names = defined_symbols(BUILD / "libskewdex.a")
    assert names >= DECLARED
    assert [name for name in names if not name.startswith("skx_")] == []


def test_the_library_neither_prints_nor_exits():
    listing = subprocess.check_output(["nm", "--dynamic", "--undefined-only",
                                       BUILD / "libskewdex.so"], text=True)
    used = {line.split()[-1].split("@")[0] for line in listing.splitlines()}
    assert "munmap" in used
    assert not used & {"exit", "_exit", "abort", "stdout", "stderr", "printf", "puts", "perror"}


def test_the_manual_names_every_function():
    assert DECLARED - set(re.findall(r"\w+", (ROOT / "docs/library.md").read_text())) == set()


@pytest.mark.parametrize("struct", ["skx_build_options", "skx_build_report"])
def test_the_manual_names_every_member_of_a_build(struct):
    members = {word.split("=")[0] for word in LAYOUT[struct][1:]}
    assert members - set(re.findall(r"`(\w+)`", (ROOT / "docs/library.md").read_text())) == set()


SNIPPET_FRAME = """
#include <inttypes.h>
#include <skewdex.h>
#include <stdatomic.h>
#include <stdio.h>

extern const skx_index *index;
extern skx_error error;
extern atomic_bool stop;
extern skx_string patterns[256];
skx_hit_sink print_hits;
skx_match_sink print_matches;
skx_approximate_sink print;
"""


def test_the_manuals_snippets_compile():
    snippets = re.findall(r"^```c\n(.*?)^```", (ROOT / "docs/library.md").read_text(), re.M | re.S)
    assert len(snippets) > 5
    source = SNIPPET_FRAME + "".join(
        code if code.startswith("static") else f"void snippet_{number}(void) {{\n{code}}}\n"
        for number, code in enumerate(snippets))
    assert_compiles(source)


def test_released_structs_keep_their_layout():
    assert set(LAYOUT) == set(re.findall(r"^typedef struct \{.*?^\} (\w+);", HEADER, re.M | re.S))
    claims = []
    for name, (size, *members) in LAYOUT.items():
        may_grow = members[0] == "size=0" or name == "skx_progress"
        claims.append(f"sizeof({name}) {'>=' if may_grow else '=='} {size}")
        claims += [f"offsetof({name}, {member.replace('=', ') == ')}" for member in members]
    assert_compiles("#include <skewdex.h>\n"
                    + "".join(f'_Static_assert({claim}, "{claim}");\n' for claim in claims))
