"""The program vnabench-gui, which on Windows has neither standard output nor standard error."""

import sys

import pytest
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

from support.displayed import device
from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._startup import windowed
from vnabench.app.gui._state import Session


@pytest.fixture
def run_without_a_console(qtbot, monkeypatch):
    """Gives the status, the texts of the message boxes and the window's traces. Closes each."""
    boxes, traces = [], []

    def close_what_is_open():
        for widget in filter(lambda each: each.isVisible(), QApplication.topLevelWidgets()):
            if widget.isModal():
                boxes.append(widget.text())
                widget.close()
            elif isinstance(widget, MainWindow) and widget.session.display.traces:
                traces.extend(widget.session.display.traces)
                widget.close()

    def run(*words):
        timer = QTimer()
        timer.timeout.connect(close_what_is_open)
        timer.start(10)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as end:
            for name, value in (("stdout", None), ("stderr", None), ("argv", ["gui", *words])):
                patch.setattr(sys, name, value)
            patch.setattr(windowed, "require_desktop", lambda: None)
            patch.delenv("QT_QPA_PLATFORM")
            if sys.platform == "win32":
                patch.setattr("ctypes.windll.user32.MessageBoxW", lambda *a: boxes.append(a[1]))
            windowed.main()
        timer.stop()
        return end.value.code, boxes, traces

    return run


def test_it_opens_a_file_and_trouble_at_the_end_is_shown(
    run_without_a_console, tmp_path, monkeypatch
):
    close = Session.close
    monkeypatch.setattr(Session, "close", lambda session: [*close(session), "not restored"])
    device("antenna").save(tmp_path / "a.s1p")
    status, boxes, traces = run_without_a_console(str(tmp_path / "a.s1p"))
    assert (status, boxes, len(traces)) == (0, ["not restored"], 1)


def test_an_error_at_the_start_is_shown(run_without_a_console):
    status, (box,), _ = run_without_a_console("absent.s2p")
    assert status == 2
    assert "absent.s2p" in box


def test_our_own_fault_is_shown(run_without_a_console, monkeypatch):
    monkeypatch.setattr(Session, "__init__", lambda _: 1 / 0)
    status, (box,), _ = run_without_a_console()
    assert status == 70
    assert "ZeroDivisionError" in box
