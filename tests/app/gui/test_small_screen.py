"""The window at 1024 × 600."""

import pytest
from PyQt6.QtWidgets import QApplication

from vnabench.drivers import Sweep


def calibrate(user, method, sweep, device):
    def work(job):
        calibration = job.bench.calibrate(method, sweep, repeats=2)
        job.bench.simulator.attach(device)
        return calibration

    user.session.link.perform(work, user.session.in_force.use)
    user.fresh()


@pytest.mark.parametrize(
    ("kind", "span"),
    [("crystal", (9.99e6, 10.04e6)), ("filter", (3e8, 6e8)), ("resonator", (144.5e6, 145.5e6))],
)
def test_the_figures_and_notes_of_an_analysis_need_no_scrolling(user, kind, span):
    user.connect("sim:librevna,noise=1e-4")
    calibrate(user, "solt", Sweep(*span, 201), kind)
    user.click("Analyse")
    user.click(kind.capitalize())
    note = user.window.views["analyse"].omitted
    user.until(note.isVisible)
    for _ in range(3):
        QApplication.processEvents()
    assert note.visibleRegion().boundingRect().height() >= note.heightForWidth(note.width())


def test_one_path_with_a_memory_and_a_tdr_leaves_the_plots_usable(user):
    user.connect("sim:nanovna-v2")
    calibrate(user, "one-path", Sweep(10e6, 900e6, 90), "filter")
    user.session.display.keep()
    user.area.split(user.area.tiles[0], "down").set_view("tdr")
    user.fresh()
    user.assert_all_reachable()
    assert len(user.area.tiles) == 4
    for tile in user.area.tiles:
        frame = tile.canvas.picture.frame
        low, high = map(tile.canvas.pixel, frame.x_range, frame.y_range)
        assert len({curve.label for curve in tile.plotted()}) == 2
        # Four lines of text, which is room for three labelled grid lines.
        assert min(high.x() - low.x(), low.y() - high.y()) >= 60, tile.settings.view
