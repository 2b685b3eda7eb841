"""Runs the examples of the README, the docs and the help.

An example is a block fenced as `console`. A line that begins with `$ ` is a command, and the lines
after it are its standard output, where `...` stands for any text. A page's commands run in order,
in one folder."""
import os
import re
import shutil
import subprocess

import pytest

from program import PROGRAM, ROOT, TIMEOUT
from sequences import fasta

OPTIONAL_TOOLS = ["bedtools", "samtools", "seqkit"]


def examples_of(page):
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S)
    return [example for block in blocks
            for example in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M)]


def shell(folder, command):
    path = f"{PROGRAM.parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-c", command], cwd=folder, env={**os.environ, "PATH": path},
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=TIMEOUT)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


PAGES = sorted(filter(examples_of, [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]))


def test_examples_are_found():
    assert ROOT / "docs" / "commands.md" in PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_prints_what_it_shows(tmp_path, page):
    for command, shown in examples_of(page):
        if all(shutil.which(tool) for tool in OPTIONAL_TOOLS if tool in command):
            printed = shell(tmp_path, command)
            pattern = ".*".join(map(re.escape, shown.split("...")))
            assert re.fullmatch(pattern, printed, re.S), f"$ {command}\n{printed}"


def test_the_examples_in_the_help_run(skewdex, pair):
    skewdex.write("genome.fa.gz", fasta(pair.genomes["ape"]))
    skewdex.write("other.fa", fasta(pair.genomes["bat"]))
    skewdex.write("reads.fq", "@read\nGATTACA\n+\nIIIIIII\n")
    for command in re.findall(r"^  (\w+)   ", skewdex("--help"), re.M):
        for example in skewdex(command, "--help").split("Example:\n")[1].splitlines():
            shell(skewdex.folder, example)
    assert {"genome.skx", "genome.dict", "genome.sa"} <= set(skewdex.files())
