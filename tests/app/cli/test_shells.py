"""What shells and terminals differ in: wildcards, encodings, closed pipes and quoting."""

import ast
import io
import json
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from support.commands import COMMAND, ok, run
from vnabench.app import make_printing_safe
from vnabench.app._storage import wildcards
from vnabench.app._terminal import encoding
from vnabench.app._terminal.quoting import quoted
from vnabench.app.cli import main

ROOT = Path(__file__).parents[3]
windows_only = pytest.mark.skipif(sys.platform != "win32", reason="a rule of Windows alone")


@pytest.fixture
def raw_files(station, monkeypatch):
    """In a folder whose name other kinds of expansion would spoil."""
    monkeypatch.setattr(wildcards, "_SHELL_EXPANDS", False)
    monkeypatch.setenv("X", "expanded")
    folder = Path("~ [1] $X %X%")
    folder.mkdir()
    for name in ("raw-b.s1p", "raw-A.s1p", "raw-10.s1p", "other.s1p"):
        shutil.copy(station / "antenna.s1p", folder / name)
    return folder


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("raw*.s1p", ["raw-10", "raw-A", "raw-b"]), ("raw-?.s1p", ["raw-A", "raw-b"])],
)
def test_wildcards_name_the_input_files(station, raw_files, pattern, names):
    corrected = ok("correct", station / "sol.vc?l", raw_files / pattern, "-o", "out", "--json")
    analysed = ok("analyze", "antenna", raw_files / pattern, "--json")
    for ran in (corrected, analysed):
        assert [Path(each["source"]).stem for each in ran.json["results"]] == names
    ok("plot", raw_files / pattern, "-o", "all.svg", "--view", "db")
    assert all(name in Path("all.svg").read_text("utf-8") for name in names)


def test_a_pattern_must_match_and_where_one_file_is_taken_match_only_one(raw_files):
    ok("convert", raw_files / "oth*", "other.csv")
    run("info", raw_files / "raw*").refused("matches 3 files")
    run("plot", raw_files / "*.s2p", "-o", "a.png").refused("no file matches")
    run("info", "sim:what?").refused("no simulated")


def test_a_wildcard_never_picks_a_file_to_replace_or_a_standard(raw_files):
    before = (raw_files / "other.s1p").read_bytes()
    run("convert", raw_files / "raw-A.s1p", raw_files / "oth*.s1p", "--force")
    assert (raw_files / "other.s1p").read_bytes() == before
    ran = run("solve", "response", "--short", raw_files / "raw-A*", "-o", "a.vcal")
    ran.refused("full name" if sys.platform == "win32" else "no such file")


@windows_only
@pytest.mark.parametrize("name", ["a*.s1p", "12:30.s1p", "a|b/c.s1p"])
def test_a_name_that_windows_forbids_is_refused_before_measuring(name):
    run("measure", "COM250", "--start", "1M", "--stop", "2M", "-o", name).refused("does not allow")


@windows_only
def test_more_jobs_than_windows_allows(station, monkeypatch):
    for number in range(62):
        Path(f"{number}.s1p").touch()
    # Only the first file is given out, so that one process starts and not 61.
    monkeypatch.setattr(
        "concurrent.futures.ProcessPoolExecutor.map",
        lambda pool, work, paths, chunksize: [pool.submit(work, paths[0]).result()],
    )
    ran = run("correct", station / "sol.vcal", "*.s1p", "-o", "out", "--jobs", "62")
    assert (ran.status, ran.out[:16]) == (2, "Corrected 0 of 1")


@pytest.fixture
def printed(monkeypatch):
    """What an action prints where the user has chosen this encoding."""

    def printed(code_page, action):
        stream = io.TextIOWrapper(io.BytesIO(), code_page, newline="\n", write_through=True)
        with monkeypatch.context() as patch:
            patch.setenv("PYTHONIOENCODING", code_page)
            patch.setattr(sys, "stdout", stream)
            make_printing_safe()
            action()
        return stream.buffer.getvalue().decode(code_page)

    return printed


@pytest.mark.parametrize(
    ("code_page", "text", "expected"),
    [
        ("cp1252", "−0.47 dB ± 0.1, 50 Ω, 2 µH, 45°", "-0.47 dB ± 0.1, 50 ohm, 2 µH, 45°"),
        ("cp437", "|Γ| ≤ 0.1, r′ ≥ 3 × 10⁻³…", "|Γ| ≤ 0.1, r' ≥ 3 x 10^-3..."),
        ("ascii", "|ΔΓ| ≤ 2 µV, S₂₁, ρ²", "|DeltaGamma| <= 2 uV, S21, rho^2"),
        ("cp1251", "Фильтр-é.s1p", r"Фильтр-\xe9.s1p"),
        ("ascii", "Δοκ", r"\u0394\u03bf\u03ba"),
    ],
)
def test_a_symbol_that_the_code_page_lacks_is_spelled_out(printed, code_page, text, expected):
    assert printed(code_page, lambda: print(text, end="")) == expected


def test_each_symbol_in_our_messages_has_a_spelling(printed):
    def unspelled(text):
        symbols = {each for each in set(text) if each.isprintable() and not each.isascii()}
        return {each for each in symbols if "\\" in printed("ascii", partial(print, each))}

    assert unspelled("Ω ☃") == {"☃"}
    # The window prints nothing, and these readers name characters that they look for.
    others = ("app/gui/", "network/_io/", "text_files.py", "csv_escape.py")
    for layer in ("network", "calibration", "analysis", "drivers", "simulators", "app"):
        for path in (ROOT / layer).rglob("*.py"):
            source = path.read_text("utf-8")
            if not any(part in path.as_posix() for part in others) and unspelled(source):
                nodes = list(ast.walk(ast.parse(source)))
                docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
                texts = {node for node in nodes if isinstance(node, ast.Constant)} - docstrings
                assert not unspelled("".join(str(node.value) for node in texts)), path


def test_a_pipe_in_a_legacy_console_gets_symbols_in_ascii_and_names_unchanged(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(encoding, "_is_pipe_in_a_legacy_console", lambda each: each is stream)
    monkeypatch.setattr(sys, "stdout", stream)
    make_printing_safe()
    stream.write("Фильтр.s1p: −3 dB, 50 Ω")
    assert stream.buffer.getvalue().decode() == "Фильтр.s1p: -3 dB, 50 ohm"


@pytest.mark.parametrize("code_page", ["ascii", "cp1252"])
def test_json_stays_exact_in_any_code_page(printed, station, code_page):
    name = "é 50 Ω −3 📡.s1p"

    def command():
        with pytest.raises(SystemExit):
            main(["correct", *map(str, inputs), "-o", name, "--json"])

    inputs = station / "sol.vcal", station / "antenna.s1p"
    said = printed(code_page, command)
    assert said.isascii()
    assert json.loads(said)["files"] == [name]


def test_an_example_that_is_redirected_on_a_legacy_code_page():
    example = [sys.executable, ROOT / "examples" / "filter_with_limits.py"]
    said = subprocess.check_output(example, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"S21 >= -1.5 dB" in said
    assert b"?" not in said


@pytest.mark.parametrize("closed", [["stdout"], ["stdout", "stderr"]])
def test_a_closed_pipe_stops_neither_the_work_nor_its_status(station, closed):
    reader, writer = os.pipe()
    os.close(reader)
    shutil.copy(station / "filter.s2p", "a.s2p")
    shutil.copy(station / "filter.s2p", "b.s2p")
    Path("bad.s2p").touch()
    words = ["correct", station / "solt.vcal", "a.s2p", "bad.s2p", "b.s2p", "-o", "out"]
    streams = {"stderr": subprocess.PIPE} | dict.fromkeys(closed, writer)
    ran = subprocess.run([*COMMAND, *words, "--limits", station / "met.toml"], **streams)
    os.close(writer)
    assert (ran.returncode, Path("out/b.s2p").exists()) == (2, True)
    assert all(b"bad.s2p" in line for line in (ran.stderr or b"").splitlines() if b"error" in line)


def test_suggested_names_survive_this_systems_shell():
    names = ["my cal.vcal", "a&b (1).vcal", "it's.vcal", "50% ^;,=.vcal", "%PATH%.vcal", "-a.vcal"]
    names += [os.path.join("sub folder", "$HOME.vcal"), "plain.vcal"]  # noqa: PTH118
    Path("echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    command = " ".join(map(quoted, [sys.executable, "echo.py", *names]))
    arrived = json.loads(subprocess.check_output(command, shell=True))
    assert list(map(Path, arrived)) == list(map(Path, names))
    assert not any(name.startswith("-") for name in arrived)
    assert command.endswith(" plain.vcal")
