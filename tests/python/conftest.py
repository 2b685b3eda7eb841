"""Lets the tests import the package from the source tree, over the library that make built."""
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
os.environ.setdefault("SKEWDEX", str(ROOT / "build/skewdex"))
os.environ["SKEWDEX_LIBRARY"] = str(Path(os.environ["SKEWDEX"]).with_name("libskewdex.so"))
sys.path.insert(0, str(ROOT / "tools/python"))
