"""One record of more than 2^32 positions. Nearly all are N, which costs no suffixes."""
import subprocess

from program import needs, unsanitized

GAP_FRAME, GAP_FRAMES = 2**24, 2**8
FIRST, LAST = "GATTACAGGC", "CCGATTACAT"
LAST_START = len(FIRST) + 2**32


def frame(text):
    return subprocess.run(["zstd"], input=text.encode(), stdout=subprocess.PIPE, check=True).stdout


@needs("zstd")
@unsanitized
def test_positions_beyond_32_bits(skewdex):
    gap = frame("N" * GAP_FRAME + "\n") * GAP_FRAMES
    index = skewdex.index({"long.zst": frame(f">long\n{FIRST}") + gap + frame(f"{LAST}\n")})
    try:
        skewdex("verify", "--full", index)
        assert skewdex.rows("info", "--records", index) == [("long", LAST_START + 10, "long")]
        assert sorted(row[:3] for row in skewdex.rows("find", index, "GATTACA")) == [
            ("long", 0, 7), ("long", LAST_START + 2, LAST_START + 9)]
        assert skewdex("extract", index, f"long:{LAST_START - 1}").split()[1] == "NN" + LAST
        assert skewdex.rows("lce", index, "long:1", f"long:{LAST_START + 3}")[0][-1] == 7
    finally:
        index.unlink()
