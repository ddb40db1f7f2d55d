"""Zero span, a single frequency and segments in the window."""

import pytest

from vnabench.drivers import Sweep


def assert_true_in_time(simulator, trace):
    assert trace.in_time
    assert trace.values("S11") == pytest.approx(simulator.truth(trace.f).s[:, 0, 0], abs=1e-5)


def test_zero_span_and_one_frequency_are_corrected(user, tmp_path):
    simulator = user.connect("sim:nanovna-h4")
    user.calibrate()
    user.fresh()
    plot = next(tile for tile in user.area.tiles if tile.settings.view == "db")
    plot.configure(x_range=(2e8, 3e8))
    assert plot.canvas.picture.frame.units[0] == "Hz"
    user.menu("Sweep", "Zero span")
    trace = user.fresh()
    assert user.session.link.sweep.zero_span
    assert_true_in_time(simulator, trace)
    frame = plot.canvas.picture.frame
    assert frame.units[0] == "s"
    assert frame.x_range[0] == 0
    assert user.saved(tmp_path / "course.csv").times.shape == (21,)
    user.type("Points", "1")
    assert user.fresh().f.tolist() == [500e6]
    user.assert_shows(simulator.truth([500e6]))
    user.type("Stop", "600M")
    assert user.fresh().f.size == 21
    user.type("Points", "1")
    assert user.fresh().f.tolist() == [550e6]


def test_the_wizard_calibrates_the_frequency_of_a_zero_span(user):
    simulator = user.connect("sim:nanovna-h4", "433M", "433M")
    assert user.session.link.sweep == Sweep(433e6, 433e6, 21)
    user.calibrate()
    user.type("Points", "5")
    assert_true_in_time(simulator, user.fresh())


def test_segments_are_typed_in_any_order_and_a_mistake_loses_nothing(user):
    user.connect("sim:nanovna-h4", "100M", "200M", 3)
    user.menu("Sweep", "Segments…")
    user.click("Add a segment")
    user.type("Start of segment 2", "10M")
    user.sees("Segment 2:")
    user.type("Stop of segment 2", "150M")
    user.sees("must not touch")
    user.type("Points of segment 2", "2")
    assert not user.session.link.sweep.segments
    user.type("Stop of segment 2", "20M")
    assert user.fresh().f.tolist() == [10e6, 20e6, 100e6, 150e6, 200e6]
