"""Nodes that forbid system calls, set tight limits or run out of disk: a build there gives the same
index, or one line that says why it cannot. Nothing here is a mock."""
import errno
import json
import os
import resource
import stat
import subprocess
from pathlib import Path

import pytest

from calls import CALLS, threads
from program import PROGRAM, TIMEOUT, Program, limits_files, unsanitized

MIB = 1 << 20
ROUTES = ["resident", "streaming", "dc3"]


def build(skewdex, work, *options, **process):
    return skewdex.run("build", "-qo", "x.skx", *options, *work.collection.paths, **process)


def assert_built(done, folder, work):
    assert done.returncode == 0, done.stderr
    assert (folder / "x.skx").read_bytes() == work.collection.index.read_bytes()
    assert os.listdir(folder) == ["x.skx"]


def assert_failed(done, cause):
    errors = [line.lower() for line in done.stderr.splitlines() if "warning: " not in line]
    assert done.returncode == 1 and len(errors) == 1, done.stderr
    assert errors[0].startswith("skewdex: ") and cause.lower() in errors[0], errors


def spill(skewdex, work, *options, **process):
    """Builds through the temporary file, checks the index, and returns the report."""
    done = build(skewdex, work, "--route=dc3", "-m24M", "-t2", "--report=-", *options, **process)
    assert_built(done, skewdex.folder, work)
    report = json.loads(done.stdout)
    assert report["temp_bytes_written"] > 0
    return report


# ---- System calls that a seccomp filter refuses ----

def refusing(number, *features):
    """A preexec_fn that installs the filter."""
    seccomp = pytest.importorskip("seccomp")

    def direct(argument):
        return seccomp.Arg(argument, seccomp.MASKED_EQ, os.O_DIRECT, os.O_DIRECT)

    rules = {"O_DIRECT": [("openat", direct(2)), ("open", direct(1))],
             "io_uring": [("io_uring_setup",), ("io_uring_enter",), ("io_uring_register",)]}
    guard = seccomp.SyscallFilter(seccomp.ALLOW)
    for feature in features:
        for rule in rules.get(feature, [(feature,)]):
            guard.add_rule(seccomp.ERRNO(number), *rule)
    return guard.load


@pytest.mark.parametrize("feature, command", [
    ("O_DIRECT", "dd if=/dev/null of=file oflag=direct"), ("fallocate", "fallocate -l 1 file"),
    ("flock", "flock file true")])
def test_the_filters_bite(tmp_path, feature, command):
    done = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, text=True,
                          env={**os.environ, "LC_ALL": "C"},
                          preexec_fn=refusing(errno.EDOM, feature))
    assert os.strerror(errno.EDOM) in done.stderr


@pytest.mark.parametrize("feature, number", [
    ("io_uring", errno.EPERM), ("io_uring", errno.ENOSYS), ("io_uring_setup", errno.ENOMEM),
    ("io_uring_register", errno.EINVAL), ("io_uring_enter", errno.EPERM)])
def test_without_io_uring_pread_does_the_work(skewdex, heavy, feature, number):
    guard = refusing(number, feature)
    assert_failed(build(skewdex, heavy, "--io=uring", preexec_fn=guard), "try --io pread")
    assert spill(skewdex, heavy, preexec_fn=guard)["io_backend"] == "pread"


@pytest.mark.parametrize("feature, number", [
    ("O_DIRECT", errno.EINVAL), ("fallocate", errno.EOPNOTSUPP), ("fallocate", errno.ENOSYS),
    ("flock", errno.ENOSYS), ("flock", errno.ENOLCK), ("flock", errno.EOPNOTSUPP)])
def test_a_file_system_that_lacks_a_feature(skewdex, heavy, feature, number):
    spill(skewdex, heavy, preexec_fn=refusing(number, feature))


@pytest.mark.parametrize("options, warns", [([], True), (["--no-checkpoints"], False)])
def test_only_a_build_that_would_resume_misses_locks(skewdex, light, options, warns):
    done = build(skewdex, light, *options, preexec_fn=refusing(errno.ENOLCK, "flock"))
    assert_built(done, skewdex.folder, light)
    assert ("cannot be resumed" in done.stderr) == warns


def test_a_node_that_lacks_them_all(skewdex, heavy, light):
    guard = refusing(errno.ENOSYS, "io_uring", "O_DIRECT", "fallocate", "flock", "madvise",
                     "fadvise64", "statx", "clone3")
    spill(skewdex, heavy, preexec_fn=guard)
    for call in CALLS:
        assert skewdex.bytes(*light.words(call), preexec_fn=guard) == light.answer(call), call


# ---- A small tmpfs, in a mount namespace of its own ----

class SmallDisk:
    """`skewdex` runs in the disk's top folder, which this process sees as `skewdex.folder`."""

    def __init__(self, holder, point):
        self.point = point
        self.enter = ["nsenter", f"--target={holder}", "--user", "--mount", "--wd",
                      "--preserve-credentials"]
        self.skewdex = Program(Path(f"/proc/{holder}/cwd"), [*self.enter, PROGRAM])

    def remount(self, options):
        subprocess.run([*self.enter, "mount", "--options-mode=ignore", "-o", f"remount,{options}",
                        self.point], check=True)


@pytest.fixture
def disk(tmp_path):
    script = 'mount -t tmpfs -o size=256M,nr_inodes=99 none "$0" && cd "$0" && echo ready && cat'
    with subprocess.Popen(["env", "unshare", "--map-root-user", "--mount", "sh", "-c", script,
                           tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as holder:
        said = holder.stdout.readline().strip()
        if said != "ready":
            pytest.skip(f"no private mount is allowed here: {said}")
        yield SmallDisk(holder.pid, tmp_path)


@pytest.mark.parametrize("io", ["auto", "pread"])
def test_tmpfs(disk, heavy, io):
    spill(disk.skewdex, heavy, "--io", io)


@pytest.mark.parametrize("can_reserve", [True, False])
@pytest.mark.parametrize("route", ROUTES)
def test_a_full_disk_spares_the_old_index(disk, heavy, pair, route, can_reserve):
    """The disk grows until the build gets through, so it fills at a later moment each time.
    --force passes the early check of the room."""
    guard = None if can_reserve else refusing(errno.EOPNOTSUPP, "fallocate")
    old = pair.index.read_bytes()
    index = disk.skewdex.write("x.skx", old)
    for step in range(40):
        disk.remount(f"size={len(old) + (step and 200_000 * 2**step)}")
        done = build(disk.skewdex, heavy, "--route", route, "-m24M", "-t2", "--force",
                     preexec_fn=guard)
        if done.returncode == 0:
            break
        assert_failed(done, "No space left")
        assert index.read_bytes() == old
    assert step > 3
    assert_built(done, disk.skewdex.folder, heavy)


def test_a_disk_that_cannot_suffice_is_refused_before_the_sort(disk, heavy):
    disk.remount("size=1m")
    assert_failed(build(disk.skewdex, heavy), "MiB are needed")
    assert disk.skewdex.files() == []


def test_a_disk_without_a_free_inode(disk, light):
    for inodes in range(1, 20):
        disk.remount(f"nr_inodes={inodes}")
        done = build(disk.skewdex, light)
        if done.returncode == 0:
            break
        assert_failed(done, "No space left")
    assert inodes > 1
    assert_built(done, disk.skewdex.folder, light)


def test_a_read_only_disk_serves_queries_but_no_build(disk, light):
    disk.skewdex.write("old.skx", light.collection.index.read_bytes())
    disk.remount("ro")
    assert_failed(build(disk.skewdex, light), "Read-only")
    assert disk.skewdex.bytes("dump", "old.skx") == light.answer("dump INDEX")


@pytest.mark.parametrize("call", [
    "dump INDEX -o result", "kmers INDEX -k9 --canonical -T.", "mummer -T. QUERY QUERY",
    "export INDEX --isa -m8M -o result", "mems INDEX QUERY --plot dots.svg"])
def test_a_query_that_fills_the_disk_leaves_nothing(disk, heavy, call):
    for size in "4k", "12k":
        disk.remount(f"size={size}")
        assert_failed(disk.skewdex.run(*heavy.words(call)), "No space left")
        assert disk.skewdex.files() == []


# ---- ulimit ----

def limiting(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


@pytest.mark.parametrize("route", ROUTES)
def test_more_threads_than_files_may_be_open(skewdex, heavy, route):
    done = build(skewdex, heavy, "--route", route, "-t80", "-m1G",
                 preexec_fn=limiting(resource.RLIMIT_NOFILE, 64))
    assert_built(done, skewdex.folder, heavy)


def test_queries_need_few_open_files(skewdex, light):
    for call in CALLS:
        assert skewdex.bytes(*light.words(call), *threads(call, 80),
                             preexec_fn=limiting(resource.RLIMIT_NOFILE, 64)) == light.answer(call)


@limits_files
def test_too_few_open_files(skewdex, light):
    for files in range(4, 20):
        done = build(skewdex, light, "-t2", preexec_fn=limiting(resource.RLIMIT_NOFILE, files))
        if done.returncode == 0:
            break
        assert_failed(done, "Too many open files")
    assert files > 4
    assert_built(done, skewdex.folder, light)


@unsanitized
@pytest.mark.parametrize("kind, flag", [(resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")])
@pytest.mark.parametrize("mebibytes", [64, 150, 400])
def test_threads_fit_the_address_space(skewdex, heavy, kind, flag, mebibytes, monkeypatch):
    monkeypatch.setenv("OMP_STACKSIZE", "8M")
    done = build(skewdex, heavy, "-t64", preexec_fn=limiting(kind, mebibytes * MIB))
    assert_built(done, skewdex.folder, heavy)
    assert "of 64 threads" in done.stderr
    done = skewdex.run("dump", "-t64", "x.skx", preexec_fn=limiting(kind, mebibytes * MIB))
    assert done.stdout == heavy.answer("dump INDEX") and f"'ulimit {flag}'" in done.stderr


@unsanitized
def test_queries_fit_the_address_space(skewdex, light):
    for call in CALLS:
        assert skewdex.bytes(*light.words(call), *threads(call, 64), preexec_fn=limiting(
            resource.RLIMIT_AS, 300 * MIB)) == light.answer(call), call


@unsanitized
@pytest.mark.parametrize("options", ["-t4", "-t4 -m8G"])
def test_too_little_address_space(skewdex, heavy, options):
    limit = limiting(resource.RLIMIT_AS, 20 * MIB)
    assert_failed(build(skewdex, heavy, *options.split(), preexec_fn=limit), "--memory")
    assert not (skewdex.folder / "x.skx").exists()


@unsanitized
@pytest.mark.parametrize("size, warns", [("16K", True), ("256K", False)])
def test_small_stacks(skewdex, heavy, light, monkeypatch, size, warns):
    monkeypatch.setenv("OMP_STACKSIZE", size)
    for route in ROUTES:
        done = build(skewdex, heavy, "-t4", "--route", route)
        assert_built(done, skewdex.folder, heavy)
        assert ("OMP_STACKSIZE" in done.stderr) == warns
    for call in CALLS:
        assert skewdex.bytes(*light.words(call), *threads(call, 4)) == light.answer(call), call


@limits_files
@pytest.mark.parametrize("route", ROUTES)
def test_a_limit_on_the_size_of_files(skewdex, heavy, route):
    for step in range(40):
        done = build(skewdex, heavy, "--route", route, "-m24M", "-t2",
                     preexec_fn=limiting(resource.RLIMIT_FSIZE, 5000 * 4**step))
        if done.returncode == 0:
            break
        assert_failed(done, "File too large")
        assert not (skewdex.folder / "x.skx").exists()
    assert step > 4
    assert_built(done, skewdex.folder, heavy)


# ---- Other users ----

def kill_while_reading(skewdex, *words):
    """Gives the modes of all that the command had made or opened in the test's folder."""
    (skewdex.folder / "scratch").mkdir(exist_ok=True)
    with skewdex.start(*words, "-T", "scratch", stdin=subprocess.PIPE, umask=0o022) as running:
        running.stdin.write(b">a\n" + b"ACGT" * 200000)  # more than a pipe holds: it is reading
        running.stdin.flush()
        opened = {Path(os.readlink(link)): link.stat().st_mode
                  for link in Path(f"/proc/{running.pid}/fd").iterdir()}
        running.kill()
        running.wait(TIMEOUT)
    named = {path: path.lstat().st_mode for path in skewdex.folder.rglob("*")}
    return {path: mode for path, mode in {**opened, **named}.items()
            if skewdex.folder in path.parents and path.name != "scratch"}


def open_to_others(modes):
    return [path for path in modes
            if all(modes.get(place, 0o777) & 0o077 for place in (path, *path.parents))]


def test_temporary_files_are_private(skewdex):
    modes = kill_while_reading(skewdex, "build", "-o", "x.skx", "-")
    assert any("scratch" in path.parts for path in modes)
    assert open_to_others(modes) == []


def test_so_is_the_index_that_mummer_makes(skewdex, pair):
    modes = kill_while_reading(skewdex, "mummer", "-", pair.paths[1])
    assert modes and open_to_others(modes) == []


def test_the_index_follows_the_umask(skewdex):
    for umask in 0o002, 0o027:
        skewdex("build", "-o", "x.skx", "-", stdin=">a\nACGT\n", umask=umask)
        assert stat.S_IMODE((skewdex.folder / "x.skx").stat().st_mode) == 0o666 & ~umask


def names_left(skewdex, call):
    subprocess.run(["rm", "-rf", *skewdex.folder.iterdir()], check=True)
    left = sorted(path for path in kill_while_reading(skewdex, *call) if path.exists())
    assert left
    return left


@pytest.mark.parametrize("kind", ["symbolic", "dangling", "hard", "folder"])
def test_a_planted_link_is_not_followed(skewdex, light, kind):
    """A link takes the place of each name that a killed build left, one name at a time."""
    call = ["build", "-o", "x.skx", "-"]
    for number in range(len(names_left(skewdex, call))):
        path = names_left(skewdex, call)[number]
        victim = skewdex.write("theirs/victim", "precious")
        subprocess.run(["rm", "-r", path], check=True)
        if kind == "hard":
            os.link(victim, path)
        else:
            path.symlink_to({"symbolic": victim, "dangling": victim.with_name("new"),
                             "folder": victim.parent}[kind])
        done = build(skewdex, light, "-T", "scratch")
        if done.returncode == 0:
            assert (skewdex.folder / "x.skx").read_bytes() == light.collection.index.read_bytes()
        else:
            assert_failed(done, path.name)
        assert victim.read_text() == "precious" and os.listdir(victim.parent) == ["victim"]
