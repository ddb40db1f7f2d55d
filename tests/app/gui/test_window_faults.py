"""Instruments that fail, and starting and ending the program."""

import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from PyQt6 import sip
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QLineEdit

from support.commands import STOP_SIGNALS, WINDOWS, send_signal, start_stoppable
from vnabench.app import gui
from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._pages.start import StartPage
from vnabench.app.gui._startup import linux_libraries, preflight
from vnabench.drivers import Found
from vnabench.network import InputError
from vnabench.simulators import Simulator

on_linux = pytest.mark.skipif(
    sys.platform != "linux", reason="only on Linux can a display or Qt's libraries be missing"
)


def test_an_unplugged_instrument_marks_the_trace_stale_and_comes_back(user):
    simulator = user.connect("sim:pna")
    user.calibrate()
    user.fresh()
    user.click("Pull the cable")
    user.sees("lost, reconnecting")
    assert user.area.traces[0].stale
    user.attach("Mismatch")
    user.click("Plug the cable in")
    user.assert_shows(simulator, tolerance=1e-9)
    assert "Lost the" not in user.text()


def test_a_wrong_address_is_explained_and_the_next_one_works(user):
    with Simulator("nanovna-h4") as gone:
        address = gone.address
    for typed, words in ((address, "refused"), ("sim:toaster", "no simulated"), ("?", "not an")):
        user.type("Address", typed)
        user.sees(words)
    user.choose("Simulator", "Keysight PNA N5222B")
    user.click("Start the simulator")
    user.sees("Simulated Keysight N5222B")
    assert user.fresh().network.points == 201


def test_the_network_is_searched_only_on_request(user, monkeypatch):
    searches = []
    found = Found("TCPIP::127.0.0.1::inst0::INSTR", "VISA instrument")
    monkeypatch.setattr(
        "vnabench.drivers._discovery._visa_resources", lambda _: searches.append(1) or [found]
    )
    user.choose("Simulator", "LiteVNA")
    assert searches == []
    user.click("Search the network")
    user.until(lambda: user.find(QLineEdit, "Address").text() == found.address)


def test_stop_can_switch_the_source_off_and_closing_restores_the_instrument(user):
    with Simulator("pna", timed=True) as simulator:
        before = simulator.state()
        user.connect(simulator.address)
        assert simulator.state() == before
        user.menu("Instrument", "RF off on Stop")
        user.click("Run")
        user.fresh()
        user.click("Stop")
        user.sees("Stopped, RF off")
        user.choose("IF bandwidth", "IF 1 Hz")
        user.click("Run")
        user.until(lambda: 0 < user.window.status.progress.value() < 50)
        user.leave()
        assert user.troubles == []
        assert simulator.state() == before


def test_an_exception_is_shown_and_the_window_and_its_trace_stay(qtbot, monkeypatch):
    monkeypatch.setattr(preflight, "require_desktop", lambda: None)
    seen = []

    def look():
        (window,) = [
            w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow) and w.isVisible()
        ]
        if fault := window.session.notices.shown.get("fault"):
            seen.extend([fault.text, window.plots().area.traces[0].network.points])
            window.close()
        elif window.session.display.traces:
            raise ZeroDivisionError("on purpose")

    timer = QTimer()
    timer.timeout.connect(look)
    timer.start(10)
    status = gui.run(["sim:pna,timed=off"])
    timer.stop()
    assert status == 0
    assert "ZeroDivisionError: on purpose" in seen[0]
    assert seen[1] == 201


@pytest.mark.parametrize("number", STOP_SIGNALS if WINDOWS else [*STOP_SIGNALS, "SIGHUP"])
def test_a_signal_closes_the_window_cleanly(qtbot, own_home, number):
    with Simulator("nanovna-h4") as simulator, start_stoppable("gui", simulator.address) as process:
        try:
            qtbot.waitUntil(lambda: bool(simulator.commands), timeout=60_000)
            send_signal(process, number)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 0
    assert "Traceback" not in errors
    assert (own_home / "workspace.json").exists()


def test_importing_needs_no_qt_and_running_says_what_to_install():
    script = (
        "import sys; sys.modules['PyQt6'] = None\n"
        "from vnabench.app.gui import run\n"
        "try: run([])\n"
        "except ValueError as error: print(error)"
    )
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    said = subprocess.check_output([sys.executable, "-c", script], text=True, env=environment)
    assert "pip install PyQt6" in said


@on_linux
def test_without_a_display_it_says_so(monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match="no display"):
        gui.run([])


@on_linux
def test_missing_libraries_are_named_by_their_packages(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(
        linux_libraries, "_loads", lambda name: not ("cursor" in name or "EGL" in name)
    )
    with pytest.raises(InputError, match="apt-get install libegl1 libxcb-cursor0'"):
        gui.run([])
    assert linux_libraries.missing_packages(display=False) == ["libegl1"]


def test_the_table_of_packages_loads_by_its_path():
    assert runpy.run_path(linux_libraries.__file__)["missing_packages"](display=False) == []


def test_targets_are_files_and_one_address(tmp_path):
    (file := tmp_path / "a.s1p").touch()
    assert preflight.split_targets([str(file), "COM3"]) == ("COM3", [Path(file)])
    with pytest.raises(InputError, match="neither a file nor"):
        gui.run([str(tmp_path / "absent.s2p")])
    with pytest.raises(InputError, match="one instrument"):
        gui.run(["sim:pna", "TCPIP::127.0.0.1::5025::SOCKET"])


def test_a_later_warning_does_not_hide_the_remedy_of_an_error(user):
    done = []
    user.session.notices.say("not saved", "bad", actions={"Try again": lambda: done.append(1)})
    user.session.notices.warn("the settings cannot be kept")
    user.click("Try again")
    assert done == [1]


def test_the_first_window_leaves_room_for_its_title_bar(user):
    window = MainWindow(user.session)
    assert window.height() + 30 <= window.screen().availableSize().height()
    window.deleteLater()


def test_typing_after_a_click_replaces_the_value(user):
    address = user.find(QLineEdit, "Address")
    address.setFocus()
    address.setText("sim:nanovna")
    for typed in ("sim:", "pna"):
        QTest.mouseClick(address, Qt.MouseButton.LeftButton)
        QTest.keyClicks(address, typed)
    assert address.text() == "sim:pna"
    user.connect("sim:pna")
    user.click("Limits")
    user.find(QLineEdit, "At most").setText("-12")
    for name, typed in (("At most", "-25"), ("Start", "400M")):
        field = user.find(QLineEdit, name)
        QTest.mouseClick(field, Qt.MouseButton.LeftButton)
        QTest.keyClicks(field, typed)
        assert field.text() == typed


def test_a_search_that_ends_after_its_page_is_gone_reports_nothing(user):
    page, go_on, reports = StartPage(user.session), threading.Event(), []
    finder = page._finder
    finder.submit(lambda: go_on.wait(30), reports.append)
    sip.delete(page)
    go_on.set()
    finder._thread.join(1)
    QApplication.processEvents()
    assert reports == []
