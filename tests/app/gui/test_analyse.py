"""Each job from a calibrated trace, by mouse."""

import csv

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QTreeWidget

from vnabench.network import Network, reflection
from vnabench.simulators import DEVICES


def answer(user, figure):
    model = user.session.analysing
    return user.until(lambda: model.result and model.result.figures.get(figure)).value


def opened(user, path, name, f):
    Network(f, DEVICES[name](f)).save(path := path / f"{name}.ts")
    user.open(path)


@pytest.mark.parametrize(
    ("kind", "name", "span", "figure", "truth"),
    [
        ("Antenna", "multiband-antenna", (5e6, 10e6), "resonance", 7.1e6),
        ("Part", "coil", (1e6, 10e6), "inductance", 1e-6),
        ("Crystal", "crystal", (9.99e6, 10.04e6), "inductance", 12e-3),
        ("Resonator", "resonator", (144.5e6, 145.5e6), "loaded_q", 2000),
        ("Filter", "filter", (300e6, 600e6), "centre", 435e6),
        ("Cable", "cable", (1e6, 300e6), "impedance", 50),
    ],
)
def test_each_answer_takes_two_clicks(user, tmp_path, kind, name, span, figure, truth):
    opened(user, tmp_path, name, np.linspace(*span, 801))
    before = user.actions
    user.click("Analyse")
    user.click(kind)
    assert answer(user, figure) == pytest.approx(truth, rel=0.03)
    assert user.actions - before == 2
    user.sees(str(user.session.analysing.result.figures[figure]))
    overlays = [tile.canvas.picture.analysis for tile in user.area.tiles]
    assert any(each.marks or each.lines or each.spans for each in overlays)
    user.assert_all_reachable()
    user.window.grab()


def test_the_first_marker_moves_from_the_raw_dip_to_the_true_one(user):
    simulator = user.connect("sim:nanovna-h4", "400M", "470M", 101)
    raw_dip = user.until(lambda: user.area.markers.active).frequency
    user.calibrate()
    truth = simulator.truth(user.area.traces[0].f)
    dip = truth.f[np.abs(truth.parameter("S11")).argmin()]
    assert raw_dip != dip
    assert user.until(lambda: user.area.markers.active.frequency == dip)


def test_the_side_bar_has_not_grown(user):
    user.connect("sim:pna")
    sidebar = user.window.findChild(type(user.find(QAbstractButton, "Analyse").parent()))
    assert len([each for each in sidebar.buttons.values() if each.isVisible()]) <= 9


def test_a_match_is_chosen_previewed_saved_and_remembered(new_user, tmp_path):
    user = new_user()
    user.connect("sim:pna", "400M", "470M", 71)
    user.calibrate()
    user.click("Analyse")
    user.click("Match")
    user.type("Frequency", "420")
    assert user.until(lambda: answer(user, "frequency") == 420e6)
    table = user.find(QTreeWidget, "Results")
    second = table.visualItemRect(table.topLevelItem(1)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=second)
    user.click("Preview it on the trace")
    model = user.session.analysing
    user.until(lambda: model.result)
    assert user.removable()[1] == f"match: {model.result.networks[1]}"
    assert answer(user, "vswr") > 1.5
    assert abs(user.saved(tmp_path / "a.s1p").parameter("S11")[20]) < 1e-3
    (mark,) = user.area.tiles[1].canvas.picture.analysis.marks
    assert mark[:2] == ("Match", 420e6) and mark[2] < -60
    user.choose("Values", "E12")
    steps = user.removable()
    assert steps[1] == f"match: {user.until(lambda: model.result).networks[1].rounded('E12')}"
    user.press("Ctrl+P", answer=tmp_path / "a.html")
    user.idle()
    assert "To match at 420 MHz" in (tmp_path / "a.html").read_text("utf-8")
    user.leave()
    user = new_user()
    user.connect("sim:pna", "400M", "470M", 71)
    user.click("Analyse")
    assert answer(user, "frequency") == 420e6
    calibration, *others = user.removable()
    assert calibration.startswith("SOL") and others == steps[1:]


def test_the_answer_follows_the_active_trace_and_a_hidden_page_computes_nothing(user, tmp_path):
    f = np.linspace(1e6, 10e6, 51)
    for name, henries in (("a", 1e-6), ("=b", 2e-6)):
        Network(f, reflection(1 + 2j * np.pi * f * henries)).save(tmp_path / f"{name}.s1p")
        user.open(tmp_path / f"{name}.s1p")
    user.click("Analyse")
    user.click("Part")
    for name, henries in (("=b.s1p", 2e-6), ("a.s1p", 1e-6)):
        user.click(name)
        assert answer(user, "inductance") == pytest.approx(henries)
        user.click("Add to the batch")
    user.click("Save the table…", answer=tmp_path / "batch.csv")
    user.idle()
    rows = list(csv.reader((tmp_path / "batch.csv").read_text("utf-8").splitlines()))
    assert sorted(row[0] for row in rows[1:]) == ["'=b.s1p", "a.s1p"]
    user.click("Plots")
    user.click("=b.s1p")
    model = user.session.analysing
    user.until(lambda: not model.busy)
    assert model.result is None and user.area.scene.analysis is None


def test_a_figure_gets_a_limit_that_outlasts_a_restart(new_user, tmp_path):
    user = new_user()
    opened(user, tmp_path, "multiband-antenna", np.linspace(5e6, 10e6, 201))
    user.click("Analyse")
    user.click("Antenna")
    user.click("Set a limit…")
    user.type("At least", "7")
    user.type("At most", "7.05")
    user.click("Add")
    user.sees("FAIL")
    assert "Resonance ≥ 7 MHz and ≤ 7.05 MHz" in user.listed("Limits")[0]
    user.type("At most", "7.2")
    user.click("Change")
    user.leave()
    user = new_user()
    user.idle()
    user.click("Plots")
    user.sees("PASS")


def test_one_click_zooms_until_the_resonance_is_resolved(user):
    user.connect("sim:pna,attach=resonator", "140M", "150M", 101)
    user.calibrate("SOLT", 7)
    user.fresh()
    user.click("Stop")
    user.click("Analyse")
    user.click("Resonator")
    user.until(lambda: user.session.analysing.result)
    user.click("Zoom in")
    user.sees("is resolved")
    assert answer(user, "loaded_q") == pytest.approx(2000, rel=1e-3)
    assert np.ptp(user.fresh().f) < 2e6
    user.click("Zoom out")
    assert np.ptp(user.fresh().f) == 10e6


def test_figures_of_the_last_device_are_not_shown_or_listed_for_the_next(user):
    simulator = user.connect("sim:pna,attach=coil", "1M", "10M", 21)
    user.calibrate()
    user.fresh()
    user.click("Stop")
    user.click("Analyse")
    user.click("Part")
    model, display, seen = user.session.analysing, user.session.display, []
    assert answer(user, "inductance") == pytest.approx(1e-6, rel=0.03)
    user.click("Add to the batch")
    user.click("Add to the batch")
    user.sees("in the batch already")
    simulator.attach("capacitor")
    user.session.link.start_afresh()
    user.click("Add to the batch")
    user.sees("before the last change")
    assert len(model.batch) == 1
    display.drawn.connect(lambda: display.stale or seen.append(model.result))
    user.press("F6")
    assert answer(user, "capacitance") == pytest.approx(100e-12, rel=0.03)
    assert seen and not any(result and "inductance" in result.figures for result in seen)


def test_a_hold_starts_again_at_another_power(user):
    simulator = user.connect("sim:pna,attach=short")
    user.calibrate()
    user.click("Traces")
    user.choose("Hold", "the maximum")
    user.fresh()
    user.attach("Mismatch")
    user.type("Power", "-12")
    user.assert_shows(simulator)
