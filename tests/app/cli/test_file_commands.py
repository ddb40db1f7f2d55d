"""The commands that work on files."""

import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from support.commands import COMMAND, ok, run
from vnabench.app import Limit, Limits
from vnabench.calibration import Calibration, Kit
from vnabench.network import Network, cascade, line, renormalise, series_element
from vnabench.simulators import DEVICES


def standards(station, **files):
    files = {step: station / f"{step}.s1p" for step in ("short", "open", "load")} | files
    return [f"--{step}={path}" for step, path in files.items()]


def truth(device, f):
    return Network(f, DEVICES[device](f))


def test_bad_standards_leave_no_file(station):
    Network.load(station / "open.s1p").cropped(stop=500e6).save("cut.s1p")
    Path("torn.s1p").write_text("# Hz S RI R 50\n1e6 0 0\n2e6 0\n3e6 0 0\n")
    for files, cause in [
        ({"open": "gone.s1p"}, "gone.s1p: there is no such file"),
        ({"open": "torn.s1p"}, "torn.s1p, line 3"),
        ({"open": "cut.s1p"}, "different frequency grids"),
        ({"open": station / "short.s1p"}, "short and open are identical"),
        ({"thru": station / "filter.s2p"}, "no step 'thru'"),
    ]:
        run("solve", "sol", standards(station, **files), "-o", "cal.vcal").refused(cause)
    run("solve", "sol", standards(station), "-o", "gone/cal.vcal").refused("no folder")
    assert sorted(path.name for path in Path().iterdir()) == ["cut.s1p", "torn.s1p"]


def test_a_misplaced_load_is_saved_with_status_1_and_mended_by_relabelling(station):
    swapped = standards(station, open=station / "load.s1p", load=station / "open.s1p")
    ran = run("solve", "sol", swapped, "-o", "cal.vcal", "--json")
    assert (ran.status, ran.json["findings"][0]["relabel"]) == (1, {"open": "load", "load": "open"})
    ok("solve", "cal.vcal", "--relabel", "open=load", "--relabel", "load=open", "-o", "good.vcal")
    ok("correct", "good.vcal", station / "antenna.s1p", "-o", "a.s1p")
    got = Network.load("a.s1p")
    np.testing.assert_allclose(got.s, truth("antenna", got.f).s, atol=1e-11)


@pytest.mark.parametrize(
    ("move", "cause"), [("open=load", "two sweeps under one step"), ("thru=load", "no sweep")]
)
def test_relabelling_loses_no_sweep_of_fresh_files_or_of_a_calibration(station, move, cause):
    for source in (["sol", *standards(station)], station / "sol.vcal"):
        run("solve", source, "--relabel", move, "-o", "cal.vcal").refused(cause)


def test_nothing_is_overwritten_unasked_and_raw_data_never(station):
    shutil.copy(station / "antenna.s1p", "raw.s1p")
    Path("taken.s1p").write_text("mine")
    words = ["correct", station / "sol.vcal", "raw.s1p", "-o"]
    run(words, "taken.s1p").refused("already exists")
    run(words, "new.s1p", "--uncertainty", "taken.s1p").refused("already exists")
    run(words, "new.s2p").refused(".s1p")
    for target in ("raw.s1p", "."):
        run(words, target, "--force").refused("also an input")
    assert Path("taken.s1p").read_text() == "mine"
    assert len(list(Path().iterdir())) == 2
    ok(words, "taken.s1p", "--force")
    run("correct", station / "sol.vcal", "taken.s1p", "-o", "twice.s1p").refused(
        "already corrected"
    )


def test_a_sweep_outside_the_span(station):
    Network([200e6, 400e6], [0, 0]).save("wide.s1p")
    run("correct", station / "sol.vcal", "wide.s1p", "-o", "a.s1p").refused("beyond the calibrated")


def test_the_fixture_chain_follows_correction(station):
    f = Calibration.load(station / "solt.vcal").f
    pad = cascade(series_element(f, 20), line(f, delay=1e-10))
    pad.save("pad.s2p")
    device = truth("amplifier", f)
    cascade(line(f, delay=1e-9), device, pad.subnetwork(2, 1), line(f, delay=3e-9)).save("all.s2p")
    chain = ["--extend", "1ns", "--extend", "2=3 ns", "--deembed", "2=pad.s2p", "--z0", "2=75"]
    address, cal = "sim:pna,noise=0,attach=all.s2p", station / "solt.vcal"
    ok("measure", address, "--cal", cal, chain, "-o", "a.s2p", "--raw", "raw.s2p")
    ok("correct", cal, "raw.s2p", chain, "-o", "b.s2p")
    for got in map(Network.load, ("a.s2p", "b.s2p")):
        np.testing.assert_allclose(got.s, renormalise(device, [50, 75]).s, atol=1e-10)
        assert got.z0.tolist() == [50, 75]
    run("correct", cal, "raw.s2p", "--extend", "120", "-o", "c.s2p").refused("far too long")
    run("correct", cal, "raw.s2p", "--extend", "3=1ps", "-o", "c.s2p").refused("no port 3")


def test_an_extension_fitted_to_an_open_cable(station):
    cal = station / "sol.vcal"
    ok("measure", "sim:pna,noise=0,attach=cable", "--cal", cal, "--raw", "cable.s1p")
    ok("correct", cal, "cable.s1p", "--extend-from", "cable.s1p", "-o", "end.s1p")
    np.testing.assert_allclose(Network.load("end.s1p").s, 1, atol=1e-6)


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_file_does_not_stop_the_rest(station, jobs):
    Path("raw").mkdir()
    for number in range(6):
        shutil.copy(station / "filter.s2p", f"raw/{number}.s2p")
    Path("raw/2.s2p").write_text("# Hz S RI R 50\n1 2 3\n")
    words = [
        "correct",
        station / "solt.vcal",
        "raw",
        "-o",
        "out",
        "--jobs",
        jobs,
        "--extend",
        "0ps",
    ]
    ran = run(words, "--limits", station / "met.toml", "--guard-band", "--json")
    assert (ran.status, ran.json["corrected"], ran.json["passed"]) == (2, 5, False)
    assert [result["passed"] for result in ran.json["results"]] == [True, True, None, *[True] * 3]
    assert "2.s2p, line 2" in ran.err
    got = Network.load("out/5.s2p")
    np.testing.assert_allclose(got.s, truth("filter", got.f).s, atol=1e-11)


def test_many_files_respect_names_and_limits(station):
    for folder in ("a", "b"):
        Path(folder).mkdir()
        shutil.copy(station / "filter.s2p", folder)
    cal = station / "solt.vcal"
    run("correct", cal, "a", "b", "-o", "out").refused("same name")
    run("correct", cal, "a", "-o", "out.s2p").refused("need a folder")
    assert run("correct", cal, "a", "-o", "out", "--limits", station / "missed.toml").status == 1
    assert "already exists" in run("correct", cal, "a", "-o", "out").err
    assert "also an input" in run("correct", cal, "a", "-o", "a", "--force").err


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_a_report_stands_alone_and_keeps_text_as_text(station):
    trap = "<script>alert(1)</script> $x^ =1+1"
    ok("solve", station / "solt.vcal", "--name", trap, "-o", "cal.vcal")
    words = ["--marker", "435M", "--limits", station / "met.toml", "--title", trap]
    words += ["--marker", "437.5M", "--marker", "9G"]
    words += ["--report", "a.html", "--uncertainty", "u.csv"]
    assert "M1" in ok("correct", "cal.vcal", station / "filter.s2p", "-o", "a.csv", words).out
    page = Page("a.html")
    assert "script" not in page.tags
    assert [link[:19] for link in page.links] == ["data:image/svg+xml,"]
    for expected in (trap, "PASS", "435 MHz", "load (estimate)", "drift since", "generic SMA"):
        assert expected in page.text
    assert ("At 440 MHz" in page.text, "At 600 MHz" in page.text) == (True, False)
    for name in ("a.csv", "u.csv"):
        cells = Path(name).read_text(encoding="utf-8").replace("\n", ",").split(",")
        assert not [cell for cell in cells if cell.strip('" ').startswith("=")]


def test_a_report_heads_a_failure_with_fail_and_keeps_its_cells_as_text(station):
    trap = "</td><script>alert(1)</script>"
    Limits([Limit("S21", "dB", min=20, name=trap)]).save("a.toml")
    assert run("report", station / "filter.s2p", "--limits", "a.toml", "-o", "a.html").status == 1
    page = Page("a.html")
    assert "script" not in page.tags and trap in page.text
    assert "PASS" not in page.text


def test_a_report_or_plot_of_a_corrected_file(station):
    ok("correct", station / "solt.vcal", station / "filter.s2p", "-o", "a.s2p")
    assert run("report", "a.s2p", "--limits", station / "missed.toml", "-o", "a.html").status == 1
    assert "Not available without the raw sweep" in Page("a.html").text
    ok("plot", "a.s2p", station / "antenna.s1p", "--view", "vswr", "-o", "a.svg")
    assert Path("a.svg").read_text(encoding="utf-8").count("<svg") == 1
    run("plot", "a.s2p", "--view", "pie", "-o", "b.svg").refused("smith")


def test_convert(station):
    ok("convert", station / "filter.s2p", "a.ts", "--form", "db", "--unit", "MHz", "--kind", "Z")
    ok("convert", "a.ts", "b.csv", "--port", 2)
    original = Network.load(station / "filter.s2p")
    np.testing.assert_allclose(Network.load("b.csv").s, original.s[:, 1:, 1:], atol=1e-11)
    ok("convert", station / "solt.vcal", "terms")
    assert len(list(Path("terms").iterdir())) == 12
    box = Network.load("terms/error_box_1.s2p")
    seen = cascade(box, truth("antenna", box.f))
    np.testing.assert_allclose(seen.s, Network.load(station / "antenna.s1p").s, atol=1e-11)
    run("convert", station / "sol.vcal", "a.s1p").refused("can be converted to a .vcal")


def test_a_csv_file_that_does_not_say_what_it_holds():
    Path("bare.csv").write_text("100,0.5,0.25\n200,0.25,0.5\n")
    assert "--csv-unit" in run("info", "bare.csv").err
    facts = ok("info", "bare.csv", "--csv-unit", "MHz", "--csv-form", "RI", "--json").json
    assert facts["stop_hz"] == 200e6


def test_info_on_each_kind_of_file(station):
    ok("kit", "85033e-plug", "--load-ohms", "50.12", "-o", "kit.toml")
    assert Kit.load("kit.toml").standard("load").resistance == 50.12
    for path, fact in [
        (station / "solt.vcal", "N5"),
        (station / "filter.s2p", "S11, S12, S21, S22"),
        (station / "met.toml", "S21"),
        ("kit.toml", "load of 50.12 Ω"),
    ]:
        assert fact in ok("info", path).out
        assert ok("info", path, "--json").json
    run("info", "gone.vcal").refused("no such file")


def test_kit():
    assert "85032f-socket" in ok("kit").out
    assert "0.999963 at -22.8262°" in ok("kit", "85033e-plug", "--at", "1GHz").out
    run("kit", "85033").refused("the presets are")


def test_names_do_not_reach_the_terminal_as_control_codes(station):
    assert "\x1b" not in ok("solve", station / "sol.vcal", "--name", "\x1b[2J", "-o", "a.vcal").out


def test_usage_errors_and_tracebacks():
    assert run("calbrate").status == run("solve", "sol").status == 2
    assert "--second-tier" in ok("correct", "--help").out
    assert ok("--version").out.startswith("vnabench 0.")
    ran = subprocess.run([*COMMAND, "info", "gone.s1p", "--debug"], capture_output=True, text=True)
    assert "Traceback" in ran.stderr


def test_help_loads_no_heavy_library():
    script = (
        "import sys\nfrom vnabench.app.cli import main\n"
        "try: main(['--help'])\n"
        "finally: print(*{'numpy', 'rich', 'PyQt6'} & set(sys.modules), file=sys.stderr, end='')"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_a_fixture_goes_to_the_instruments_port(station):
    cal = station / "solt.vcal"
    f = Calibration.load(cal).f
    ends = np.exp(-4j * np.pi * f[:, None] * [100e-12, 300e-12])[:, :, None] * np.eye(2)
    Network(f, ends).save("ends.s2p")
    address = "sim:pna,noise=0,attach=ends.s2p"
    ok("measure", address, "--cal", cal, "-o", "both.s2p")
    ok("measure", address, "--cal", cal, "--port", 2, "--raw", "two.s1p")
    run("correct", cal, "two.s1p", "--extend", "1=1ps", "-o", "a.s1p").refused("--port 2")
    ok("correct", cal, "two.s1p", "--port", 2, "--extend-from", "2=both.s2p", "-o", "a.s1p")
    np.testing.assert_allclose(Network.load("a.s1p").s, 1, atol=1e-6)
    ok("measure", address, "--cal", cal, "--z0", "1=75", "-o", "b.s1p")


def test_solving_again_keeps_what_an_earlier_calibration_showed(station):
    swapped = standards(station, open=station / "short.s1p", short=station / "open.s1p")
    assert (
        run("solve", "sol", swapped, "--earlier", station / "sol.vcal", "-o", "a.vcal").status == 1
    )
    assert run("solve", "a.vcal", "--kit", "generic-sma", "-o", "b.vcal").status == 1
    run("solve", "a.vcal", "--port", 2, "-o", "c.vcal").refused("cannot change")
    run("solve", "a.vcal", "-o", "c.s1p").refused("end it in .vcal")
