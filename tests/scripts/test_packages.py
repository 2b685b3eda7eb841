"""scripts/packages.sh, on a machine made of stand-ins: nothing is really installed."""
import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts/packages.sh"


@pytest.fixture
def packages(tmp_path):
    """Runs the script where `headers` are missing. Gives its status, its words and its calls."""
    def run(headers, manager, user=0, sudo=False, unknown="nothing"):
        log = tmp_path / "calls"
        log.touch()
        absent = "|".join(f"*{header}*" for header in headers)
        stand_ins = {
            "cc": f'read -r line; case "$line" in {absent}) exit 1; esac',
            "pkg-config": "",
            "id": f"echo {user}",
            "sudo": 'shift; "$@"' if sudo else "exit 1",
            manager: f'echo {manager} "$*" >>{log}; case "$*" in *{unknown}*) exit 1; esac'}
        for name, body in stand_ins.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)
        for name in "cat", "env", "true":
            (tmp_path / name).symlink_to(shutil.which(name))
        done = subprocess.run([SCRIPT, "build"], env={"PATH": str(tmp_path)}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True)
        return done.returncode, done.stderr, log.read_text()
    return run


def test_with_all_there_nothing_happens(packages):
    assert packages(["cmocka.h"], "apt-get") == (0, "", "")


@pytest.mark.parametrize("rights", [{"user": 0}, {"user": 1000, "sudo": True}], ids=str)
def test_with_the_right_it_installs_and_says_so(packages, rights):
    status, said, calls = packages(["zstd.h", "liburing.h"], "apt-get", **rights)
    assert (status, said) == (0, "Installing missing packages: libzstd-dev liburing-dev\n")
    assert calls.endswith("install -y -qq --no-install-recommends libzstd-dev liburing-dev\n")


@pytest.mark.parametrize("manager, command", [
    ("apt-get", "sudo apt-get install libzstd-dev\n"), ("dnf", "sudo dnf install libzstd-devel\n"),
    ("conda", "conda install -c conda-forge -c bioconda zstd\n")])
def test_without_the_right_it_prints_the_command(packages, manager, command):
    status, said, calls = packages(["zstd.h"], manager, user=1000)
    assert (status, calls) == (1, "") and command in said


def test_optional_packages_stop_nothing(packages):
    status, said, _ = packages(["liburing.h"], "apt-get", user=1000)
    assert status == 0 and "liburing-dev" in said


def test_a_failed_installation_fails(packages):
    status, said, _ = packages(["zstd.h"], "dnf", unknown="libzstd-devel")
    assert status == 1 and "sudo dnf install libzstd-devel" in said


def test_an_optional_package_that_cannot_be_had_does_not_hold_back_the_others(packages):
    status, _, calls = packages(["zstd.h", "isa-l.h"], "dnf", unknown="isa-l-devel")
    assert status == 0 and "dnf install -y libzstd-devel\n" in calls
