"""Other programs' files in the commands, and the reference folder of misleading files."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.commands import ok, run
from support.foreign_files import SWEEPS
from vnabench.app import Limits
from vnabench.calibration import Calibration, Kit, solve
from vnabench.network import Network

pytestmark = [
    pytest.mark.usefixtures("in_an_empty_folder"),
    pytest.mark.filterwarnings("ignore::vnabench.network.VnaBenchWarning"),
]

NAMED_AND_REFUSED = {"nanovna-qt.cal": "NanoVNA-QT", "keysight-kit.xkt": "Keysight kit"}


@pytest.fixture(scope="module")
def folder(data):
    return data / "faults" / "files"


@pytest.fixture(scope="module")
def cases(folder):
    return json.loads((folder / "expected.json").read_text("utf-8"))["cases"]


def save_ideal_calibration(f):
    values = {"short": -1, "open": 1, "load": 0}
    solve("sol", {n: Network(f, [v] * len(f)) for n, v in values.items()}).save("ideal.vcal")


def assert_values(network, case):
    assert network.points == case["points"]
    index = np.argmin(abs(network.f - case["at_hz"]))
    assert network.f[index] == pytest.approx(case["at_hz"], rel=1e-7)
    for name, value in case["values"].items():
        assert abs(network.parameter(name)[index] - complex(*value)) < case.get("tolerance", 1e-6)


def test_sweeps_have_their_values_and_fillers_pass_no_limit(folder, cases):
    sweeps = {n: c for n, c in cases.items() if {"values", "parameters"} & set(c) and "." in n}
    assert len(sweeps) >= 21
    for name, case in sweeps.items():
        network = Network.load(folder / name)
        assert list(network.parameters) == case.get("parameters", list(network.parameters)), name
        assert network.z0[0] == case.get("z0", 50)
        assert len(network.caveats) == (name == "metas-table.txt"), name
        if "values" in case:
            assert_values(network, case)
        if "limits" in case:
            assert Limits.load(folder / case["limits"]).check(network).passed == case["limits_pass"]


def test_refusals_name_their_cause(folder, cases):
    for name, case in cases.items():
        if words := case.get("refusal_mentions_one_of") or NAMED_AND_REFUSED.get(name, "").split():
            ran = run("info", folder / name)
            assert ran.status == (0 if name == "balanced.s4p" else 2)
            assert words[0] in (ran.out + ran.err).replace(name, ""), ran
    options = ["--csv-unit", "Hz", "--csv-form", "DB"]
    run("info", folder / "ena-log-mag.csv", options).refused("without its phase")


def test_corrected_sweeps_are_corrected_again_only_with_a_warning(folder):
    save_ideal_calibration([1e9, 2e9, 3e9])
    for name in ("corrected-pna", "corrected-ena", "corrected-anritsu", "uncorrected-pna"):
        path, corrected = folder / f"{name}.s1p", name.startswith("corrected")
        assert ok("info", path, "--json").json["corrected"] == corrected
        assert (
            "corrected twice" in ok("correct", "ideal.vcal", path, "-o", path.name).err
        ) == corrected
        assert bool(Network.load(path.name).caveats) == corrected


def test_rounded_frequencies(folder, cases):
    place = folder / "rounded-frequencies"
    standards = [[f"--{name}", place / f"{name}.s1p"] for name in ("short", "open", "load")]
    ok("solve", "sol", *standards, "-o", "a.vcal")
    ok("correct", "a.vcal", place / "device.s1p", "-o", "out.s1p")
    assert_values(Network.load("out.s1p"), cases["rounded-frequencies"])


def test_calibrations_and_the_old_kit(folder, cases):
    for name in ("nanovna-app-no-thru.cal", "librevna.cal", "saver-other-name.txt"):
        case, facts = cases[name], ok("info", folder / name, "--json").json
        assert facts["method"] == case["method"]
        assert (facts["age"] == "unknown") == (name != "librevna.cal")
        port = Calibration.load(folder / name).port(1)
        keys = ("directivity", "source_match", "tracking_at_100_mhz")
        found = [term[0] for term in (port.directivity, port.source_match, port.tracking)]
        assert_allclose(found, [complex(*case[key]) for key in keys], atol=1e-7)
    assert "Created" not in ok("info", folder / "saver-other-name.txt").out
    ok("convert", folder / "librevna-old.calkit", "kit.toml")
    kit, case = Kit.load("kit.toml"), cases["librevna-old.calkit"]
    assert kit.standard("open").network([1e9]).s.item() == pytest.approx(
        complex(*case["open_at_1_ghz"])
    )
    assert kit.standard("load").resistance == case["load_ohms"]
    assert kit.standard("thru").delay == case["thru_delay_s"]


def test_two_biases(folder):
    path = folder / "mdif-two-biases.mdf"
    assert ok("info", path, "--json").json["blocks"] == ["1: Vg = -1", "2: Vg = 0"]
    run("convert", path, "none.s2p").refused("--block")
    for block, gain in (("1", 11), ("Vg=0", 15)):
        ok("convert", path, f"{gain}.s2p", "--block", block)
        assert abs(Network.load(f"{gain}.s2p").s[0, 1, 0]) == pytest.approx(10 ** (gain / 20))


def test_a_folder_gives_its_sweeps_of_every_format_and_nothing_else(tmp_path):
    save_ideal_calibration([1e6, 2e6])
    touchstone = "# MHz S RI R 50\n1 0 0.6\n2 -0.2 0\n"
    files = {name: SWEEPS[name] for name in ("biases.cti", "wrapped.mdf", "metas.txt")}
    files |= dict.fromkeys(["plain.s1p", "plain.txt", "plain.s1p.bak", "other.dat"], touchstone)
    (tmp_path / "raw" / "inner").mkdir(parents=True)
    for name, text in (files | {"notes.txt": "S11 at 1, 2 and 3 MHz\n"}).items():
        (tmp_path / "raw" / name).write_text(text)
    ran = ok("correct", "ideal.vcal", "raw", "-o", "out", "--block", "1")
    assert "plain.txt is skipped" in ran.err
    results = sorted((tmp_path / "out").iterdir())
    assert [each.stem for each in results] == ["biases", "metas", "other", "plain", "wrapped"]
    for each in results:
        assert_allclose(Network.load(each).s.ravel(), [0.6j, -0.2], atol=1e-9)


def test_a_saver_calibration_warns_on_a_live_sweep_but_not_on_savers_own_files():
    # What Saver stores while the NanoVNA's own calibration is on: already perfect standards.
    rows = [f"{megahertz}000000 -1 0 1 0 0 0" for megahertz in range(400, 471, 10)]
    Path("saver.cal").write_text("\n".join(["# Calibration data for NanoVNA-Saver", *rows, ""]))
    live = run("measure", "sim:nanovna-h4", "--cal", "saver.cal", "-o", "live.s1p")
    assert live.status == 0 and "own calibration off" in live.err
    assert "assumed" in {caveat.kind for caveat in Network.load("live.s1p").caveats}

    Path("saver.s1p").write_text("# Hz S RI R 50\n400000000 0.25 0\n410000000 0.5 0\n")
    assert run("correct", "saver.cal", "saver.s1p", "-o", "file.s1p").status == 0
    assert Network.load("file.s1p").caveats == ()
