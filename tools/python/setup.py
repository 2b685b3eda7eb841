"""Compiles libskewdex with the project's Makefile, and puts it into the package."""
import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]


class BuildWithMake(build_ext):
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def build_extension(self, extension: Extension) -> None:
        # A relative name, since make cannot take spaces in the folders above.
        library = Path("build/python/libskewdex.so")
        subprocess.run(["make", f"-j{len(os.sched_getaffinity(0))}", f"BUILD={library.parent}",
                        library], cwd=ROOT, check=True)
        target = Path(self.build_lib, self.get_ext_filename(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / library, target)


setup(version=re.findall('SKX_VERSION "(.*)"', (ROOT / "include/skewdex.h").read_text())[0],
      ext_modules=[Extension("skewdex.libskewdex", sources=[])],
      cmdclass={"build_ext": BuildWithMake})
