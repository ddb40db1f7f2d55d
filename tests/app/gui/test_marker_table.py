from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from support import plots
from support.displayed import F, device, series_rlc, uncertain_antenna
from support.plots import LEFT, choose, drag, enter, settle
from vnabench.app._plotting.readouts import read_marker
from vnabench.app._plotting.traces import Trace

area = plots.area


def resonate(area, frequency=450e6, f=F):
    area.set_traces([Trace("live", series_rlc(f, 25, 100e-9, frequency))])
    settle()


def test_the_first_marker_finds_the_data_until_the_user_takes_over(area):
    resonate(area)
    assert area.table.rows() == [
        ("M1  S11", "450 MHz", "25.0 + j0.0 Ω", "", "−9.54 dB", "2.00:1", "180.0°", "")
    ]
    resonate(area, 2450e6, F + 2e9)
    assert area.markers[1].frequency == 2450e6
    QTest.mouseClick(area.table.remove_button, LEFT)
    resonate(area)
    assert area.table.rows() == []


def test_a_marker_is_typed_and_stepped_and_a_slip_is_explained(area):
    resonate(area)
    enter(area.table.frequency, "225M")
    QTest.keyClick(area.tiles[0].canvas, Qt.Key.Key_Right)
    QTest.keyClick(area.table.table, Qt.Key.Key_Left, Qt.KeyboardModifier.ShiftModifier)
    assert area.markers[1].frequency == F[90]
    enter(area.table.frequency, "4o0M")
    assert area.markers[1].frequency == F[90]
    assert area.table.problem.isVisible()
    assert "433.92M" in area.table.problem.text()
    resonate(area)
    area.table.rows()
    assert area.table.frequency.text() == "4o0M"


def test_a_marker_dragged_on_one_plot_moves_on_the_other(area):
    resonate(area)
    smith, db = area.tiles
    gamma = area.plotted("smith").gamma
    drag(smith, (gamma[199].real, gamma[199].imag), (gamma[215].real, gamma[215].imag))
    (flag,) = db.canvas.picture.flags
    assert flag.x == F[215]
    drag(db, (flag.x, flag.y), (300e6, flag.y))
    assert area.markers[1].frequency == pytest.approx(300e6, abs=3e6)
    assert (
        smith.canvas.picture.flags[0].y
        == gamma[np.flatnonzero(area.markers[1].frequency == F)].imag
    )


def test_a_double_click_adds_a_marker_on_the_curve_under_it(area):
    area.set_traces([Trace("live", device("amplifier"))])
    settle()
    canvas = area.tiles[2].canvas
    QTest.mouseDClick(canvas, LEFT, pos=canvas.pixel(450e6, -30).toPoint())
    assert (area.markers.active.number, area.markers.active.parameter) == (2, "S12")
    QTest.keyClick(canvas, "1")
    QTest.keyClick(canvas, Qt.Key.Key_Delete)
    assert [row[0] for row in area.table.rows()] == ["M2  S12"]


def test_tracking_follows_the_dip_until_the_marker_is_moved(area):
    resonate(area)
    choose(area.table.search_button, "Track the minimum")
    resonate(area, 225e6)
    assert area.markers[1].frequency == 225e6
    QTest.mouseClick(area.table.maximum_button, LEFT)
    resonate(area)
    assert area.markers[1].frequency == F[0]


def test_bandwidth_q_and_delta_appear_under_their_markers(area):
    resonate(area)
    choose(area.table.band_button, "3 dB")
    choose(area.table.delta_button, "Add a marker")
    enter(area.table.frequency, "495 MHz")
    _, (band,), _, (delta,) = area.table.rows()
    assert f"Q {2 * np.pi * 450e6 * 100e-9 / 75:.2f}" in band
    assert "ΔM1: +45 MHz" in delta
    area.markers.remove(1)
    assert len(area.table.rows()) == 1


def test_the_table_catches_up_with_the_last_of_many_fast_sweeps(area, qtbot):
    for name in ("short", "open", "mismatch"):
        area.set_traces([Trace("live", device(name))])
    qtbot.waitUntil(lambda: area.table.table.texts[0][2] == "100.0 + j0.0 Ω")


def test_a_narrow_table_leaves_out_intervals_but_no_warning(area):
    live = uncertain_antenna()
    area.set_traces([replace(live, stale=True), replace(live, label="Memory 1")])
    area.window().resize(1500, 600)
    settle()
    assert "±" in area.table.rows()[0][2]
    area.window().resize(660, 600)
    settle()
    rows = area.table.rows()
    settle()
    table = area.table.table
    assert table.horizontalScrollBar().maximum() == 0
    assert all(table.sizeHintForColumn(n) <= table.columnWidth(n) for n in range(1, 8))
    assert rows[0][4] == read_marker(live, area.markers[1]).db
    assert "stale" in " ".join((*rows[0], *rows[1]))
