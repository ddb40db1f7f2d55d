"""The window's traces through restarts, changed files, renaming, hiding and Undo."""

import threading

import numpy as np
import pytest
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QLineEdit

from support.displayed import corrected
from vnabench.app import Gate, Limit, Limits
from vnabench.app.gui._plots.canvas.overlay import grips
from vnabench.app.gui._state import presenter
from vnabench.network import Caveat, Network
from vnabench.simulators import DEVICES

F = np.linspace(100e6, 900e6, 21)


@pytest.fixture
def start(new_user):
    """Opens a window on its plots, once the workspace and these files have been read."""

    def started(*files):
        user = new_user(*files)
        user.idle()
        user.click("Plots")
        return user

    return started


def divide(user, name, by):
    user.click(name)
    if user.session.page != "traces":
        user.click("Traces")
    user.choose("Divide by", by)


def extend(user, picoseconds):
    user.click("Fixture")
    user.type("Delay of port 1", str(picoseconds))


def shown(user, label):
    return user.area.plotted("smith", "S11", label).gamma


def test_a_value_that_is_not_yet_entered_goes_to_its_own_trace_and_is_saved(start, flat, tmp_path):
    user = start(flat("a.s1p", 0.5), flat("b.s1p", 0.2))
    user.click("Fixture")
    delay, turn = user.find(QLineEdit, "Delay of port 1"), np.exp(2j * np.pi * F * 200e-12)
    delay.setFocus()
    QTest.keyClicks(delay, "100")
    user.click("a.s1p")
    user.until(lambda: not delay.text(), seconds=10)
    np.testing.assert_allclose(shown(user, "b.s1p"), 0.2 * turn)
    QTest.keyClicks(delay, "100")
    np.testing.assert_allclose(user.saved(tmp_path / "c.s1p").parameter("S11"), 0.5 * turn)


def test_saving_over_an_open_file_does_not_apply_its_steps_twice(start, flat):
    path = flat("a.s1p", 0.5)
    first = start(path)
    extend(first, 100)
    saved = first.saved(path).parameter("S11")
    first.leave()
    np.testing.assert_allclose(saved, 0.5 * np.exp(2j * np.pi * F * 200e-12))
    user = start()
    np.testing.assert_allclose(shown(user, "a.s1p"), saved)
    user.click("Remove port extension 100 ps")
    np.testing.assert_allclose(shown(user, "a.s1p"), 0.5)


def test_saving_over_a_de_embedded_file_does_not_change_the_fixture(start, tmp_path):
    for name in ("attenuator", "amplifier"):
        Network(F, DEVICES[name](F)).save(tmp_path / f"{name}.s2p")
    first = start(tmp_path / "amplifier.s2p")
    first.click("Fixture")
    first.click("De-embed on port 1", answer=tmp_path / "attenuator.s2p")
    saved = first.saved(tmp_path / "attenuator.s2p")
    first.leave()
    np.testing.assert_allclose(start().saved(tmp_path / "a.s2p").s, saved.s)


@pytest.mark.parametrize("name", ["0123456789ab.s1p", "mine.s1p"])
def test_a_file_that_is_opened_among_the_memories_is_never_deleted(start, own_home, name):
    (own_home / "memories").mkdir()
    Network(F, np.full(21, 0.5)).save(path := own_home / "memories" / name)
    start(path).leave()
    start().leave()
    assert path.exists()


def test_arithmetic_takes_a_file_as_it_is_at_the_next_start(start, flat):
    first = start(flat("ref.s1p", 0.5), flat("dut.s1p", 0.2))
    divide(first, "dut.s1p", "ref.s1p")
    first.leave()
    flat("ref.s1p", 0.8)
    np.testing.assert_allclose(shown(start(), "dut.s1p"), 0.25)


def test_arithmetic_follows_through_other_traces_and_never_in_a_circle(start, flat):
    user = start(flat("a.s1p", 0.1), flat("b.s1p", 0.2), flat("c.s1p", 0.4))
    divide(user, "a.s1p", "b.s1p")
    divide(user, "b.s1p", "c.s1p")
    divide(user, "c.s1p", "a.s1p")
    user.sees("is itself calculated from c.s1p")
    assert user.removable() == []
    user.open(flat("c.s1p", 0.8))
    np.testing.assert_allclose(shown(user, "a.s1p"), 0.1 / (0.2 / 0.8))
    display = user.session.display
    display.rename(display.active, "Thru")
    user.click("b.s1p")
    assert user.removable() == ["÷ Thru"]
    display.remove(display.others[2])
    np.testing.assert_allclose(shown(user, "a.s1p"), 0.5)


def test_undo_never_brings_back_a_trace_that_has_changed_or_gone(start, flat):
    user = start(flat("ref.s1p", 0.5j), flat("dut.s1p", 0.2))
    display = user.session.display
    user.click("ref.s1p")
    extend(user, 100)
    divide(user, "dut.s1p", "ref.s1p")
    user.click("Remove ÷ ref.s1p")
    display.set_raw(True, display.others[0])
    user.click("Undo")
    np.testing.assert_allclose(shown(user, "dut.s1p"), -0.4j)
    user.click("ref.s1p")
    user.click("Remove port extension 100 ps")
    user.find(QAbstractButton, "Undo")
    user.open(flat("ref.s1p", 0.8))
    assert "undo" not in user.session.notices.shown


def test_undoing_the_removal_of_a_calibration_keeps_the_sweep(user):
    user.connect("sim:pna")
    user.calibrate()
    user.type("Stop", "500M")
    user.click("Remove SOL, just made")
    user.click("Undo")
    assert user.removable() == ["SOL, just made"]
    assert user.fresh().f[-1] == 500e6


def test_a_missing_file_takes_only_its_own_step_from_the_fixture(start, flat, tmp_path):
    Network(F, DEVICES["line"](F)).save(tmp_path / "line.s2p")
    first = start(flat("a.s1p", 0.5))
    extend(first, 100)
    first.click("De-embed on port 1", answer=tmp_path / "line.s2p")
    first.leave()
    (tmp_path / "line.s2p").unlink()
    user = start()
    user.sees("could not be restored")
    assert user.removable() == ["port extension 100 ps"]


def test_a_fixture_that_is_switched_off_stays_off_in_a_memory_and_after_a_restart(start, flat):
    first = start(flat("a.s1p", 0.5))
    extend(first, 100)
    first.click("Apply")
    first.press("Ctrl+M")
    first.leave()
    user = start()
    for label in ("a.s1p", "Memory 1"):
        np.testing.assert_allclose(shown(user, label), 0.5)


def test_a_memory_of_a_memory_of_a_held_two_port_outlasts_both(new_user, start, tmp_path):
    first = new_user()
    simulator = first.connect("sim:nanovna-h4,attach=amplifier")
    truth = simulator.truth(F).s
    first.calibrate("One-path", 4)
    first.click("Reverse")
    first.measure(2)
    first.sees("raw")
    first.press("Ctrl+M")
    first.click("Memory 1")
    first.press("Ctrl+M")
    first.session.storage.save()
    first.session.display.remove(first.session.display.active)
    first.leave()
    user = start()
    assert user.active() == "Memory 2"
    np.testing.assert_allclose(user.saved(tmp_path / "a.s2p").s, truth, atol=1e-4)


def test_long_names_leave_room_for_the_messages(start, flat):
    user = start(*(flat(f"a rather long name for sweep {n}.s1p", 0.5) for n in range(5)))
    extend(user, 100)
    user.click("Remove port extension 100 ps")
    undo = user.find(QAbstractButton, "Undo")
    user.assert_all_reachable()
    assert undo.parentWidget().width() > 300
    assert user.active().endswith("4.s1p")


def test_a_trace_stays_in_sight_when_the_live_one_leaves(start, flat):
    display = start(flat("a.s1p", 0.5)).session.display
    display.set_connected(True)
    display.set_visible(display.active, False)
    display.set_connected(False)
    assert [trace.label for trace in display.traces] == [display.active.label] == ["a.s1p"]


def test_the_gate_button_refuses_a_trace_that_is_not_active(start, flat):
    user = start(flat("a.s1p", 0.5))
    display = user.session.display
    display.set_connected(True)
    user.click("Live")
    user.choose("What this plot shows", "TDR")
    user.click("Gate")
    user.sees("gate applies to the active trace")
    assert [trace.processing.gate for trace in display.listed] == [None, None]
    assert not user.find(QAbstractButton, "Gate").isChecked()


def test_a_gated_tdr_says_that_it_comes_before_the_arithmetic(start, flat):
    user = start(flat("ref.s1p", 0.5), flat("dut.s1p", 0.2))
    user.choose("What this plot shows", "TDR")
    divide(user, "dut.s1p", "ref.s1p")
    assert "before the trace arithmetic" not in str(user.area.notes)
    user.click("Gate")
    assert "before the trace arithmetic" in str(user.area.notes)


def test_no_limit_passes_while_a_step_is_struck_out(start, flat):
    user = start(flat("a.s1p", 0.1))
    display = user.session.display
    display.adjust(limits=Limits([Limit("S11", "dB", max=-10)]))
    assert user.window.trace_bar.verdict.text() == "Limits: PASS"
    display.edit(gate=Gate(0, 9e-9, "S21"))
    assert user.window.trace_bar.verdict.text() == "Limits: FAIL: not checked"


def test_the_limits_of_an_earlier_job_are_named_beside_their_verdict(start, flat):
    user = start(flat("a.s1p", 0.1))
    user.session.display.adjust(limits=Limits([Limit("S11", "dB", 430e6, 438e6, max=-12)]))
    user.leave()
    user = start()
    user.sees("limit: S11 ≤ -12 dB from 430 MHz to 438 MHz")
    user.click("Limits")
    user.click("Clear")
    user.until(lambda: "limit:" not in user.text())
    user.click("Undo")
    user.sees("limit: S11")
    user.until(lambda: "Removed" not in user.text())


def test_a_markers_tag_does_not_hide_a_limit_line(start, tmp_path):
    Network(F, np.linspace(0.01, 1, len(F))).save(tmp_path / "a.s1p")
    user = start(tmp_path / "a.s1p")
    user.area.markers.restore([], None)
    user.area.markers.add(260e6)
    canvas = user.area.tiles[1].canvas
    user.window.grab()
    picture, geometry = canvas._prepared()
    tag = grips(picture, geometry)[0][1]
    x, y = geometry.mapping.value(tag.center())
    assert tag.contains(canvas.pixel(x, y))
    user.session.display.adjust(limits=Limits([Limit("S11", "dB", x - 9e6, x + 9e6, max=y)]))
    user.until(lambda: canvas.picture.frame.limit_strokes)
    assert not grips(*canvas._prepared())[0][1].contains(canvas.pixel(x, y))


def test_an_accepted_finding_is_not_accepted_for_the_next_calibration(user):
    display = user.session.display
    mistake = Caveat("the short was left on", "calibration-mistake")
    display.take(presenter.SweepSource(corrected(F, np.full(21, 0.1), caveats=[mistake])))
    display.adjust(limits=Limits([Limit("S11", "dB", max=-10)]))
    display.edit(accept_findings=True)
    assert display.report.verdict == "pass-despite-finding"
    display.set_calibration(None)
    assert display.report.verdict == "finding"


def test_work_in_the_background_never_draws_steps_that_have_changed(user, monkeypatch):
    user.connect("sim:pna,attach=mismatch")
    user.calibrate()
    user.fresh()
    user.press("Ctrl+M")
    user.menu("Instrument", "Disconnect")
    user.click("Memory 1")
    display, go_on, drawn = user.session.display, threading.Event(), []
    monkeypatch.setattr(presenter, "_MOST_VALUES_IN_LINE", 1)
    display._presenter._runner.submit(lambda: go_on.wait(30))
    display.edit(assumptions={"drift": 0.001})
    display.edit(subtract=Network(F, np.full(21, 1 / 3)))
    display.drawn.connect(lambda: drawn.append(display.traces[0].values("S11")))
    go_on.set()
    user.until(lambda: not display._presenter.busy)
    assert display.traces[0].uncertainty is not None
    np.testing.assert_allclose(drawn, 0, atol=1e-9)
