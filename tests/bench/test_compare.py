"""The benchmark's own workings. No speed is judged here."""
import json
import os
import struct
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import chart
import compare
from measure import Failure, disk_in_use, measure

BUILD = Path(os.environ.get("SKEWDEX", "build/skewdex")).resolve().parent
MIB = 2**20


@pytest.mark.parametrize("piece", [1, 2, 3, 7, 1000])
def test_raw_text_has_one_separator_for_each_break(tmp_path, monkeypatch, piece):
    monkeypatch.setattr(compare, "MIB", 4 * piece)
    (tmp_path / "a.fa").write_bytes(b">cat a>g\r\nNNac\r\nGUNRn\nA\n>empty\n>tag\nTT\nG")
    assert compare.write_raw_text(tmp_path / "a.fa", tmp_path / "text") == 8
    assert (tmp_path / "text").read_bytes() == b"ACGT\0A\0TTG\0"


def test_the_textbook_peer_does_the_whole_job(tmp_path):
    (tmp_path / "text").write_bytes(b"mississippi")
    subprocess.run([BUILD / "bench/divsufsort_kasai", "text", "out"], cwd=tmp_path, check=True)
    assert struct.unpack("<22i", (tmp_path / "out").read_bytes()) == (
        10, 7, 4, 1, 0, 9, 8, 6, 3, 5, 2, 0, 1, 1, 4, 0, 0, 1, 0, 2, 1, 3)


HOLDER = """
import os, tempfile
held = b"x" * 200 * 2**20
open("out", "wb").write(bytes(1234))
temp = tempfile.TemporaryFile()
temp.write(os.urandom(2**22))
os.fsync(temp)
os.mkfifo("../gate")
open("../gate").read()
"""


def test_memory_output_and_unlinked_files_are_measured(tmp_path, monkeypatch):
    def sample_then_let_go(folder, process=None):
        ready = process and (tmp_path / "gate").exists()
        used = disk_in_use(folder, process)
        if ready:
            with (tmp_path / "gate").open("w"):
                (tmp_path / "gate").unlink()
        return used

    monkeypatch.setattr("measure.disk_in_use", sample_then_let_go)
    (tmp_path / "run").mkdir()
    figures = measure([sys.executable, "-c", HOLDER], tmp_path / "run", 1, float("inf"))
    assert 200 * MIB < figures["peak_memory_bytes"] < 300 * MIB
    assert 4 * MIB <= figures["peak_temp_bytes"] < 5 * MIB
    assert figures["index_bytes"] == 1234 and figures["seconds"] > 0


def test_a_run_can_time_out(tmp_path):
    with pytest.raises(Failure, match="stopped after"):
        measure(["sleep", "3000"], tmp_path, 1, 0.1)


def test_a_comparison_gives_medians_ratios_and_a_chart(tmp_path):
    fasta = compare.simulated("genome", 50_000, tmp_path, BUILD)
    done = subprocess.run(
        [sys.executable, compare.__file__, "--build", BUILD, "-T", tmp_path, "--verify",
         "--peers", "divsufsort", "--peer", "broken=sh -c 'echo no room; exit 3'",
         "--variant", "pread=--io pread", "--json", tmp_path / "out.json", f"{fasta}=96M"],
        capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "failed: status 3: no room" in done.stdout
    document = json.loads((tmp_path / "out.json").read_text())
    genome, = document["genomes"]
    results = {result["name"]: result for result in genome["results"]}
    ours = results["skewdex"]
    assert genome["bases"] == sum(fasta.read_text().upper().count(base) for base in "ACGT")
    assert (genome["baseline"], genome["memory_bytes"]) == ("divsufsort", 96 * MIB)
    assert ours["seconds"] == sorted(run["seconds"] for run in ours["runs"])[1]
    assert ours["time_ratio"] == ours["seconds"] / results["divsufsort"]["seconds"]
    assert results["skewdex pread"]["runs"][0]["report"]["io_backend"] == "pread"
    assert len(results["verify --full"]["runs"]) == 3
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.json", fasta.name]
    picture = ElementTree.fromstring(chart.draw([document]))
    assert len(picture.findall("{*}rect")) == 1 + 2 * 3
