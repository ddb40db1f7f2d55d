"""Sweeping, processing and files, by clicks and keys."""

import sys

import numpy as np
import skrf
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent, QImage
from PyQt6.QtWidgets import QApplication, QComboBox, QLabel, QLineEdit, QListWidget, QTreeWidget

from vnabench.app import Limit, Limits
from vnabench.app._plotting.palette import DARK
from vnabench.app.gui._theme import colours
from vnabench.calibration import PRESETS, Kit
from vnabench.drivers import Sweep
from vnabench.network import Fixture, Network, cascade
from vnabench.simulators import DEVICES

F = np.linspace(100e6, 900e6, 21)
ALL_FOUR = ("S11", "S21", "S12", "S22")


def device(name, f=F):
    return Network(f, DEVICES[name](f))


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(500, 300), Qt.DropAction.CopyAction, data, *plain))
    user.idle()


def test_exports_equal_the_screen_and_reload(user, tmp_path):
    simulator = user.connect("sim:pna,attach=amplifier")
    user.calibrate("SOLT", 7)
    user.assert_shows(simulator, ALL_FOUR, 1e-9)
    user.press("Ctrl+S", answer=tmp_path / "a.s2p")
    for title, name in [
        ("Save raw Touchstone…", "raw.s2p"),
        ("Save CSV…", "a.csv"),
        ("Save PNG…", "a.png"),
        ("Save SVG…", "a.svg"),
        ("Save an HTML report…", "a.html"),
    ]:
        user.menu("File", title, answer=tmp_path / name)
    user.menu("Calibration", "Save it as…", answer=tmp_path / "a.vcal")
    user.idle()
    np.testing.assert_allclose(skrf.Network(tmp_path / "a.s2p").s, device("amplifier").s, atol=1e-9)
    assert "S21 semi-major axis" in (tmp_path / "a.csv").read_text("utf-8")
    assert QImage(str(tmp_path / "a.png")).width() > 1000
    assert "corrected" in (tmp_path / "a.svg").read_text("utf-8")
    assert "SOLT" in (tmp_path / "a.html").read_text("utf-8")

    user.menu("Calibration", "Turn it off")
    user.type("Points", "5")
    user.press("Ctrl+O", answer=tmp_path / "a.vcal")
    user.assert_shows(simulator, ALL_FOUR, 1e-9)
    assert user.fresh().network.points == 21
    drop(user, tmp_path / "a.s2p", tmp_path / "a.csv", tmp_path / "raw.s2p")
    user.click("Traces")
    user.click("Correct")
    for label in ("a.s2p", "a.csv", "raw.s2p"):
        curve = user.area.plotted("smith", "S22", label)
        np.testing.assert_allclose(curve.gamma, device("amplifier").parameter("S22"), atol=1e-9)


def test_the_state_of_the_calibration_is_told_in_words(user):
    simulator = user.connect("sim:pna", points=81)
    user.sees("Calibration off: raw data")
    user.calibrate()
    user.type("Points", "50")
    user.assert_shows(simulator, tolerance=1e-4)
    user.sees("Corrected · interpolated")
    user.type("Stop", "2,4 GHz")
    trace = user.fresh()
    user.sees("Calibration out of range: raw data")
    assert trace.state == "raw"
    assert "beyond the calibrated span" in trace.network.caveats[0]
    user.session.display.adjust(limits=Limits([Limit("S11", "dB", min=-200)]))
    user.sees("FAIL: not checked (raw)")
    assert user.reported().worst.problem == "the calibration is not applied"
    user.menu("Sweep", "As calibrated")
    user.sees("Corrected · exact grid")


def test_sweep_settings_follow_the_instrument_and_refuse_nonsense(user):
    link = user.session.link
    user.connect("sim:litevna")
    assert not user.has(QComboBox, "IF bandwidth") and not user.has(QLineEdit, "Power")
    user.connect("sim:pna")
    user.choose("IF bandwidth", "IF 1 kHz")
    user.type("Power", "-12,5 dBm")
    user.menu("Sweep", "Amateur bands", "2 m")
    asked = Sweep(143e6, 149e6, 21, bandwidth=1e3, power=-12.5)
    assert user.fresh().network.acquisition.sweep == asked
    for name, text, words in [
        ("Stop", "99 GHz", "covers 10 MHz to 26.5 GHz"),
        ("Start", "fast", "is not a frequency"),
        ("Points", "2.5", "whole number"),
        ("Power", "500", "takes a power from"),
    ]:
        user.type(name, text)
        user.sees(words)
        assert link.sweep == asked
    user.type("Stop", "470")
    assert link.sweep.stop == 470e6
    user.type("Start", "3")
    user.sees("'3' (3 MHz) is out of range")
    user.click("Start and stop, or centre and span")
    user.type("Centre", "433.92M")
    user.type("Span", "2M")
    assert user.fresh().f[[0, -1]].tolist() == [432.92e6, 434.92e6]
    user.assert_all_reachable()
    user.menu("Sweep", "Centre and span")
    user.connect("sim:nanovna-h4")
    assert link.sweep.power is None


def test_an_older_sweep_is_marked_stale_and_never_passes_for_a_newer(user):
    simulator = user.connect("sim:pna")
    user.calibrate()
    user.fresh()
    seen = []
    user.session.display.drawn.connect(lambda: seen.append(user.session.display.traces[0]))
    user.attach("Mismatch")
    user.assert_shows(simulator, tolerance=1e-9)
    seen = seen[[trace.stale for trace in seen].index(True) :]
    assert all(trace.stale or np.allclose(trace.values("S11"), 1 / 3) for trace in seen)
    user.click("Stop")
    user.attach("Antenna")
    assert user.area.traces[0].stale


def test_a_long_sweep_fills_in_and_stop_ends_it(user):
    user.connect("sim:nanovna-h,timed=on", points=20_000)
    area = user.area
    user.until(lambda: area.traces and area.traces[0].planned is not None)
    user.click("Stop")
    user.sees("Stopped")
    assert 0 < len(area.plotted("smith").gamma) < 20_000
    user.press("Ctrl+S")
    user.sees("not finished")


def test_a_slow_sweep_is_drawn_over_the_whole_one_before_it(user, monkeypatch):
    monkeypatch.setattr("vnabench.app.gui._state.session._SLOW_SWEEP_SECONDS", 0)
    user.connect("sim:nanovna-h", points=202)
    user.fresh()
    seen = []
    user.session.display.drawn.connect(lambda: seen.append(user.area.traces))
    whole, part = user.until(lambda: [traces for traces in seen if len(traces) == 2])[0]
    assert (whole.network.points, part.network.points, part.label) == (202, 101, "Next sweep")


def test_a_large_sweep_gets_its_uncertainty_in_the_background(user):
    simulator = user.connect("sim:pna")
    user.calibrate()
    user.type("Points", "6001")
    assert user.fresh().uncertainty is not None
    user.attach("Mismatch")
    user.assert_shows(simulator, tolerance=1e-3)
    user.click("Stop")
    user.session.display.edit(fixture=Fixture(z0=100))
    assert abs(user.area.traces[0].values("S11")).max() < 1e-3
    user.until(lambda: user.area.traces[0].uncertainty)
    assert abs(user.area.traces[0].values("S11")).max() < 1e-3


def test_the_fixture_is_fitted_de_embedded_and_renormalised(user, tmp_path):
    line, pad = device("line"), device("attenuator")
    pad.save(tmp_path / "pad.s2p")
    cascade(line, device("short")).save(tmp_path / "shorted.s1p")
    cascade(line, pad, device("mismatch")).save(tmp_path / "behind.s1p")
    user.connect("sim:pna")
    user.calibrate()
    user.menu("Port 1", "From a file…", answer=tmp_path / "shorted.s1p")
    user.click("Fixture")
    user.fresh()
    user.click("Fit port 1")
    assert user.find(QLineEdit, "Delay of port 1").text() == "100 ps"
    user.assert_shows(device("short"))
    user.menu("Port 1", "From a file…", answer=tmp_path / "behind.s1p")
    user.click("De-embed on port 1", answer=tmp_path / "pad.s2p")
    user.assert_shows(device("mismatch"))
    device("thru").save(tmp_path / "pad.s2p")
    user.click("De-embed on port 1", answer=tmp_path / "pad.s2p")
    user.assert_shows(cascade(pad, device("mismatch")))
    pad.save(tmp_path / "pad.s2p")
    user.click("De-embed on port 1", answer=tmp_path / "pad.s2p")
    user.type("Reference impedance", "100 ohm")
    user.assert_shows(device("load"))
    user.press("Ctrl+S", answer=tmp_path / "device.s1p")
    user.sees("Saved")
    user.click("De-embed on port 1", answer=tmp_path / "shorted.s1p")
    user.sees("must be a two-port")
    user.click("Apply")
    user.assert_shows(Network.load(tmp_path / "behind.s1p"))


def test_a_gate_is_applied_to_the_live_trace_and_its_exports(user, tmp_path):
    f = np.linspace(10e6, 3e9, 300)
    near, far = 0.5 * np.exp(-2j * np.pi * f * 4e-9), 0.2 * np.exp(-2j * np.pi * f * 20e-9)
    Network(f, near + far).save(tmp_path / "echoes.s1p")
    user.connect("sim:pna", "10M", "3G", 300)
    user.calibrate()
    user.menu("Port 1", "From a file…", answer=tmp_path / "echoes.s1p")
    user.fresh()
    user.choose("What this plot shows", "TDR")
    user.click("Gate")
    trace = user.fresh()
    assert (trace.state, trace.uncertainty) == ("corrected, gated", None)
    np.testing.assert_allclose(trace.values("S11")[60:-60], near[60:-60], atol=0.02)
    user.menu("File", "Save CSV…", answer=tmp_path / "gated.csv")
    user.sees("Saved")
    np.testing.assert_allclose(Network.load(tmp_path / "gated.csv").s, trace.network.s)


def test_limits_are_edited_judged_and_saved(user, tmp_path):
    device("mismatch").save(tmp_path / "m.s1p")
    user.click("Open a file…", answer=tmp_path / "m.s1p")
    user.idle()
    user.click("Limits")
    user.choose("Quantity", "VSWR")
    user.type("At most", "1,9")
    user.click("Add")
    user.sees("FAIL")
    user.menu("View", f"{'Light' if colours() is DARK else 'Dark'} theme")
    assert user.find(QListWidget, "Limits").item(0).foreground().color().name() == colours().bad
    user.type("At most", "2.1")
    user.click("Change")
    user.sees("PASS")
    user.click("Save…", answer=tmp_path / "l.toml")
    user.idle()
    assert [limit.max for limit in Limits.load(tmp_path / "l.toml")] == [2.1]
    user.type("At most", "0.5")
    user.click("Add")
    user.sees("is impossible for VSWR")
    user.click("Clear")
    assert user.area.limit_report is None
    drop(user, tmp_path / "l.toml")
    assert user.area.limit_report.passed


def test_the_budget_and_the_verifications(user, tmp_path):
    device("mismatch").save(tmp_path / "known.s1p")
    user.connect("sim:nanovna-h4,noise=1e-4,repeatability=0")
    user.calibrate()
    user.click("Verify it")
    user.click("Choose its data", answer=tmp_path / "known.s1p")
    user.click("Measure and judge")
    user.sees("FAIL")
    user.attach("Mismatch")
    user.click("Measure and judge")
    user.sees("PASS")
    user.type("Its uncertainty", "0.2")
    user.click("Measure and judge")
    user.sees("INCONCLUSIVE: the uncertainty is so wide")
    user.choose("Check", "Repeatability")
    user.click("Measure and judge")
    user.sees("PASS: the short")
    user.sees("mismatch on port 1")
    user.choose("Standard", "Load")
    assert "PASS" not in user.text()

    user.click("Budget")
    user.sees("load (estimate)")
    user.sees("connector repeatability, which was not stated")
    user.type("Connectors", "0.05")
    user.sees("is connector repeatability")


def test_the_t_check_on_a_one_path_instrument_uses_both_directions(user, tmp_path):
    Network(F, np.broadcast_to([[-1 / 3, 2 / 3], [2 / 3, -1 / 3]], (21, 2, 2))).save(
        tmp_path / "tee.s2p"
    )
    user.connect("sim:nanovna-h4")
    user.calibrate("One-path", 4)
    user.menu("Port 1", "From a file…", answer=tmp_path / "tee.s2p")
    user.click("Verify")
    user.choose("Check", "T-check")
    user.click("Measure and judge")
    user.sees("needs both directions")
    user.click("Reverse")
    user.measure(2)
    user.click("Verify")
    user.click("Measure and judge")
    user.sees("PASS")


def test_a_kit_is_edited_in_data_sheet_units_and_solves_again(user, own_home):
    user.connect("sim:pna,attach=mismatch")
    user.calibrate()
    user.click("Library")
    user.click("Kits")
    user.choose("Kit", "85033E plug")
    preset = PRESETS["85033e-plug"]
    assert user.find(QLineEdit, "L1").text() == "-108.54"
    user.choose("Units", "Rohde & Schwarz")
    assert user.find(QLineEdit, "L1").text() == "-0.10854"
    user.type("L0", "1e9")
    user.sees("far too large")
    user.type("L0", "3,5")
    user.type("Name", "mine/../<b>")
    user.click("Save")
    (path,) = (own_home / "kits").iterdir()
    kit = Kit.load(path)
    short, before = kit.standard("short"), preset.standard("short")
    np.testing.assert_allclose(short.l, (3.5e-12, *before.l[1:]), rtol=1e-12)
    np.testing.assert_allclose((short.delay, short.loss), (before.delay, before.loss), rtol=1e-12)
    assert kit.standard("open") == preset.standard("open")

    user.choose("Kit", "ideal")
    tabs = user.window.views["kits"].tabs
    user.click_tab(tabs, "Load")
    user.type("DC resistance", "100")
    np.testing.assert_allclose(user.window.views["kits"].smith.plotted()[0].gamma, 1 / 3)
    user.click("Solve again")
    user.click("Plots")
    user.assert_shows(Network(F, np.full(21, 0.6)), tolerance=1e-9)


def test_the_library_restores_a_sweep_and_shows_the_error_terms(user, tmp_path, own_home):
    simulator = user.connect("sim:pna")
    user.calibrate()
    directivity = user.session.display.calibration.port(1).directivity
    user.menu("Calibration", "Turn it off")
    user.type("Stop", "3G")
    user.click("Library")
    user.until(user.find(QTreeWidget, "Calibrations").topLevelItemCount)
    curves = {curve.label: curve for curve in user.window.views["library"].terms.other.plotted()}
    assert list(curves) == ["directivity r", "source match r′", "tracking tt′"]
    np.testing.assert_allclose(curves["directivity r"].gamma, directivity)
    user.click("Export terms…", answer=tmp_path)
    user.sees("Saved 4 files")
    user.click("Use")
    user.assert_shows(simulator, tolerance=1e-9)
    assert user.fresh().f[-1] == 900e6
    user.click("Library")
    user.click("Delete")
    assert list((own_home / "calibrations").iterdir())
    user.click("Delete permanently")
    assert not list((own_home / "calibrations").iterdir())


def test_every_page_fits_a_small_screen_and_names_stay_text(user, tmp_path):
    # Qt gives & and [*] a meaning. Windows allows no * in a name, and 260 characters in a path.
    name = "&x [+] " + "w" * 100 if sys.platform == "win32" else "&x [*] " + "w" * 150
    hostile = "<img src=x><b>&x [*] " + "w" * 150
    device("antenna").replace(caveats=[hostile]).save(tmp_path / f"{name}.s1p")
    Kit(hostile, PRESETS["ideal"].standards, source=hostile).save(tmp_path / "kit.toml")
    (tmp_path / "broken.s2p").write_text(f"# Hz S RI R 50\n{hostile}\n")
    user.connect("sim:nanovna-h4")
    user.click("Calibrate")
    user.choose("Method", "One-path")
    user.choose("Kit", "From a file…", answer=tmp_path / "kit.toml")
    user.measure(4)
    drop(user, tmp_path / "broken.s2p", tmp_path / f"{name}.s1p")
    user.sees("broken.s2p, line 2")
    user.sees(hostile[:40])
    user.fresh()
    for _ in range(3):
        user.click("Split down")
    for key in "1234567890L":
        user.press(f"Ctrl+{key}")
        user.idle()
        user.assert_all_reachable()
    QApplication.processEvents()
    for label in user.window.findChildren(QLabel):
        assert "<" not in label.text() or label.textFormat() == Qt.TextFormat.PlainText
        assert "<img" not in label.toolTip()
