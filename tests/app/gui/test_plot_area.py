import json
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtSvg import QSvgRenderer
from PyQt6.QtTest import QTest

from support import plots
from support.displayed import ONE_PATH, F, corrected, device, raw, series_rlc, uncertain_antenna
from support.plots import LEFT, choose, drag, enter, has_colour, settle, wheel
from vnabench.app._limits import Limit, Limits
from vnabench.app._plotting.traces import Trace
from vnabench.app._plotting.views import VIEWS
from vnabench.app.gui._plots import CurvePlot, Line
from vnabench.app.gui._plots.tile.scale_editor import ScaleEditor
from vnabench.app.gui._theme import apply_theme, colours
from vnabench.network import Caveat, FileError, InputError

area = plots.area
STORED = Path(__file__).parents[2] / "stored" / "plots-v1.json"


def show(area, network, **options):
    limits = None if "planned" in options else area.scene.limits
    area.set_traces([Trace("live", network, **options)], limits and limits.check(network))
    settle()


def views(area):
    return [(tile.settings.view, tile.shown) for tile in area.tiles]


def badges(area):
    return [badge.text for badge in area.tiles[1].canvas.picture.frame.badges]


def test_tiles_follow_the_data_until_the_user_arranges_them(area):
    assert area.tiles[0].canvas.picture.frame.message == "No data yet"
    show(area, device("filter", measured=ONE_PATH))
    assert views(area) == [("smith", ("S11",)), ("db", ("S11",)), ("db", ("S21",))]
    assert list(area.tiles[2].chips) == ["S11", "S21"]
    QTest.mouseClick(area.tiles[0].close_button, LEFT)
    show(area, device("antenna"))
    assert views(area) == [("db", ("S11",)), ("db", ())]
    assert "No transmission" in area.tiles[1].canvas.picture.frame.message


def test_each_view_plots_its_quantity_where_its_axes_say(area):
    z = 30 + 2j * np.pi * 20e-9 * (F - 450e6**2 / F)
    gamma, omega, k = (z - 50) / (z + 50), 2 * np.pi * F, 260
    truths = {
        "smith": gamma.imag[k],
        "polar": gamma.imag[k],
        "db": 20 * np.log10(abs(gamma[k])),
        "phase": np.degrees(np.angle(gamma[k])),
        "unwrapped-phase": np.degrees(np.unwrap(np.angle(gamma))[k]),
        "group-delay": -np.gradient(np.unwrap(np.angle(gamma)), omega)[k],
        "vswr": (1 + abs(gamma[k])) / (1 - abs(gamma[k])),
        "rx": 30,
    }
    show(area, series_rlc(F, 30, 20e-9, 450e6))
    tile = area.tiles[1]
    for view, truth in truths.items():
        tile.set_view(view)
        curve = area.plotted(view)
        assert curve.y[k] == pytest.approx(truth, rel=1e-9), view
        screen = tile.canvas.grab().toImage()
        assert has_colour(screen, tile.canvas.pixel(tile.plotted()[0].x[k], truth), curve.colour), (
            view
        )


@pytest.mark.parametrize("values", [[0], [1], [1.001, -1, 0, 1] * 3, [1 - 1e-16] * 12, [1e9, 0]])
def test_the_centre_the_rim_and_single_points_are_drawn_in_every_view(area, values):
    show(area, corrected(np.arange(len(values)) * 1e6, values))
    tile = area.tiles[1]
    for view in VIEWS:
        tile.set_view(view)
        settle()
        assert not any(np.isinf(curve.y).any() for curve in tile.plotted())
        tile.grab()
        assert tile.plotted() or tile.canvas.picture.frame.message
        assert view != "vswr" or tile.plotted()[0].y.min() >= 1


@pytest.mark.parametrize("points", [401, 1001, 100_001])
def test_a_peak_and_a_dip_of_one_point_reach_the_screen(area, points):
    f, s = np.linspace(1e8, 9e8, points), np.full(points, 0.1)
    spikes = {points // 3 + 1: 0.9, 2 * points // 3: 0.01}
    s[list(spikes)] = list(spikes.values())
    show(area, corrected(f, s))
    area.markers.remove(1)
    canvas = area.tiles[1].canvas
    image = canvas.grab().toImage()
    for index, level in spikes.items():
        assert has_colour(image, canvas.pixel(f[index], 20 * np.log10(level)), colours().curve(0))


@pytest.mark.parametrize(("span", "height"), [(1e5, 50), (1e4, 50), (1e4, 0.1), (10, 1e-3)])
def test_a_line_keeps_its_level_in_a_deep_zoom(area, span, height):
    f, levels = np.array([424e6, 433e6, 442e6, 451e6]), np.array([-3, -3, -40, -40])
    show(area, corrected(f, 10 ** (levels / 20)))
    area.markers.remove(1)
    tile, level = area.tiles[1], np.interp(433.9e6, f, levels)
    tile.configure(
        x_range=(433.9e6 - span / 2, 433.9e6 + span / 2),
        y_range=(level - 0.7 * height, level + 0.3 * height),
    )
    image = tile.canvas.grab().toImage()
    assert has_colour(image, tile.canvas.pixel(433.9e6, level), colours().curve(0))


def test_no_line_crosses_a_gap_in_a_curve(area):
    f = np.arange(1, 10) * 1e8
    z = 50 + 2j * np.pi * f * 20e-9 * np.array([1, 1, 1, -1, -1, -1, 1, 1, 1])
    show(area, corrected(f, (z - 50) / (z + 50)))
    area.markers.remove(1)
    area.tiles[1].set_view("series-l")
    canvas = area.tiles[1].canvas
    image = canvas.grab().toImage()
    drawn = [has_colour(image, canvas.pixel(x, 20e-9), colours().curve(0)) for x in f[:-1] + 5e7]
    assert drawn == [True, True, False, False, False, False, True, True]


def test_a_load_is_a_visible_dot_on_the_smith_chart(area):
    show(area, device("load"))
    area.markers.remove(1)
    canvas = area.tiles[0].canvas
    assert has_colour(canvas.grab().toImage(), canvas.pixel(0, 0), colours().curve(0), 0)


def test_a_spoiled_band_is_shaded(area):
    caveat = Caveat("bad at the top", "calibration-limitation", [(8e8, 1e9)])
    show(area, corrected(np.linspace(1e8, 1e9, 10), [0.5] * 10).replace(caveats=[caveat]))
    canvas = area.tiles[1].canvas
    image, level = (
        canvas.grab().toImage(),
        np.dot(canvas.picture.frame.y_range, [0.87, 0.13]),
    )
    clear, also_clear, shaded = (
        image.pixelColor(canvas.pixel(f, level).toPoint()) for f in (2.3e8, 7.3e8, 8.7e8)
    )
    assert clear == also_clear != shaded


def test_a_spoiled_point_is_shaded_on_the_smith_chart(area):
    sound = corrected([1e8, 2e8, 3e8], [0.1 + 0.3j, 0.3 + 0.3j, 0.5 + 0.3j])
    canvas, seen = area.tiles[0].canvas, []
    for caveats in ([], [Caveat("bad at the top", "calibration-limitation", [(3e8, 3e8)])]):
        show(area, sound.replace(caveats=caveats))
        image = canvas.grab().toImage()
        beside = (canvas.pixel(x, 0.3).toPoint() for x in (0.1, 0.5))
        seen.append([image.pixelColor(at.x(), at.y() + 2) for at in beside])
    assert seen[0][0] == seen[1][0]
    assert seen[0][1] != seen[1][1]


def test_the_smith_chart_stays_round_through_zoom_and_pan(area):
    show(area, device("antenna"))
    tile = area.tiles[0]
    before = tile.canvas.pixel(0.2, 0.1)
    wheel(tile, (0.2, 0.1), 8)
    assert (tile.canvas.pixel(0.2, 0.1) - before).manhattanLength() < 0.01
    drag(tile, (0.2, 0.1), (0.25, 0.1))
    diagonal = tile.canvas.pixel(0.1, 0.1) - tile.canvas.pixel(0, 0)
    assert diagonal.x() == pytest.approx(-diagonal.y())
    assert diagonal.x() > 80
    QTest.mouseClick(tile.autoscale_button, LEFT)
    assert tile.canvas.pixel(0.2, 0.1) == before


def test_a_typed_scale_holds_and_a_wrong_one_is_refused(area):
    show(area, device("antenna"))
    tile = area.tiles[1]
    choose(tile.menu_button, "Set the scale")
    editor = tile.findChild(ScaleEditor)
    enter(editor.entries["Bottom"], "40")
    assert "from a lower number" in editor.problem.text()
    editor.entries["Left"].setText("400M")
    enter(editor.entries["Bottom"], "-12 dB")
    show(area, device("load"))
    frame = tile.canvas.picture.frame
    assert (frame.x_range, frame.y_range[0]) == ((400e6, 900e6), -12)


def test_a_logarithmic_sweep_gets_a_logarithmic_axis(area):
    f = np.geomspace(1e5, 1e9, 101)
    show(area, device("antenna", f))
    places = [area.tiles[1].canvas.pixel(decade, 0).x() for decade in (1e6, 1e7, 1e8)]
    assert places[1] - places[0] == pytest.approx(places[2] - places[1])
    assert np.allclose(area.plotted("db").x, f)


def test_a_sweep_fills_in_without_moving_the_axes_or_passing_early(area):
    area.set_limits(Limits([Limit("S11", "dB", "425M", "445M", max=-10)]))
    show(area, device("antenna", F[:50]), planned=F)
    assert (badges(area), area.limit_report) == (["sweeping"], None)
    show(area, device("antenna"))
    whole = area.tiles[1].canvas.picture.frame
    assert badges(area) == ["PASS"]
    area.tiles[0].set_view("tdr")
    show(area, device("antenna", F[:50]), planned=F)
    part = area.tiles[1].canvas.picture.frame
    assert (part.x_range, part.y_range) == (whole.x_range, whole.y_range)
    assert len(area.plotted("db").x) == 50
    # The sweep before may have been of another device, or under another calibration.
    assert (badges(area), area.tiles[0].plotted()) == (["sweeping"], [])


def test_a_pass_is_green_only_on_fresh_corrected_data(area):
    area.set_limits(Limits([Limit("S11", "dB", min=-200)]))
    for network, stale, words, colour in [
        (device("antenna"), False, "PASS", colours().good),
        (device("antenna"), True, "PASS", colours().warning),
        (raw("antenna"), False, "PASS (raw)", colours().warning),
    ]:
        show(area, network, stale=stale)
        assert area.tiles[1].canvas.picture.frame.badges[-1][:2] == (words, colour)


def test_doubts_are_shown_in_words(area):
    area.set_limits(Limits([Limit("S11", "dB", max=-10)]))
    show(area, raw("antenna").replace(caveats=["<img src=x> drifted"]), stale=True)
    assert badges(area) == ["STALE", "FAIL (raw)"]
    assert [key.text for key in area.tiles[0].canvas.picture.frame.legend] == ["S11", "raw"]
    assert area.notes == ["<img src=x> drifted"]


def test_overlays_keep_one_colour_on_every_plot(area):
    area.set_traces([Trace("live", device("load")), Trace("a.s1p", device("cable"))])
    smith, db = ({c.label: c.colour for c in tile.plotted()} for tile in area.tiles)
    assert smith == db
    assert smith["live"] == colours().curve(0) != smith["a.s1p"]
    assert np.array_equal(area.plotted("smith", label="a.s1p").gamma, device("cable").s[:, 0, 0])


def test_uncertainty_is_a_band_and_an_ellipse_that_can_be_switched_off(area):
    trace = uncertain_antenna()
    area.set_traces([trace])
    assert np.array_equal(area.plotted("db").band, trace.uncertainty.interval("S11", "db"))
    assert area.tiles[0].canvas.picture.flags[0].ellipse is not None
    settle()
    choose(area.tiles[0].menu_button, "Show uncertainty")
    assert area.plotted("db").band is None


def test_hidden_plots_cost_nothing_and_catch_up(area):
    show(area, device("antenna"))
    smith, db = area.tiles
    QTest.mouseClick(db.maximise_button, LEFT)
    made = smith.canvas.pictures_made, db.canvas.pictures_made
    for name in ("load", "short", "cable"):
        area.set_traces([Trace("live", device(name))])
    settle()
    assert (smith.canvas.pictures_made, db.canvas.pictures_made) == (made[0], made[1] + 1)
    QTest.keyClick(db.canvas, "f")
    settle()
    assert smith.canvas.pictures_made == made[0] + 1


def test_the_gate_is_dragged_and_isolates_an_echo(area):
    echoes = [
        size * np.exp(-2j * np.pi * F * delay) for size, delay in ((0.5, 20e-9), (0.2, 60e-9))
    ]
    both = corrected(F, sum(echoes))
    show(area, both)
    tile, heard = area.tiles[1], []
    area.gate_changed.connect(heard.append)
    tile.set_view("tdr")
    enter(tile.time_bar.velocity, "66")
    assert tile.settings.time.velocity_factor == 0.66
    enter(tile.time_bar.velocity, "1")
    QTest.mouseClick(tile.time_bar.gate, LEFT)
    drag(tile, (tile.canvas.picture.gate_span.stop, 0.1), (6.0, 0.1))
    assert heard[-1].stop == pytest.approx(12 / 299_792_458, rel=0.01)
    before = area.plotted("tdr").y
    show(area, heard[-1].apply(both), ungated=both)
    assert np.abs(area.plotted("smith").gamma - echoes[0])[80:-80].max() < 0.01
    assert np.array_equal(area.plotted("tdr").y, before)


def test_the_stored_state_comes_back_whole(area):
    stored = json.loads(STORED.read_text())
    area.restore(stored)
    show(area, device("filter"))
    assert [view for view, _ in views(area)] == ["smith", "db", "tdr"]
    assert area.markers[2].band == "3 dB"
    # Version 2 leaves the gate to the live trace, and has a list of VSWR marks, and columns.
    assert area.state() == json.loads(STORED.with_name("plots-v2.json").read_text())
    assert area.tiles[0].settings.vswr_marks == (2,)
    area.reset_layout()
    area.restore(later := json.loads(STORED.with_name("plots-v2.json").read_text()))
    assert area.state() == later


def test_splits_survive_a_restart_and_an_untouched_layout_stays_automatic(area):
    untouched = area.state()
    QTest.mouseClick(area.tiles[1].split_down_button, LEFT)
    settle()
    upper, lower = area.tiles[1:]
    assert (upper.x(), upper.height()) == pytest.approx((lower.x(), lower.height()), abs=1)
    split = json.loads(json.dumps(area.state()))
    area.restore(untouched)
    show(area, device("filter"))
    assert views(area)[2] == ("db", ("S21", "S12"))
    area.restore(split)
    assert [view for view, _ in views(area)] == ["smith", "db", "phase"]


@pytest.mark.parametrize(
    ("sound", "damaged"),
    [
        ('"version": 1', '"version": 99'),
        ('"tdr"', '"waterfall"'),
        ('"S21"', '"S2"'),
        ("-60.0", "NaN"),
        ("0.7", "70"),
        ('"number": 2', '"number": 1'),
        ('"maximised": null', '"maximised": 3'),
        ('"hann"', "[]"),
    ],
)
def test_a_damaged_state_is_refused_and_changes_nothing(area, sound, damaged):
    before = area.state()
    with pytest.raises(InputError, match="saved plots"):
        area.restore(json.loads(STORED.read_text().replace(sound, damaged)))
    assert area.state() == before


@pytest.mark.parametrize("name", ["plots.png", "plots.svg"])
def test_an_export_has_the_curve_where_the_screen_has_it(area, tmp_path, name):
    f = np.linspace(433.919e6, 433.921e6, 201)
    area.set_traces([Trace("<b>&\x01", series_rlc(f, 45, 0.01, 433.92e6))])
    settle()
    area.export(tmp_path / name)
    image = QImage(str(tmp_path / name))
    if name.endswith("svg"):
        renderer = QSvgRenderer(str(tmp_path / name))
        image = QImage(renderer.viewBox().size() * 2, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            renderer.render(painter)
    for tile in area.tiles:
        (curve,) = tile.plotted()
        corner = QPointF(tile.canvas.mapTo(area, tile.canvas.rect().topLeft()))
        for k in (20, 70, 160):
            place = corner + tile.canvas.pixel(curve.x[k], curve.y[k])
            assert has_colour(image, 2 * place, curve.colour)


def test_an_export_that_cannot_be_written_leaves_nothing(area, tmp_path):
    for name in ("plots.bmp", "absent/plots.png"):
        with pytest.raises(FileError):
            area.export(tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_theme_changes_live(area):
    show(area, device("antenna"))
    apply_theme("light")
    screen = area.tiles[0].grab().toImage()
    assert screen.pixelColor(2, 2).name() == screen.pixelColor(2, 200).name() == "#ffffff"
    assert area.plotted("db").colour == colours().curve(0)


def test_a_small_plot_shows_named_lines(qtbot):
    plot = CurvePlot("phase")
    qtbot.addWidget(plot)
    plot.set_lines([Line("measured", F, np.full(400, 1j)), Line("ideal", F, np.ones(400), True)])
    assert [set(curve.y) for curve in plot.plotted()] == [{90}, {0}]
    legend = [(key.text, key.style) for key in plot.canvas.picture.frame.legend]
    assert legend == [("measured", Qt.PenStyle.SolidLine), ("ideal", Qt.PenStyle.DashLine)]
