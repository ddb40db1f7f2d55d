"""What is out of sight computes nothing, and is right again as soon as it is shown."""

import sys
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtWidgets import QApplication

from vnabench.app import Hold, Limit, Limits
from vnabench.app.gui._frame.sidebar import PLACES

VIEWS = {"_pages", "_panels", "_wizard", "_plots", "_plotting"}
# These return at once, or only hand on a value.
GUARDS = {"_note_new_traces", "_drawn", "_show_progress", "_follow_marker", "_list_usb_ports"}
GUARDS |= {"_found_on_usb", "sizeHint"}
# These give a trace its names and its colours.
BOOKKEEPING = {"traces.py", "palette.py", "selection.py"}


def calls_during_sweeps(user):
    """The file and the name of each function that the window's thread calls in three sweeps."""
    calls, sweeps = set(), []

    def note(frame, event, _):
        if event == "call" and "vnabench" in frame.f_globals.get("__name__", ""):
            calls.add((Path(frame.f_code.co_filename), frame.f_code.co_name))

    QApplication.processEvents()
    user.idle()
    # An autosave that is due would ask the plots for their layout.
    user.session.storage.save()
    user.session.link.swept.connect(sweeps.append)
    sys.setprofile(note)
    try:
        user.until(lambda: len(sweeps) >= 3)
    finally:
        sys.setprofile(None)
    return calls


def work_in(calls, *places):
    return {
        f"{file.name}: {name}"
        for file, name in calls
        if {*places} & {*file.parts}
        and name not in GUARDS
        and not (file.parent.name == "_plotting" and file.name in BOOKKEEPING)
    }


@pytest.fixture
def live(user):
    simulator = user.connect("sim:pna")
    user.calibrate()
    user.session.notices.dismiss()
    user.attach("Mismatch")
    user.fresh()
    user.area.split(user.area.tiles[0], "down").set_view("tdr")
    return simulator


def test_no_hidden_page_panel_or_tile_works(user, live):
    for name in PLACES.keys() - {"manual"}:
        user.session.go(name)
        user.idle()
    user.session.analysing.choose("antenna")
    user.session.go("plots")
    user.session.run()
    user.fresh()
    calls = calls_during_sweeps(user)
    assert all(work_in(calls, part) for part in ("tdr.py", "marker_rows.py", "_uncertainty"))
    assert all(
        each.startswith("plots.py") for each in work_in(calls, "_wizard", "_pages", "_panels")
    )
    assert user.session.analysing.result is None and not user.session.analysing.busy

    page = user.window.plots()
    user.area.maximise(user.area.tiles[0])
    page.setSizes([1000, 0, 0])
    assert not work_in(calls_during_sweeps(user), "tdr.py", "marker_rows.py")
    user.area.markers.move(1, 500e6)
    page.setSizes([500, 200, 0])
    user.until(lambda: "500" in page.table.table.texts[0][1])

    user.session.go("preferences")
    assert not work_in(calls_during_sweeps(user), *VIEWS, "_uncertainty")


def test_a_minimised_window_draws_nothing_but_still_judges_and_holds(user, live):
    session, display = user.session, user.session.display
    display.adjust(limits=Limits([Limit("S11", "dB", max=-1)]))
    display.edit(hold=Hold("maximum"))
    session.go("analyse")
    session.analysing.choose("antenna")
    user.sees("PASS")
    user.until(lambda: session.analysing.result)
    user.window.showMinimized()
    user.until(lambda: not session.analysing.busy)
    assert not work_in(calls_during_sweeps(user), *VIEWS, "_uncertainty", "trace_bar.py")
    assert session.analysing.result is None

    live.attach("short")
    user.until(lambda: not display.report.passed)
    live.attach("load")
    user.until(lambda: abs(display.source.raw.s[:, 0, 0]).max() < 0.5)
    user.window.showNormal()
    QApplication.processEvents()
    assert "FAIL" in user.text()
    np.testing.assert_allclose(user.area.plotted("db").y, 0, atol=1e-3)
    user.until(lambda: session.analysing.result)


def test_what_is_saved_or_shown_later_has_its_uncertainty(user, live, tmp_path):
    display = user.session.display
    user.menu("File", "Save CSV…", answer=tmp_path / "in_sight.csv")
    user.session.go("preferences")
    user.until(lambda: display.shown.trace.uncertainty is None)
    user.menu("File", "Save CSV…", answer=tmp_path / "hidden.csv")
    user.idle()
    in_sight, hidden = (
        [line for line in (tmp_path / name).read_text("utf-8").splitlines() if "!" not in line]
        for name in ("in_sight.csv", "hidden.csv")
    )
    assert hidden == in_sight

    live.attach("short")
    user.until(lambda: display.shown.trace.values("S11")[0].real < -0.9)
    user.session.link.stop()
    user.session.go("plots")
    curve = user.area.tiles[-1].plotted()[0]
    assert curve.band is not None
    np.testing.assert_allclose(curve.y, 0, atol=1e-3)
