"""The window left sweeping: its memory must stay flat.

A simulated PNA sweeps through its driver and the wire, with a calibration, the uncertainty,
a limit and the antenna analysis on. The simulator has a process of its own, like an instrument.
"""

import argparse
import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")

import psutil
from _timing import duration, heading, report
from PyQt6.QtCore import QEventLoop, QObject, QTimer
from PyQt6.QtWidgets import QApplication

from vnabench.app import Limit, Limits
from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._state import Session
from vnabench.app.gui._state.jobs import Job
from vnabench.calibration import Calibration
from vnabench.drivers import Sweep

SIMULATE = [sys.executable, "-m", "vnabench.app", "simulate", "pna,timed=off"]
SWEEP = Sweep(400e6, 470e6, 101)
READINGS = 20
# Caches fill during the first readings, so growth is counted from this one.
SETTLED = 2
LONGEST_SILENCE_SECONDS = 120


@dataclass(frozen=True)
class Reading:
    megabytes: float
    python_objects: int
    qt_objects: int


class Counts:
    """What the window has done. An analysis counts only if it has figures with uncertainties."""

    def __init__(self, session: Session) -> None:
        self.sweeps = self.verdicts = self.analyses = 0
        self._session = session
        self._last_result: object = None
        session.link.swept.connect(self._swept)
        session.analysing.changed.connect(self._analysed)

    def _swept(self) -> None:
        display = self._session.display
        self.sweeps += 1
        self.verdicts += display.report is not None

    def _analysed(self) -> None:
        result = self._session.analysing.result
        if result is not None and result is not self._last_result:
            self._last_result = result
            self.analyses += any(figure.uncertainty for figure in result.figures.values())


def run_until(done: Callable[[], object], progress: Callable[[], object] = tuple) -> None:
    """In a real event loop, since only that frees the widgets that Qt deletes later."""
    loop, timer = QEventLoop(), QTimer()
    timer.timeout.connect(loop.quit)
    timer.start(50)
    last, since = progress(), time.monotonic()
    while not done():
        loop.exec()
        if progress() != last:
            last, since = progress(), time.monotonic()
        elif time.monotonic() > since + LONGEST_SILENCE_SECONDS:
            raise TimeoutError("the window has stopped sweeping")


def set_up(session: Session, simulator: "subprocess.Popen[str]") -> None:
    def attach(device: str) -> None:
        print(device, file=simulator.stdin, flush=True)
        simulator.stdout.readline()

    def calibrate(job: Job) -> Calibration:
        calibration = job.bench.calibrate(
            "sol", SWEEP, "generic-sma", connect=lambda step: attach(step.standard)
        )
        attach("antenna")
        return calibration

    session.start(simulator.stdout.readline())
    run_until(lambda: session.link.connection)
    session.link.perform(calibrate, session.in_force.use)
    run_until(lambda: session.display.calibration)
    session.display.adjust(limits=Limits([Limit("S11", "dB", max=1)]))
    session.run()
    session.go("analyse")
    session.analysing.choose("antenna")
    run_until(lambda: session.analysing.result)


def read(window: MainWindow) -> Reading:
    """No garbage is collected for the reading: the window must do that by itself."""
    qt_objects = len(window.findChildren(QObject)) + len(QApplication.topLevelWidgets())
    return Reading(psutil.Process().memory_info().rss / 1e6, len(gc.get_objects()), qt_objects)


def watch(window: MainWindow, sweeps: int) -> None:
    session, counts, readings = window.session, Counts(window.session), []
    canvas = window.plots().area.tiles[0].canvas
    pictures, began = canvas.pictures_made, time.process_time()
    print(
        f"{'Sweeps':>8}{'Analyses':>10}{'Resident MB':>13}{'Python objects':>16}{'Qt objects':>12}"
    )
    for step in range(1, READINGS + 1):
        wanted = sweeps * step / READINGS
        run_until(lambda wanted=wanted: counts.sweeps >= wanted, lambda: counts.sweeps)
        readings.append(now := read(window))
        print(
            f"{counts.sweeps:8,}{counts.analyses:10,}{now.megabytes:13.1f}"
            f"{now.python_objects:16,}{now.qt_objects:12,}",
            flush=True,
        )
    pictures = canvas.pictures_made - pictures
    each = duration((time.process_time() - began) / counts.sweeps)
    report("Sweeps that reached the window", counts.sweeps, f"{each} of CPU each", unit="")
    report("…judged against the limit", counts.verdicts, unit="")
    report("…drawn", pictures, unit="")
    result = session.analysing.result
    report(
        "…analysed, with uncertainty", counts.analyses, result.summary if result else "", unit=""
    )
    first, last = readings[SETTLED - 1], readings[-1]
    growth = last.megabytes - first.megabytes
    peak = f"peak {max(reading.megabytes for reading in readings):.0f} MB"
    report("Memory growth after the first tenth", growth, peak, at_most=5, unit=" MB")
    report("…in Python objects", last.python_objects - first.python_objects, unit="")
    report("…in Qt objects", last.qt_objects - first.qt_objects, unit="")
    if faults := [notice.text for notice in session.notices.shown.values() if notice.tone == "bad"]:
        raise RuntimeError(faults[0])
    if counts.verdicts < counts.sweeps or min(pictures, counts.analyses) < counts.sweeps / 10:
        raise RuntimeError("the window did not judge, draw and analyse the sweeps")


def main() -> None:
    parser = argparse.ArgumentParser(description="Sweep in the window, and watch its memory.")
    parser.add_argument("sweeps", type=int, nargs="?", default=3000, help="overnight: 100000")
    sweeps = parser.parse_args().sweeps
    heading(f"{sweeps:,} live sweeps of {SWEEP.points} points in the window")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(SIMULATE, text=True, **pipes) as simulator,
    ):
        os.environ["VNABENCH_HOME"] = home
        application = QApplication([])
        session = Session()
        sys.excepthook = lambda _, error, __: session.notices.fail(error)
        window = MainWindow(session)
        try:
            window.resize(1024, 600)
            window.show()
            set_up(session, simulator)
            watch(window, sweeps)
        finally:
            window.close()
            sys.excepthook = sys.__excepthook__
            session.close()
            simulator.terminate()
            application.processEvents()


if __name__ == "__main__":
    main()
