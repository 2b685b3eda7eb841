"""Runs the program, and holds every run to the conventions that all commands share."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("SKEWDEX", ROOT / "build" / "skewdex")).resolve()
TIMEOUT = 120

unsanitized = pytest.mark.skipif(
    bool(os.environ.get("SKEWDEX_SANITIZED")), reason="the sanitizer's own memory would count")
limits_files = pytest.mark.skipif(
    os.environ.get("SKEWDEX_SANITIZED") == "thread",
    reason="ThreadSanitizer and libomp need files of their own to start")


def needs(peer):
    return pytest.mark.skipif(not shutil.which(peer), reason=f"{peer} is not installed")


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def table(text):
    """The rows of tab-separated text, with numbers as numbers."""
    return [tuple(int(field) if field.isdigit() else field for field in line.split("\t"))
            for line in text.split("\n")[:-1]]


class Program:
    def __init__(self, folder, command=(PROGRAM,)):
        """`command` may begin with a launcher, such as an emulator."""
        self.folder, self.command = folder, command

    def start(self, *words, **options):
        options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE, **options}
        return subprocess.Popen([*self.command, *map(str, words)], cwd=self.folder, **options)

    def run(self, *words, stdin=b"", **options):
        """The finished process, whatever its status: stdout as bytes, stderr as text."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run([*self.command, *map(str, words)], cwd=self.folder,
                              input=as_bytes(stdin), timeout=TIMEOUT, **options)
        done.stderr = (done.stderr or b"").decode(errors="replace")
        return done

    def bytes(self, *words, **options):
        """The output of a run that must succeed."""
        done = self.run(*words, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def __call__(self, *words, **options):
        return self.bytes(*words, **options).decode()

    def rows(self, *words, **options):
        return table(self(*words, **options))

    def fails(self, *words, status=1, **options):
        """The message of a run that must fail with one line."""
        done = self.run(*words, **options)
        assert done.returncode == status, done.stderr
        assert done.stderr.startswith("skewdex: ") and done.stderr.count("\n") == 1, done.stderr
        return done.stderr

    def refuses(self, *words, **options):
        """The same for a wrong call."""
        return self.fails(*words, status=2, **options)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        return path

    def index(self, files, *options, name="index.skx"):
        """Builds an index of {file name: content}, or of one FASTA text, and returns its path."""
        files = files if isinstance(files, dict) else {"genome.fa": files}
        paths = [self.write(file, content) for file, content in files.items()]
        self("build", "--quiet", "-o", name, *options, *paths)
        return self.folder / name

    def text_index(self, *texts):
        """An index of raw texts, whose genomes and records are named t1, t2 and so on."""
        files = {f"t{number}": text for number, text in enumerate(texts, 1)}
        return self.index(files, "--alphabet", "text")

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())
