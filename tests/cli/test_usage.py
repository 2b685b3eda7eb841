"""The command line itself: options, help, suggestions, the man page and completion."""
import re
import subprocess

import pytest

from program import ROOT, needs

COMMANDS = ["build", "info", "verify", "find", "lce", "lcs", "mems", "mummer",
            "kmers", "repeats", "unique", "overlaps", "palindromes", "lz", "tree",
            "extract", "dump", "export"]


def options_of(skewdex, command):
    return re.findall(r"^  (?:-\w,|   ) (--[\w-]+)", skewdex(command, "--help"), re.M)


def test_the_overview_lists_every_command(skewdex):
    assert re.findall(r"^  (\w+)   ", skewdex("--help"), re.M) == COMMANDS
    assert skewdex("--help") == skewdex("-h") == skewdex("help")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_fits_a_terminal(skewdex, command):
    text = skewdex(command, "--help")
    assert text.startswith(f"Usage: skewdex {command} ")
    assert f"Example:\n  skewdex {command} " in text
    assert max(map(len, text.splitlines())) <= 80
    assert text == skewdex("help", command) == skewdex(command, "operand", "-h")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_manual_and_the_man_page_have_every_option(skewdex, command):
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    page = skewdex("--man-page").replace("\\-", "-").split(f".SS {command}\n")[1].split(".SS")[0]
    options = set(options_of(skewdex, command)) - {"--help"}
    assert "--output" in options
    assert [option for option in options if option not in manual or option not in page] == []


@needs("groff")
def test_the_man_page_is_sound_roff(skewdex):
    done = subprocess.run(["groff", "-man", "-ww", "-z"], input=skewdex("--man-page"), text=True,
                          capture_output=True, check=True)
    assert done.stderr == ""


@pytest.mark.parametrize("words, offers", [
    ("ex", "extract export"),
    ("help lc", "lce lcs"),
    ("find x.skx --co", "--count --count-by"),
    ("find --strand ''", "both forward reverse"),
    ("build --alphabet = p", "protein"),
    ("lcs --by =", "genome record"),
    ("find ''", "")])
@needs("bash")
def test_completion(skewdex, words, offers):
    script = skewdex("--bash-completion") + f"""
        COMP_WORDS=(skewdex {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
        _skewdex; echo "${{COMPREPLY[*]}}" """
    assert subprocess.check_output(["bash", "-c", script], text=True) == offers + "\n"


def test_version(skewdex, monkeypatch):
    release = re.search(r'SKX_VERSION "(.*)"', (ROOT / "include" / "skewdex.h").read_text())[1]
    monkeypatch.setenv("SKEWDEX_ISA", "portable")
    text = skewdex("--version")
    assert text.startswith(f"skewdex {release}\n")
    assert re.search(r"zstd \d.*\nI/O back end: (uring|pread).*\ninstruction set: portable\n", text)


@pytest.mark.parametrize("call, cause", [
    ("", "no command given"),
    ("biuld", "did you mean build?"),
    ("help fnd", "did you mean find?"),
    ("--verison", "did you mean --version?"),
    ("index x.fa", "did you mean build?"),
    ("locate", "did you mean find?"),
    ("assemble", "lists the commands"),
    ("find x --cuont A", "did you mean --count?"),
    ("build --mem 1G x", "did you mean --memory?"),
    ("build -output y x", "did you mean --output?"),
    ("dump x -Z", "unknown option '-Z'"),
    ("dump x -o", "--output needs a value"),
    ("dump x --output=", "--output needs a value"),
    ("info x --json=1", "takes no value"),
    ("dump x -t 0", "from 1 to"),
    ("dump x -t 2x", "not '2x'"),
    ("find x A --max-hits -1", "1 or more"),
    ("find x A --max-hits 99999999999999999999", "whole number"),
    ("find x A --strand plus", "both|forward|reverse"),
    ("dump", "too few operands"),
    ("dump x y", "unexpected operand 'y'"),
    ("info x --json --dict", "choose one"),
    ("find x", "no patterns"),
    ("find x A --count --count-by record", "choose one"),
    ("lce x a:1", "two positions"),
    ("lce x a:1 a:2 -f y", "two positions"),
    ("lcs x y --by record", "do not go with a query"),
    ("lcs x --strand reverse", "needs a query"),
    ("lcs x --of a,,b", "empty name"),
    ("export x", "choose one"),
    ("export x --sa --lcp", "choose one"),
    ("export x --sa --width 3", "4|5|8"),
    ("export x --bwt --width 4", "--width"),
    ("export x --sa --end-mark #", "--end-mark"),
    ("export x --bwt --end-mark ab", "one byte"),
    ("build", "no input"),
    ("build a b", "with -o"),
    ("build -o - a", "standard output"),
    ("build -o x - -", "only once"),
    ("build -o x --names a b c", "one name for each input")])
def test_a_wrong_call_gets_status_2_and_touches_nothing(skewdex, call, cause):
    assert cause in skewdex.refuses(*call.split())
    assert skewdex.files() == []


@pytest.mark.parametrize("size", ["0", "-1G", "1X", "G", "1e3", "inf", "1.5.G", "1GG",
                                  "99E", "0x9"])
def test_a_malformed_size_is_refused(skewdex, size):
    assert f"not '{size}'" in skewdex.refuses("build", "-m", size, "x")


def test_spellings_of_an_option(skewdex, pair):
    calls = [("-c", "-t", 2), ("-ct2",), ("--count", "--threads=2"), ("--threads", 2, "--count")]
    expected = [("ACGTA", len(pair.hits("ACGTA")))]
    for options in calls:
        assert skewdex.rows("find", *options, pair.index, "ACGTA") == expected
        assert skewdex.rows("find", pair.index, "ACGTA", *options) == expected


def test_two_dashes_end_the_options(skewdex):
    assert skewdex.rows("find", "-c", skewdex.text_index("a-h-h"), "--", "-h") == [("-h", 2)]


def test_control_bytes_never_reach_a_message(skewdex, pair):
    hostile = "a\x1b[2J\nb"
    for message in (skewdex.refuses(hostile), skewdex.fails("info", hostile),
                    skewdex.fails("extract", pair.index, hostile)):
        assert "a?[2J?b" in message


@pytest.mark.parametrize("command", ["info", "verify"])
def test_an_index_cannot_come_from_standard_input(skewdex, command):
    assert "cannot come from standard input" in skewdex.fails(command, "-")
