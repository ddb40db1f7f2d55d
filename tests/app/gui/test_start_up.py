"""The window loads only what it needs to show a file."""

import os
import subprocess
import sys

NOT_YET = (
    *("matplotlib", "scipy", "pyvisa", "serial", "typer", "pyqtgraph"),
    *(f"vnabench.{name}" for name in ("analysis", "calibration", "drivers", "simulators")),
    *(f"vnabench.app.{name}" for name in ("cli._commands", "_workflow", "_reports", "_bench")),
    *(f"vnabench.app.gui.{name}" for name in ("_panels", "_wizard", "_pages.library")),
)
UNTIL_THE_PLOTS_ARE_DRAWN = """
import sys
from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication
from vnabench.app.cli import main

def look():
    canvases = [each for each in QApplication.allWidgets() if type(each).__name__ == "Canvas"]
    if any(each.isVisible() and each.plotted() and each.grab() for each in canvases):
        print(*sys.modules)
        QApplication.exit()
    else:
        QTimer.singleShot(10, look)

run = QApplication.exec
QApplication.exec = lambda _: (look(), run())
main()
"""


def test_the_plots_of_a_file_need_no_heavy_module(flat):
    command = [sys.executable, "-c", UNTIL_THE_PLOTS_ARE_DRAWN, flat("device.s1p", 0.5)]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    loaded = subprocess.check_output(command, text=True, env=environment, timeout=100).split()
    assert "vnabench.app.gui._plots.area" in loaded
    assert not {name for name in NOT_YET for each in loaded if f"{each}.".startswith(f"{name}.")}
