"""Running the window as a program."""

import contextlib
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QApplication

from ..._stop_signals import stopping_with
from ..._terminal.pipes import write
from .._main_window import MainWindow
from .._state import Session


def _print_warning(text: str) -> None:
    write(sys.stderr, f"warning: {text}\n")


def launch(
    address: str, files: Sequence[Path], warn: Callable[[str], None] = _print_warning
) -> int:
    """Run the window. `warn` is called with each problem that occurs after it has closed."""
    application = QApplication.instance() or QApplication(["vnabench"])
    application.setApplicationName("vnabench")
    session = Session()
    hook, sys.excepthook = sys.excepthook, lambda _, error, __: session.notices.fail(error)
    signals = contextlib.ExitStack()

    def quit_soon(*_: object) -> None:
        # Python runs this at the session's next timer, perhaps within a paint or a file dialog.
        QTimer.singleShot(0, lambda: QApplication.exit(0))

    try:
        signals.enter_context(stopping_with(quit_soon, ctrl_c=True))
        window = MainWindow(session)
        window.show()
        QTimer.singleShot(0, lambda: session.start(address, files))
        application.exec()
        window.close()
    finally:
        # A second signal must not cut short the restoring of the instrument.
        for trouble in session.close():
            warn(str(trouble))
        signals.close()
        sys.excepthook = hook
    return 0
