"""Names are users' text, and stay text in pictures and graphs."""
import random
import subprocess
from xml.etree import ElementTree

from program import needs
from sequences import random_dna

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = [b"</text><script>", b"<!--", b"]]>", b"&amp;", b"&#0;", b"'\"", b"\"];x->y[a=\"", b"\\",
          b"\\N\\l", b"%s%n", b"{a|b}", b"<<b>>"]
BEYOND_ASCII = [b"caf\xc3\xa9", b"\xff\xfe", b"\xef\xbf\xbe"]
NAMES = [b"n" + name for name in MARKUP + BEYOND_ASCII]


def index_of_names(skewdex, bases):
    rng = random.Random(1)
    return skewdex.index(b"".join(b">%s\n%s\n" % (name, random_dna(rng, bases).encode())
                                  for name in NAMES))


def texts_of(picture):
    return {text.text for text in picture.iter(f"{SVG}text")}


def test_the_dot_plot_shows_them(skewdex):
    index = index_of_names(skewdex, 200)
    query = skewdex.write("<q>&\x1b.fa", (skewdex.folder / "genome.fa").read_bytes())
    skewdex("mems", "--plot", "dots.svg", "-o", "out", index, query)
    picture = ElementTree.parse(skewdex.folder / "dots.svg")
    shown = {"".join(chr(byte) if byte < 128 else "?" for byte in name) for name in NAMES}
    assert shown | {"<q>&?.fa"} <= texts_of(picture)
    assert {shape.tag.removeprefix(SVG) for shape in picture.iter()} <= {
        "svg", "g", "rect", "path", "text"}


def test_the_spectrum_shows_its_file(skewdex):
    index = skewdex.index(">a\nACGT\n", name="<script>&lt;\n\x1b%n")
    skewdex("kmers", "-k", 2, "--histogram", "--plot", "k.svg", index)
    assert "2-mers of <script>&lt;??%n" in texts_of(ElementTree.parse(skewdex.folder / "k.svg"))


def spelt(text):
    return "".join(chr(byte) if 32 < byte < 127 and byte not in b'\\$"' else f"\\x{byte:02x}"
                   for byte in text)


def drawn(graph):
    return ElementTree.fromstring(subprocess.check_output(["dot", "-Tsvg"], input=graph))


@needs("dot")
def test_graphviz_shows_them(skewdex):
    picture = drawn(skewdex.bytes("tree", "--dot", index_of_names(skewdex, 1)))
    assert {spelt(name) + ":1" for name in NAMES} <= texts_of(picture)
    nodes = picture.findall(f".//{SVG}g[@class='node']")
    assert len(nodes) == skewdex.bytes("tree", "index.skx").count(b"\n")


@needs("dot")
def test_graphviz_shows_the_edges_of_any_text(skewdex):
    text = b'&lt;"\\N\0\n\xff'
    picture = drawn(skewdex.bytes("tree", "--dot", skewdex.text_index(text)))
    assert {spelt(text[at:]) + "$" for at in range(len(text))} <= texts_of(picture)
