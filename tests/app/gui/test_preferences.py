"""Bands, VSWR lines, marker columns, the user's own look, set-ups and the manual."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt, QUrl
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLineEdit, QListWidget, QTableWidget, QTextBrowser

from support.plots import choose, has_colour
from vnabench.network import Network, reflection

STORED = Path(__file__).parents[2] / "stored"
F = np.linspace(100e6, 500e6, 201)


@pytest.fixture
def coil(tmp_path):
    Network(F, reflection(2 + 2j * np.pi * F * 47e-9)).save(tmp_path / "coil.s1p")
    return tmp_path / "coil.s1p"


def shaded(user):
    return {band.name: band.high for band in user.area.tiles[1].canvas.picture.frame.bands}


def test_bands_are_shaded_by_region_and_can_be_edited(new_user, coil):
    first = new_user(coil)
    first.idle()
    assert shaded(first) == {}
    first.menu("View", "Colours, sizes and bands…")
    first.click("Shade the bands on the plots")
    first.choose("Region", "Region 1: Europe, Africa, Middle East")
    assert shaded(first) == {"2 m": 146e6, "70 cm": 440e6, "433 MHz": 434.79e6}
    first.click("Add the present sweep")
    table = first.find(QTableWidget, "Bands")
    for column, text in ((2, "162"), (1, "156"), (0, "Marine"), (1, "200")):
        table.item(0, column).setText(text)
    first.sees("must end above its start")
    first.choose("Region", "Region 2: the Americas")
    first.leave()
    user = new_user(coil)
    user.idle()
    assert shaded(user) == {"Marine": 162e6, "2 m": 148e6, "1.25 m": 225e6, "70 cm": 450e6}
    user.menu("Sweep", "My bands", "Marine")
    assert user.session.link.sweep.start == 154.5e6


def test_the_users_own_look_reaches_the_plots(new_user, own_home, coil):
    shutil.copy(STORED / "settings-v2.json", own_home / "settings.json")
    user = new_user(coil)
    user.idle()
    canvas, curve = user.area.tiles[1].canvas, user.area.plotted("db")
    assert has_colour(canvas.grab().toImage(), canvas.pixel(curve.x[50], curve.y[50]), "#aa0011")
    assert list(shaded(user)) == ["Marine"]
    larger = canvas._prepared()[1].line
    user.menu("View", "Colours, sizes and bands…")
    user.click("Back to the usual look")
    user.click("Colour of S11", answer="#00aa00")
    user.click("Plots")
    assert user.area.plotted("smith").colour == "#00aa00"
    assert canvas._prepared()[1].line < larger


def test_vswr_lines_columns_and_a_bare_frequency(new_user, coil):
    user = new_user(coil)
    user.idle()
    tile, table = user.area.tiles[1], user.window.plots().table
    assert "coil.s1p" in tile.canvas.picture.frame.legend[-1].text
    choose(tile.menu_button, "2")
    ((level, text),) = tile.canvas.picture.frame.guides
    assert (level, text) == (pytest.approx(-9.542, abs=1e-3), "VSWR 2")
    user.type("Marker frequency", "200")
    for title in ("Q", "Series L", "Phase", "VSWR", "Magnitude", "L or C", "Impedance"):
        user.menu("Choose the columns", title)
    assert table.rows() == [("M1  S11", "200 MHz", "47.00 nH", "29.53", "")]


def test_the_list_of_peaks_places_markers(new_user, tmp_path):
    Network(F, 0.5 + 0.3 * np.cos(2 * np.pi * F / 150e6)).save(tmp_path / "a.s1p")
    user = new_user(tmp_path / "a.s1p")
    user.idle()
    user.menu("Search", "All peaks", "300 MHz")
    user.menu("Search", "All peaks", "Put a marker on each")
    assert [marker.frequency for marker in user.area.markers] == [300e6, 150e6, 450e6]


def test_a_held_trace_is_kept_as_it_is_seen(user):
    user.connect("sim:pna,attach=mismatch")
    user.calibrate()
    user.fresh()
    user.click("Traces")
    user.choose("Hold", "the maximum")
    user.attach("Load")
    user.assert_shows(Network(user.fresh().f, np.full(21, 1 / 3)))
    user.press("Ctrl+M")
    user.click("Remove maximum hold")
    user.assert_shows(Network(user.fresh().f, np.zeros(21)))
    np.testing.assert_allclose(user.area.plotted("smith", "S11", "Memory 1").gamma, 1 / 3)


def test_a_set_up_brings_back_a_job(user, own_home):
    simulator = user.connect("sim:pna")
    user.calibrate()
    user.area.split(user.area.tiles[1], "down").set_view("q")
    user.click("Limits")
    user.type("From", "200")
    user.type("At most", "-3")
    user.click("Add")
    user.menu("File", "Set-ups…")
    user.type("Set-up name", "40 m / <dipole>?")
    assert user.listed("Set-ups") == ["40 m / <dipole>?"]
    user.menu("Calibration", "Turn it off")
    user.type("Points", "5")
    user.session.display.adjust(limits=None)
    user.area.reset_layout()
    user.click("Use")
    user.assert_shows(simulator, tolerance=1e-9)
    assert user.fresh().network.points == 21
    assert [limit.start for limit in user.session.display.limits] == [200e6]
    assert user.area.tiles[2].settings.view == "q"

    shutil.rmtree(own_home / "calibrations")
    user.type("Points", "5")
    user.menu("File", "Set-ups…")
    user.click("Use")
    user.sees("no such file")
    assert user.session.link.sweep.points == 5
    user.click("Delete")
    user.click("Delete permanently")
    assert user.listed("Set-ups") == []


def test_a_new_two_port_calibration_shows_s21_in_the_users_own_layout(user):
    simulator = user.connect("sim:nanovna-h4,attach=attenuator")
    user.fresh()
    while len(user.area.tiles) > 1:
        user.area.close_tile(user.area.tiles[-1])
    user.calibrate("One-path", 4)
    trace = user.fresh()
    truth = 20 * np.log10(abs(simulator.truth(trace.f).parameter("S21")))
    np.testing.assert_allclose(user.area.plotted("db", "S21").y, truth, atol=0.1)


def test_the_rename_box_fits_its_text(new_user, coil):
    user = new_user(coil)
    user.idle()
    user.click("Traces")
    rows = user.find(QListWidget, "Traces")
    QTest.keyClick(rows, Qt.Key.Key_F2)
    box = user.until(lambda: rows.findChild(QLineEdit))
    assert box.height() >= box.sizeHint().height() - 2
    QTest.keyClicks(box, "My coil")
    QTest.keyClick(box, Qt.Key.Key_Return)
    user.until(lambda: user.active() == "My coil")


def test_help_has_the_manual_and_the_version(user):
    user.menu("Help", "About vnabench")
    user.sees("vnabench 0.")
    user.press("F1")
    assert "Limits" in user.listed("Pages of the manual")
    assert "short" in user.window.findChild(QTextBrowser).toPlainText()
    user.assert_all_reachable()


def test_a_set_up_keeps_its_own_power_and_drops_no_step(user):
    user.connect("sim:pna")
    user.type("Power", "0")
    user.calibrate()
    user.type("Power", "-25")
    user.menu("File", "Set-ups…")
    user.type("Set-up name", "Amplifier")
    user.type("Set-up name", "amplifier")
    assert user.listed("Set-ups") == ["Amplifier"]
    link, powers = user.session.link, set()
    user.type("Power", "-30")
    link.outdated.connect(lambda: powers.add(link.sweep.power))
    user.click("Use")
    assert powers == {-25} and link.sweep.power == -25

    user.session.display.edit(divide_by=user.fresh().network)
    user.menu("File", "Set-ups…")
    user.type("Set-up name", "normalised")
    user.sees("cannot keep the trace arithmetic")
    assert user.listed("Set-ups") == ["Amplifier"]


def test_a_link_in_the_manual_leads_to_its_heading(user):
    user.press("F1")
    text = user.until(lambda: user.window.findChild(QTextBrowser))
    text.anchorClicked.emit(QUrl("reference/analyses.md#crystal"))
    user.until(lambda: text.cursorForPosition(QPoint(20, 12)).block().text() == "Crystal", 5)


def test_the_table_of_bands_fills_its_width(user):
    user.menu("View", "Colours, sizes and bands…")
    table = user.find(QTableWidget, "Bands")
    assert table.verticalHeader().isHidden()
    user.until(lambda: table.horizontalHeader().length() == table.viewport().width(), 5)
