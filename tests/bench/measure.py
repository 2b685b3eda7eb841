"""Runs one command, and measures its time, memory and disk."""
from __future__ import annotations

import contextlib
import os
import signal
import stat
import subprocess
import tempfile
import threading
import time
from pathlib import Path

SAMPLING_SECONDS = 0.1


class Failure(Exception):
    """The command gave no result."""


def disk_in_use(folder: Path, process: int | None = None) -> int:
    """The blocks of the folder's files, and of those there that the process holds unlinked."""
    paths = list(folder.rglob("*"))
    with contextlib.suppress(OSError):  # files and processes come and go under our eyes
        if process:
            paths += [link for link in Path(f"/proc/{process}/fd").iterdir()
                      if os.readlink(link).startswith(f"{folder}/")]
    blocks = {}
    for path in paths:
        with contextlib.suppress(OSError):
            status = path.stat()
            if stat.S_ISREG(status.st_mode):
                blocks[status.st_ino] = status.st_blocks
    return 512 * sum(blocks.values())


def measure(command: list[str], folder: Path, threads: int, timeout: float) -> dict[str, float]:
    """Runs `command` in `folder`. What it leaves there is its output; the rest was temporary."""
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads), "TMPDIR": str(folder)}
    finished, timed_out = threading.Event(), threading.Event()
    samples = [0]

    def watch() -> None:
        while not finished.wait(SAMPLING_SECONDS):
            samples.append(disk_in_use(folder, process.pid))
            if time.monotonic() - start > timeout:
                timed_out.set()
                stop()

    def stop() -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)

    with tempfile.TemporaryFile() as log:
        start = time.monotonic()
        try:
            process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log,
                                       stdin=subprocess.DEVNULL, start_new_session=True)
        except OSError as error:
            raise Failure(str(error)) from error
        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            stop()
            raise
        finally:
            seconds = time.monotonic() - start
            finished.set()
            watcher.join()
        process.returncode = os.waitstatus_to_exitcode(status)
        if timed_out.is_set():
            raise Failure(f"stopped after {timeout:g} s")
        if process.returncode != 0:
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise Failure(f"status {process.returncode}: {last_words}")
    return {"seconds": seconds,
            "cpu_seconds": usage.ru_utime + usage.ru_stime,
            "peak_memory_bytes": 1024 * usage.ru_maxrss,
            "peak_temp_bytes": max(max(samples) - disk_in_use(folder), 0),
            "index_bytes": sum(path.stat().st_size for path in folder.rglob("*"))}
