"""The real main window beside a bare pyqtgraph window that shows the same four curves."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")

import numpy as np
import pyqtgraph as pg
from _timing import duration, heading, report
from PyQt6.QtCore import QEvent, QObject, QSize
from PyQt6.QtWidgets import QApplication, QWidget

from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._plots.canvas.canvas import Canvas
from vnabench.app.gui._state import Session
from vnabench.calibration import Calibration, solve
from vnabench.network import Network, decibels
from vnabench.simulators import PhysicalBench

SIZE = (1280, 800)
ROUNDS = 15
SWEEPS = 5000

# Each ends at the first paint of its window.
_UNTIL_PAINTED = """
import os
from PyQt6.QtCore import QEvent, QObject, QTimer
from PyQt6.QtWidgets import QApplication
class Eye(QObject):
    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            QTimer.singleShot(0, lambda: os._exit(0))
        return False
eye = Eye()
def watch(window):
    window.installEventFilter(eye)
"""
_BARE = f"""{_UNTIL_PAINTED}
import numpy as np, pyqtgraph as pg
application = QApplication([])
window = pg.PlotWidget()
for colour in "rgby":
    window.plot(np.arange(1001), np.random.default_rng(0).random(1001), pen=colour)
window.resize(*{SIZE})
watch(window.viewport())
window.show()
application.exec()
"""
# The command as it is installed. Nothing of ours is loaded before it runs.
_OURS = f"""{_UNTIL_PAINTED}
import sys
from PyQt6.QtWidgets import QMainWindow, QWidget
class Finder(QObject):
    def eventFilter(self, window, event):
        if event.type() in (QEvent.Type.Paint, QEvent.Type.UpdateRequest):
            for child in window.findChildren(QWidget):
                if type(child).__name__ == "Canvas" and child.isVisible() and child.plotted():
                    watch(child)
        return False
finder = Finder()
def show(window):
    window.installEventFilter(finder if sys.argv[1:] else eye)
    QWidget.show(window)
QMainWindow.show = show
from vnabench.app.cli import main
main()
"""


def measurements(points: int) -> tuple[Calibration, list[Network]]:
    """A SOLT calibration, and raw sweeps of a filter with their noise."""
    bench, f = PhysicalBench(), np.linspace(10e6, 900e6, points)
    measured = {}
    for standard in ("short", "open", "load"):
        bench.attach(standard, 1)
        bench.attach(standard, 2)
        measured[standard] = bench.measure(f)
    bench.attach("thru")
    calibration = solve("solt", measured | {"thru": bench.measure(f)})
    bench.attach("filter")
    return calibration, [bench.measure(f) for _ in range(4)]


class Paints(QObject):
    """Counts how often a widget is painted."""

    count = 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Type.Paint
        return False


def frame_time(window: QWidget, plot: QWidget, step: Callable[[int], object], frames: int) -> float:
    """Processor seconds a frame, which other programs on the machine disturb the least.

    A frame lasts from new data until ``plot`` has been painted.
    """
    paints = Paints()

    def frame(index: int) -> None:
        before = paints.count
        step(index)
        for _ in range(10):
            QApplication.processEvents()
            if paints.count > before:
                return
        raise RuntimeError("a frame was not painted")

    plot.installEventFilter(paints)
    window.show()
    for index in range(3):
        frame(index)
    start = time.process_time()
    for index in range(frames):
        frame(index)
    seconds = (time.process_time() - start) / frames
    plot.removeEventFilter(paints)
    return seconds


def bare_plot(like: Canvas) -> pg.PlotWidget:
    """pyqtgraph at its fastest: fixed axes, thin lines, peak downsampling and clipping.

    Its plot has the same pixels and the same ranges as ours, so the lines are as long.
    """
    bare, frame = pg.PlotWidget(), like.picture.frame
    bare.setDownsampling(auto=True, mode="peak")
    bare.setClipToView(True)
    bare.setRange(xRange=frame.x_range, yRange=frame.y_range, padding=0)
    corners = [like.pixel(x, y) for x, y in zip(frame.x_range, frame.y_range, strict=True)]
    wide, high = abs(corners[1].x() - corners[0].x()), abs(corners[1].y() - corners[0].y())
    bare.resize(like.size())
    bare.show()
    # Its axes take their room only once they have been painted.
    for _ in range(3):
        QApplication.processEvents()
        box = bare.getViewBox().size()
        bare.resize(bare.size() + QSize(round(wide - box.width()), round(high - box.height())))
    return bare


def frames(window: MainWindow, points: int) -> None:
    """Ours starts from the raw sweep, and corrects it. The bare plot is handed the dB values."""
    session, area = window.session, window.plots().area
    calibration, raws = measurements(points)
    levels = [decibels(calibration.correct(raw).s.reshape(points, 4)).T.copy() for raw in raws]

    def draw_bare(index: int) -> None:
        for curve, level in zip(curves, levels[index % 4], strict=True):
            curve.setData(raws[0].f, level)

    def draw_ours(index: int) -> None:
        session.link.swept.emit(raws[index % 4])

    def in_one_plot() -> None:
        area.restore({"version": 1, "layout": {"tile": {"view": "db"}}, "uncertainty": False})

    def in_full() -> None:
        area.reset_layout()
        area.show_uncertainty(True)

    in_one_plot()
    session.display.clear()
    session.in_force.use(calibration)
    frame_time(window, area.tiles[0].canvas, draw_ours, 1)
    # The bare plot has no marker.
    area.markers.restore([], None)
    bare = bare_plot(area.tiles[0].canvas)
    curves = [bare.plot(pen=colour) for colour in "rgby"]
    cases = {"the same four curves": in_one_plot, "Smith and two dB plots": area.reset_layout}
    if points <= 1001:
        cases["with uncertainty too"] = in_full
    count = 25 if points < 20_000 else 4
    for name, arrange in cases.items():
        arrange()
        canvas = area.tiles[0].canvas
        # The machine's speed drifts, so each short run is compared with the one just before it.
        rounds = [
            (
                frame_time(bare, bare.viewport(), draw_bare, count),
                frame_time(window, canvas, draw_ours, count),
            )
            for _ in range(ROUNDS)
        ]
        if arrange is in_one_plot and len(canvas.plotted()) != 4:
            raise RuntimeError("the window did not draw four curves")
        ratio = statistics.median(ours / baseline for baseline, ours in rounds)
        baseline, ours = map(statistics.median, zip(*rounds, strict=True))
        target = 1.2 if arrange is in_one_plot and points != 10_001 else None
        detail = f"{duration(ours)}; bare {duration(baseline)}"
        report(f"{points:,} points, {name}", ratio, detail, at_most=target)
    bare.close()


def hidden_views(window: MainWindow) -> None:
    session, area = window.session, window.plots().area
    calibration, raws = measurements(1001)
    session.in_force.use(calibration)
    area.reset_layout()
    session.link.swept.emit(raws[0])
    area.split(area.tiles[0], "down").set_view("tdr")
    area.maximise(area.tiles[0])
    before = sum(tile.canvas.pictures_made for tile in area.tiles[1:])
    frame_time(window, area.tiles[0].canvas, lambda n: session.link.swept.emit(raws[n % 4]), 20)
    made = sum(tile.canvas.pictures_made for tile in area.tiles[1:]) - before
    report("Pictures made for hidden plots in 25 sweeps", made, at_most=0, unit="")
    area.reset_layout()


def spin(until: Callable[[], object]) -> float:
    """Run the window, and return the longest time for which it could not answer."""
    longest = 0.0
    while not until():
        start = time.perf_counter()
        QApplication.processEvents()
        longest = max(longest, time.perf_counter() - start)
        time.sleep(0.001)
    return longest


def live(window: MainWindow) -> None:
    """Through the driver and the wire, with the uncertainty shown."""
    session, link = window.session, window.session.link
    window.plots().area.show_uncertainty(True)
    window.show()
    link.open("sim:pna,timed=off,attach=filter")
    spin(lambda: link.connection)
    session.in_force.use(measurements(100_001)[0])
    drawn: list[None] = []
    session.display.drawn.connect(lambda: drawn.append(None))
    spin(lambda: session.display.shown and not session.display.stale)
    drawn.clear()
    stall = spin(lambda: len(drawn) >= 3)
    points = window.plots().area.traces[0].network.points
    report(f"{points:,} points live: the longest stall", stall * 1e3, unit=" ms")
    link.stop()


def memory(window: MainWindow) -> None:
    session = window.session
    calibration, raws = measurements(201)
    session.in_force.use(calibration)
    spin(lambda: not session.display._presenter.busy)
    window.resize(800, 500)

    def resident_after(sweeps: int) -> int:
        canvas = window.plots().area.tiles[0].canvas
        frame_time(window, canvas, lambda n: session.link.swept.emit(raws[n % 4]), sweeps)
        return resident()

    before = resident_after(300)
    growth = resident_after(SWEEPS) - before
    report(f"Memory growth over {SWEEPS:,} sweeps", growth / 1e6, at_most=5, unit=" MB")


def resident() -> int:
    """Bytes in memory; where the system does not tell, those that Python holds."""
    try:
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        tracemalloc.start()
        return tracemalloc.get_traced_memory()[0]


def start_up() -> None:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    file = Path(environment["VNABENCH_HOME"], "filter.s2p")
    measurements(1001)[1][0].save(file)
    times: dict[tuple[str, ...], list[float]] = {(_BARE,): [], (_OURS,): [], (_OURS, str(file)): []}
    for _ in range(8):
        for words, taken in times.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", *words], check=True, env=environment, timeout=60)
            taken.append(time.perf_counter() - start)
    bare, empty, with_file = map(min, times.values())
    detail = f"{duration(empty)}; bare {duration(bare)}"
    report("From process start to a painted window", empty / bare, detail, at_most=1.49)
    report("The same, to the plots of a file", with_file / bare, duration(with_file), at_most=1.7)


def main() -> None:
    heading("The window, against bare pyqtgraph")
    with tempfile.TemporaryDirectory() as home:
        os.environ["VNABENCH_HOME"] = home
        start_up()
        application = QApplication.instance() or QApplication([])
        session = Session()
        window = MainWindow(session)
        window.resize(*SIZE)
        session.go("plots")
        try:
            for points in (401, 1001, 10_001, 100_001):
                frames(window, points)
            hidden_views(window)
            live(window)
            memory(window)
        finally:
            window.close()
            session.close()
            application.processEvents()


if __name__ == "__main__":
    main()
