"""Make the manual's screenshots in docs/images, from the real window on a simulated NanoVNA.

With --all FOLDER, write every page instead: in both themes, on a small and a large screen, and at
200 % scaling.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")

from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication

from vnabench.app import Limit, Limits
from vnabench.app.gui._frame.sidebar import PLACES
from vnabench.app.gui._main_window import MainWindow
from vnabench.app.gui._panels.verify import VerifyPanel
from vnabench.app.gui._state import Session
from vnabench.app.gui._theme import apply_theme
from vnabench.drivers import Sweep

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
IN_THE_MANUAL = ("window", "wizard", "finding", "reverse", "kits", "limit-test", "four-port")
# For the how-to pages, on a small screen: the analysis, its device, method, sweep and options.
JOBS = {
    "antenna": ("multiband-antenna", "sol", Sweep(5e6, 31e6, 801), {"band": "14M:14.35M"}),
    "match": ("antenna", "sol", Sweep(380e6, 480e6, 201), {"at": "415M", "values": "E24"}),
    "part": ("coil", "sol", Sweep(1e6, 250e6, 401), {"at": "10M"}),
    "crystal": ("crystal", "one-path", Sweep(9.995e6, 10.035e6, 1001), {}),
    "resonator": ("resonator", "one-path", Sweep(144.7e6, 145.3e6, 201), {}),
    "filter": ("filter", "one-path", Sweep(300e6, 600e6, 401), {}),
    "cable": ("cable", "sol", Sweep(1e6, 300e6, 401), {"velocity_factor": 0.66}),
}
MANUAL_SIZE = (1200, 720)
SCREENS = {"small": (1024, 600, 1), "large": (1920, 1080, 1), "doubled": (1024, 600, 2)}

Shoot = Callable[[str], None]


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the window did not get there")
        QApplication.processEvents()
        time.sleep(0.005)


def settle(session: Session) -> None:
    def swept() -> object:
        if session.page == "wizard":
            return session.wizard.live or session.wizard.problem
        return session.link.mode == "stopped" or (
            session.display.shown and not session.display.stale
        )

    until(lambda: not session.link.jobs and not session.errands.pending and swept())
    # The marker table and the panels read the trace at their own pace.
    pause = time.monotonic() + 0.6
    until(lambda: time.monotonic() > pause)


def measure(session: Session, steps: int) -> None:
    for _ in range(steps):
        until(lambda: not session.link.jobs)
        session.wizard.measure()
    until(lambda: not session.link.jobs)


def one_port(window: MainWindow, shoot: Shoot) -> None:
    session = window.session
    session.link.open("sim:nanovna-h4")
    until(lambda: session.link.connection)
    session.link.set_sweep(Sweep(330e6, 540e6, 401))
    shoot("raw")
    session.calibrate()
    measure(session, 2)
    shoot("wizard")
    session.simulated.attach("short", 1)
    measure(session, 1)
    shoot("finding")
    session.simulated.set_automatic(True)
    session.wizard.select("load")
    measure(session, 1)
    shoot("calibrated")
    session.notices.dismiss()
    markers = window.plots().area.markers
    markers.search(1, "minimum")
    markers.add(420e6)
    markers.add(450e6)
    markers.activate(1)
    session.display.adjust(limits=Limits([Limit("S11", "dB", 425e6, 443e6, max=-12)]))
    shoot("window")
    session.display.keep()
    for page in sorted(PLACES.keys() - {"plots", "wizard", "reverse"}):
        session.go(page)
        if page == "kits":
            session.kits_changed.emit("85033e-plug")
        elif page == "verify":
            panel = window.findChild(VerifyPanel)
            panel.check.show_value("repeatability")
            panel.measure.click()
        shoot(page)
    session.display.remove(session.display.others[0])
    session.display.adjust(limits=None)
    session.go("plots")
    other_views(window, shoot)


def other_views(window: MainWindow, shoot: Shoot) -> None:
    area = window.plots().area
    for index in (1, 0):
        area.split(area.tiles[index], "down")
    for tile, view in zip(area.tiles, ("tdr", "group-delay", "vswr", "rx"), strict=True):
        tile.set_view(view)
    shoot("views")
    area.reset_layout()


def two_ports(window: MainWindow, shoot: Shoot) -> None:
    session = window.session
    session.simulated.attach("filter", 1)
    session.calibrate("one-path")
    measure(session, 4)
    session.go("reverse")
    session.reversal.measure()
    shoot("reverse")
    session.reversal.measure()
    shoot("held")
    session.link.open("sim:pna,timed=off")
    until(lambda: session.link.connection)
    session.calibrate("multiline-trl")
    shoot("wizard-trl")
    session.calibrate("solt")
    measure(session, 6)
    shoot("wizard-solt")
    measure(session, 1)
    settle(session)
    session.simulated.set_unplugged(True)
    until(lambda: session.link.state == "lost")
    shoot("unplugged")


def limit_test(window: MainWindow, shoot: Shoot) -> None:
    session = window.session
    session.link.open("sim:nanovna-h4,timed=off")
    until(lambda: session.link.connection)
    session.link.set_sweep(Sweep(400e6, 470e6, 201))
    session.calibrate()
    measure(session, 3)
    settle(session)
    session.notices.dismiss()
    session.display.adjust(limits=Limits([Limit("S11", "dB", 430e6, 438e6, max=-12)]))
    session.go("limits")
    shoot("limit-test")


def four_ports(window: MainWindow, shoot: Shoot) -> None:
    session = window.session
    session.link.open("sim:pna,variant=4-port,attach=splitter,timed=off")
    until(lambda: session.link.connection)
    session.calibrate("solt")
    session.wizard.choose(options={"ports": (1, 2, 3, 4)}, kit="generic-sma")
    measure(session, 4)
    shoot("four-port")


def jobs(window: MainWindow, shoot: Shoot) -> None:
    session = window.session
    session.link.open("sim:nanovna-h4,timed=off")
    until(lambda: session.link.connection)
    for kind, (device, method, sweep, options) in JOBS.items():
        session.simulated.attach(device, 1)
        session.link.set_sweep(sweep)
        session.calibrate(method)
        until(lambda: session.wizard.standing)
        while session.page == "wizard":
            measure(session, 1)
        window.plots().area.reset_layout()
        settle(session)
        session.go("analyse")
        session.analysing.choose(kind)
        for name, value in options.items():
            session.analysing.set_option(name, value)
        until(lambda: session.analysing.result)
        shoot(f"analyse-{kind}")


def tour(
    size: tuple[int, int],
    save: Callable[[MainWindow, str], None],
    *scenes: Callable[[MainWindow, Shoot], None],
) -> None:
    application = QApplication.instance() or QApplication([])
    with tempfile.TemporaryDirectory() as home:
        os.environ["VNABENCH_HOME"] = home
        session = Session()
        window = MainWindow(session)
        window.resize(*size)
        window.show()
        session.start()

        def shoot(name: str) -> None:
            if session.link.state != "lost":
                settle(session)
            save(window, name)

        try:
            shoot("welcome")
            for scene in scenes:
                scene(window, shoot)
        finally:
            window.close()
            session.close()
            application.processEvents()


def picture(window: MainWindow, theme: str) -> QImage:
    apply_theme(theme)
    for _ in range(3):
        QApplication.processEvents()
    return window.grab().toImage()


def save_for_manual(window: MainWindow, name: str) -> None:
    if name in IN_THE_MANUAL or name.startswith("analyse-"):
        path = IMAGES / f"{name}.png"
        picture(window, "dark" if name in ("window", "reverse") else "light").save(str(path))
        print(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", type=Path, metavar="FOLDER")
    parser.add_argument("--screen", choices=SCREENS, help="with --all: only this one")
    arguments = parser.parse_args()
    folder, screen = arguments.all, arguments.screen
    if folder is None:
        IMAGES.mkdir(exist_ok=True)
        tour(SCREENS["small"][:2], save_for_manual, jobs)
        tour(MANUAL_SIZE, save_for_manual, one_port, two_ports)
        tour(SCREENS["small"][:2], save_for_manual, limit_test)
        tour(MANUAL_SIZE, save_for_manual, four_ports)
    elif screen is None:
        # Qt reads its scaling once in a process.
        for each in SCREENS:
            subprocess.run(
                [sys.executable, __file__, "--all", folder, "--screen", each], check=True
            )
    else:
        width, height, scale = SCREENS[screen]
        os.environ["QT_SCALE_FACTOR"] = str(scale)
        folder.mkdir(parents=True, exist_ok=True)

        def save(window: MainWindow, name: str) -> None:
            for theme in ("light", "dark"):
                picture(window, theme).save(str(folder / f"{screen}-{theme}-{name}.png"))

        tour((width, height), save, one_port, two_ports)
        tour((width, height), save, jobs)


if __name__ == "__main__":
    main()
