"""Each way of handing skewdex on must give a program that builds an index, outside the checkout."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CLIENT = """
#include <skewdex.h>
#include <stdio.h>

int main(void)
{
    skx_build_options options = {.size = sizeof options, .output = "client.skx", .input_count = 1,
                                 .inputs = (const char *[]){"genome.fa"}};
    skx_error error;
    skx_index *index;
    if (skx_build(&options, NULL, &error) || skx_open("client.skx", NULL, &index, &error))
        return puts(error.message);
    printf("%s %d", SKX_VERSION, (int)skx_lce(index, 0, 7));
}
"""


def run(*command, cwd, **variables):
    """As a user would: with nothing from the make that runs the tests. -O0 saves time."""
    inherited = {name: value for name, value in os.environ.items()
                 if not name.startswith(("MAKE", "MFLAGS", "SKEWDEX", "BUILD", "WERROR"))}
    done = subprocess.run(command, cwd=cwd, env={**inherited, "CFLAGS": "-O0", **variables},
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make(source, *words):
    return run("make", f"-j{os.cpu_count()}", *words, cwd=source)


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def assert_builds_an_index(program, folder):
    (folder / "genome.fa").write_text(">chr1\nGATTACAGATTACC\n")
    run("gzip", "-kf", "genome.fa", cwd=folder)
    run(program, "build", "-t", "2", "-o", "genome.skx", "genome.fa.gz", cwd=folder)
    run(program, "verify", "--full", "genome.skx", cwd=folder)
    assert run(program, "find", "--count", "genome.skx", "GATTAC", cwd=folder) == "GATTAC\t2\n"


@pytest.fixture(scope="module")
def version():
    return run(os.environ.get("SKEWDEX", "build/skewdex"), "--version", cwd=ROOT).split()[1]


@pytest.fixture(scope="module")
def source(tmp_path_factory, version):
    """The unpacked tarball, in a folder with a space in its name."""
    folder = tmp_path_factory.mktemp("dist")
    make(ROOT, "dist", f"BUILD={folder}")
    run("tar", "xf", f"skewdex-{version}.tar.gz", "--one-top-level=my sources", cwd=folder)
    return folder / "my sources" / f"skewdex-{version}"


@pytest.fixture(scope="module")
def prefix(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    make(source, "install", f"PREFIX={folder}")
    return folder


def test_the_tarball_gives_itself_again(source, version):
    name = f"skewdex-{version}.tar.gz"
    make(source, "dist")
    assert (source / "build" / name).read_bytes() == (source.parents[1] / name).read_bytes()


def test_the_demo_takes_a_users_file(source, prefix, tmp_path):
    fasta = tmp_path / "my genome.fa"
    fasta.write_text(">chr1\nGATTACAGATCCA\n>chr2\nTTGATTACAGATCCG\n")
    shown = make(source, "demo", f"FASTA={fasta}")
    assert "$ skewdex lce demo.skx chr1:1 chr2:3\n12\n" in shown


def test_the_installed_program_works(prefix, tmp_path):
    assert_builds_an_index(prefix / "bin/skewdex", tmp_path)
    assert ".TH" in (prefix / "share/man/man1/skewdex.1").read_text()
    assert "skewdex" in run("bash", "-c", ". share/bash-completion/completions/skewdex; complete",
                            cwd=prefix)


@pytest.mark.parametrize("linking", ["shared", "static"])
def test_a_client_links_through_pkg_config(prefix, version, tmp_path, linking):
    (tmp_path / "client.c").write_text(CLIENT)
    (tmp_path / "genome.fa").write_text(">chr1\nGATTACAGATTACC\n")
    flags = run("pkg-config", "--cflags", "--libs", f"--{linking}", f"skewdex = {version}",
                cwd=tmp_path, PKG_CONFIG_PATH=str(prefix / "lib/pkgconfig"))
    if linking == "static":
        flags = flags.replace("-lskewdex", "-l:libskewdex.a")
    run("cc", "-std=c99", "-Wall", "-Werror", "client.c", *flags.split(), cwd=tmp_path)
    assert ("[libskewdex.so.0]" in run("readelf", "-d", "a.out", cwd=tmp_path)) == (
        linking == "shared")
    assert run("./a.out", cwd=tmp_path, LD_LIBRARY_PATH=str(prefix / "lib")) == f"{version} 6"


def test_the_libraries_claim_no_other_names(prefix):
    def names(*words):
        rows = run("nm", "--defined-only", "--extern-only", *words, cwd=prefix).splitlines()
        return {row.split()[2] for row in rows if len(row.split()) == 3}

    header = (prefix / "include/skewdex.h").read_text()
    exported = names("--dynamic", "lib/libskewdex.so")
    assert {name for name in exported if f" {name}(" not in header.replace("*", " ")} == set()
    assert len(exported) == header.count("\nSKX_API ")
    assert {name for name in names("lib/libskewdex.a") if "skx_" not in name} == set()


def test_destdir_stages_and_uninstall_leaves_nothing(source, prefix, tmp_path):
    stage = tmp_path / "a stage"
    make(source, "install", f"DESTDIR={stage}", "PREFIX=/opt/skx")
    assert files_under(stage) == {f"opt/skx/{name}" for name in files_under(prefix)}
    assert "libdir=/opt/skx/lib\n" in (stage / "opt/skx/lib/pkgconfig/skewdex.pc").read_text()
    make(source, "uninstall", f"DESTDIR={stage}", "PREFIX=/opt/skx")
    assert files_under(stage) == set()


@pytest.mark.skipif(not shutil.which("mpicc"), reason="MPI is not installed")
def test_the_mpi_program_is_installed_once_it_is_built(source, prefix, tmp_path):
    make(source, "mpi")
    make(source, "install", f"PREFIX={tmp_path}/opt")
    assert files_under(tmp_path / "opt") == files_under(prefix) | {"bin/skewdex-mpi"}
    assert_builds_an_index(tmp_path / "opt/bin/skewdex-mpi", tmp_path)
    make(source, "uninstall", f"PREFIX={tmp_path}/opt")
    assert files_under(tmp_path / "opt") == set()


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="dpkg-dev is not installed")
def test_the_debian_package_works(source, version, tmp_path):
    make(source, "deb")
    package, = (source / "build").glob(f"skewdex_{version}_*.deb")
    needs = run("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    assert "libzstd1" in needs and "mpi" not in needs
    run("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    assert_builds_an_index(tmp_path / "root/usr/bin/skewdex", tmp_path)


def test_the_static_program_needs_no_library(source, tmp_path):
    make(source, "static")
    program = shutil.copy(source / "build/static/skewdex", tmp_path)
    assert "NEEDED" not in run("readelf", "-d", program, cwd=tmp_path)
    assert_builds_an_index(program, tmp_path)


def test_pip_installs_the_python_package(source, prefix, tmp_path):
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
        "--target", "site", source / "tools/python", cwd=tmp_path)
    assert_builds_an_index(prefix / "bin/skewdex", tmp_path)
    script = "import skewdex; print(skewdex.Index('genome.skx').count('GATTAC'))"
    assert run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH="site") == "2\n"
    assert (tmp_path / "site/skewdex/py.typed").exists()


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout")
def test_a_clone_installs_with_clang_and_the_users_flags(tmp_path):
    run("git", "clone", "--depth", "1", ROOT.as_uri(), "clone", cwd=tmp_path)
    make(tmp_path / "clone", "install", f"PREFIX={tmp_path}", "CC=clang", "URING=0", "ISAL=0",
         "CFLAGS=-O0 -frecord-command-line", "LDFLAGS=-Wl,-rpath,/given")
    program = tmp_path / "bin/skewdex"
    assert b"-frecord-command-line" in program.read_bytes()
    assert "/given" in run("readelf", "-d", program, cwd=tmp_path)
    exported = run("nm", "-Dj", "--defined-only", "lib/libskewdex.so", cwd=tmp_path).split()
    assert "skx_open" in exported
    assert [name for name in exported if not name.startswith(("skx_", "_"))] == []
    assert_builds_an_index(program, tmp_path)
