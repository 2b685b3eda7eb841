"""Runs the manual's Slurm script, with a stand-in for scontrol."""
import json
import os
import re
import signal
import time
from pathlib import Path

from program import PROGRAM, ROOT, TIMEOUT, Program
from stopping import Interrupted, simulate


def await_pending(pid, number):
    deadline, status = time.monotonic() + TIMEOUT, Path(f"/proc/{pid}/status")
    while not int(re.search(r"ShdPnd:\s*(\w+)", status.read_text())[1], 16) >> (number - 1) & 1:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_script_requeues_itself_and_then_ends_the_build(skewdex, monkeypatch):
    script = re.search(r"^```bash\n(.*?)^```", (ROOT / "docs/hpc.md").read_text(), re.M | re.S)[1]
    skewdex.write("job.sh", script.replace("genome.skx", "x.skx --route dc3 --report report.json"))
    skewdex.write("bin/scontrol", '#!/bin/sh\necho "$@" >> requests\n').chmod(0o755)
    monkeypatch.setenv("PATH", f"{skewdex.folder / 'bin'}:{PROGRAM.parent}:{os.environ['PATH']}")
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    simulate(PROGRAM, "genome", 1_000_000, skewdex.folder).rename(skewdex.folder / "genome.fa.gz")
    job = Program(skewdex.folder, ["bash", "job.sh"])

    with Interrupted(job) as running:
        running.freeze_at_checkpoint()
        running.process.send_signal(signal.SIGUSR1)
        await_pending(*running.members(), signal.SIGUSR1)
        running.end(signal.SIGCONT)
    assert not (skewdex.folder / "x.skx").exists()

    job()
    assert (skewdex.folder / "requests").read_text() == "requeue 7\n"
    assert json.loads((skewdex.folder / "report.json").read_text())["resumed_seconds"] > 0
    skewdex("verify", "--full", "x.skx")
