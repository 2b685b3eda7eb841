"""Draws the JSON of compare.py as SVG: for each genome, each builder's time and peak memory."""
from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

Json = dict[str, Any]

WIDTH, MARGIN, ROW, BAR = 840, 20, 20, 14
PANELS = {"seconds": 160, "peak_memory_bytes": 510}  # where each figure's bars begin
LONGEST_BAR = 245
INK, FAINT, OURS, THEIRS = "#1f2328", "#656d76", "#0b6bcb", "#afb8c1"


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def label(figure: str, value: float) -> str:
    if figure == "seconds":
        return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} s"
    return f"{value / 2**30:.1f} GiB" if value >= 2**30 else f"{value / 2**20:.0f} MiB"


def draw_genome(genome: Json, top: int) -> Iterator[str]:
    """Each genome's bars have scales of their own, which begin at zero."""
    yield text(MARGIN, top, f"{genome['name']}, {genome['bases'] / 1e6:,.0f} Mbp",
               'font-weight="bold"')
    for row, result in enumerate(genome["results"], 1):
        y = top + ROW * row
        yield text(PANELS["seconds"] - 8, y, result["name"], 'text-anchor="end"')
        if "error" in result:
            yield text(PANELS["seconds"], y, "did not finish", f'fill="{FAINT}"')
            continue
        for figure, x in PANELS.items():
            largest = max(other.get(figure, 0) for other in genome["results"])
            length = max(LONGEST_BAR * result[figure] / largest, 1)
            yield (f'<rect x="{x}" y="{y - BAR + 2}" width="{length:.1f}" height="{BAR}" '
                   f'fill="{THEIRS if result["peer"] else OURS}"/>')
            yield text(x + length + 6, y, label(figure, result[figure]))


def draw(documents: list[Json]) -> str:
    top = MARGIN + 10
    parts = [text(x, top, title, 'font-weight="bold" font-size="15"')
             for x, title in zip(PANELS.values(), ["Wall time", "Peak memory"])]
    top += ROW + 6
    for genome in (genome for document in documents for genome in document["genomes"]):
        builds = [result for result in genome["results"] if result["name"] != "verify --full"]
        parts += draw_genome({**genome, "results": builds}, top)
        top += ROW * (len(builds) + 1) + 12
    setups = sorted({f"{document['threads']} threads on {document['machine']['processor']}"
                     for document in documents})
    parts.append(text(MARGIN, top, f"Medians; shorter is better. {'; '.join(setups)}.",
                      f'fill="{FAINT}" font-size="12"'))
    size = f'width="{WIDTH}" height="{top + MARGIN}"'
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH} {top + MARGIN}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{INK}">',
        "<title>Time and memory to build an index</title>",
        f'<rect {size} fill="white"/>', *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("json", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="SVG")
    options = parser.parse_args()
    options.output.write_text(draw([json.loads(path.read_text()) for path in options.json]))


if __name__ == "__main__":
    main()
