"""Switch terms from reciprocal devices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import calsets
from support.commands import ok
from support.distortion import Analyzer, l_pads, line, matrices
from vnabench.calibration import Calibration, Kit, Procedure, Watcher, find_switch_terms, solve
from vnabench.network import CalibrationError, InputError, Network, VnaBenchWarning

F = np.linspace(1e9, 6e9, 41)


def test_real_devices_give_what_the_fourth_receiver_measured(data):
    folder = data / "methods/switch-terms-zva"
    found = find_switch_terms(Network.load(path) for path in sorted(folder.glob("*.s2p")))
    for term, way, name in zip(found, ("forward", "reverse"), ("21", "12"), strict=True):
        assert np.abs(term.s - Network.load(folder / f"expected/{way}.s1p").s).max() < 1e-9
        direct = Network.load(folder / f"reference/Gamma_{name}.s1p")
        assert np.median(np.abs(term.s - direct.s)) < 0.003


def test_real_lines_are_too_alike(data):
    waveguide = calsets.loader(data, "trl-wr10")
    for devices in (
        [waveguide(f"{name}.s2p") for name in ("thru", "line", "mismatched line")],
        [Network.load(path) for path in (data / "calsets/mtrl-onwafer").glob("MPI_line*")],
    ):
        with pytest.raises(CalibrationError, match="too alike"):
            find_switch_terms(devices)


@pytest.mark.parametrize("method", ["unknown-thru", "trl"])
@given(seed=st.integers(0, 2**32))
def test_a_device_comes_back_without_measured_switch_terms(method, seed):
    analyzer = Analyzer(F, seed, mismatch=0.15, switch=0.2, leakage=0.01 * (method != "trl"))
    measured = l_pads(analyzer) | {"thru": analyzer.through(1)}
    if method == "trl":
        measured |= {"line": analyzer.through(line(F, 1, 70e-12)), "reflect": analyzer.reflects(-1)}
    else:
        measured |= analyzer.standards(Kit.preset("ideal")) | {"isolation": analyzer.reflects(0)}
    device = analyzer.random_device()
    got = solve(method, measured).correct(analyzer.raw(device))
    np.testing.assert_allclose(got.s, device, atol=1e-9, rtol=0)


@pytest.mark.parametrize("afterwards", [False, True])
def test_the_devices_come_from_files_and_stay_in_the_calibration(afterwards, tmp_path):
    analyzer, files, cal = Analyzer(F, mismatch=0.15), [], str(tmp_path / "a.vcal")
    standards = {"thru": analyzer.through(1), "reflect": analyzer.reflects(-1)}
    for name, sweep in (standards | {"load": analyzer.reflects(0)} | l_pads(analyzer)).items():
        sweep.save(tmp_path / f"{name}.s2p")
        files += [f"--{name.removesuffix('2')}", str(tmp_path / f"{name}.s2p")]
    ok("solve", "TRM", files[:6] if afterwards else files, "-o", cal)
    if afterwards:
        ok("solve", cal, files[6:], "-o", cal, "--force")
    got = Calibration.load(cal).correct(analyzer.through(0.5))
    np.testing.assert_allclose(got.parameter("S21"), 0.5)


def test_a_band_in_which_the_devices_are_alike_is_named():
    analyzer, size = Analyzer(F), np.where(F < 2e9, 0.001, 0.5)
    devices = [matrices(F, size, 0.5, 0.5, 0), matrices(F, 0, 0.5, 0.5, size), 1 - np.eye(2)]
    with pytest.warns(VnaBenchWarning, match=r"too alike .* 1 GHz to 1\.875 GHz"):
        forward, _ = find_switch_terms([analyzer.raw(s) for s in devices])
    assert forward.caveats


def test_hands_free_sees_that_the_pad_was_turned_round():
    analyzer, procedure = Analyzer(F, mismatch=0.15), Procedure("lrm", reciprocal_devices=2)
    pad, turned = l_pads(analyzer).values()
    done = dict.fromkeys(("reflect", "reflect2"), analyzer.reflects(-1))
    done |= dict.fromkeys(("load", "load2"), analyzer.reflects(0))
    for step, sweep in (done | {"thru": analyzer.through(1), "reciprocal": pad}).items():
        procedure.record(step, sweep)
    watcher, states = Watcher(procedure, repeats=2), []
    for sweep in (pad, done["load"], turned):
        watcher.feed(sweep)
        states.append(watcher.feed(sweep.replace(name="again")).state)
    assert states == ["waiting", "waiting", "ready"]


def test_bad_input():
    analyzer = Analyzer(F)
    thru, (pad, turned) = analyzer.through(1), l_pads(analyzer).values()
    for devices, message in (
        ([thru, pad], "3 or more reciprocal devices, not 2"),
        ([thru, pad, pad], "too alike"),
        ([thru, thru, thru], "too alike"),
        ([thru, pad, analyzer.reflects(1)], "transmission in the sweep of device 3 is zero"),
        ([thru, pad, turned.subnetwork(1)], "must be a two-port"),
        ([thru, pad, analyzer.raw([[0.3, 0.05], [3, -0.4]])], "impossibly large|too alike"),
        ([thru, pad, turned.cropped(stop=5e9)], "points"),
        (thru, "give a list"),
    ):
        with pytest.raises(InputError, match=message):
            find_switch_terms(devices)
    standards = analyzer.standards(Kit.preset("ideal")) | l_pads(analyzer)
    with pytest.raises(InputError, match="not both"):
        solve("unknown-thru", standards | analyzer.switch_terms())
