"""Catches a build in the middle of its work."""
import json
import os
import signal
import subprocess
import time

from program import TIMEOUT


def simulate(program, kind, bases, folder):
    path = folder / f"{kind}.fa"
    with path.open("wb") as fasta:
        subprocess.run([program.parent / "bench/simulate", kind, str(bases)], stdout=fasta,
                       check=True)
    return path


def heed_all_signals():
    for stop in signal.SIGINT, signal.SIGTERM, signal.SIGUSR1:
        signal.signal(stop, signal.SIG_DFL)


class Interrupted:
    """A build to x.skx, in a session of its own."""

    def __init__(self, skewdex, *words):
        self.workspace = skewdex.folder / "x.skx.partial"
        self.process = skewdex.start(*words, start_new_session=True, preexec_fn=heed_all_signals)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.signal(self.members(), signal.SIGKILL)
        self.process.kill()
        self.process.communicate()

    def members(self):
        """The processes that build: this one, or those that it has launched."""
        found = subprocess.run(["pgrep", "--session", str(self.process.pid), "skewdex"],
                               stdout=subprocess.PIPE)
        return [int(pid) for pid in found.stdout.split()]

    @staticmethod
    def signal(members, number):
        for pid in members:
            try:
                os.kill(pid, number)
            except ProcessLookupError:
                pass

    def freeze_at_checkpoint(self, count=1):
        """Checkpoints come by the clock, so lets the build run only in short bursts."""
        deadline, members = time.monotonic() + TIMEOUT, []
        while not all((self.workspace / f"checkpoint.{rank}").exists() for rank in range(count)):
            assert self.process.poll() is None and time.monotonic() < deadline
            self.signal(members, signal.SIGCONT)
            time.sleep(0.01)
            if len(members) < count and self.workspace.exists():
                members = self.members()
            self.signal(members, signal.SIGSTOP)
            time.sleep(0.03 if members else 0)

    def end(self, number, members=None):
        """Signals the given members, or all, and returns the exit status."""
        everyone = self.members()
        self.signal(members or everyone, number)
        self.signal(everyone, signal.SIGCONT)
        return self.process.wait(TIMEOUT)

    @staticmethod
    def finish(skewdex, *words, **options):
        """The report of a build that must succeed without a warning."""
        done = skewdex.run(*words, "--report", "-", **options)
        assert (done.returncode, done.stderr) == (0, "")
        return json.loads(done.stdout)
