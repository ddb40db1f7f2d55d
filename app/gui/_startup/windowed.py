"""The program `vnabench-gui`: the window, started with no terminal to print to."""

import contextlib
import os
import sys
from typing import Any, NoReturn

from ....network import VnaBenchError
from ..._storage.wildcards import matching_files
from ..._terminal.encoding import make_printing_safe
from ..._terminal.pipes import write
from .preflight import require_desktop, split_targets

_BAD_INPUT, _OUR_FAULT = 2, 70
_WINDOWS_WARNING_ICON, _WINDOWS_IN_FRONT = 0x30, 0x10000


def main() -> NoReturn:
    """Open the files and the address on the command line. Errors appear in a message box."""
    make_printing_safe()
    try:
        address, files = split_targets(matching_files(sys.argv[1:]))
        require_desktop()
        from .launch import launch

        sys.exit(launch(address, files, warn=_tell_user))
    except VnaBenchError as error:
        _tell_user(f"The window cannot start: {error}")
        sys.exit(_BAD_INPUT)
    except Exception as error:
        _tell_user(
            f"vnabench itself failed ({error!r}). Run 'vnabench gui --debug' in a terminal, and "
            "report what it prints."
        )
        sys.exit(_OUR_FAULT)


def _tell_user(text: str) -> None:
    write(sys.stderr, f"{text}\n")
    if (sys.stderr and sys.stderr.isatty()) or os.environ.get("QT_QPA_PLATFORM") == "offscreen":
        return
    if sys.platform == "win32":
        import ctypes

        # Windows' own box appears even when the fault is that Qt does not load.
        windows: Any = ctypes
        style = _WINDOWS_WARNING_ICON | _WINDOWS_IN_FRONT
        windows.windll.user32.MessageBoxW(None, text, "vnabench", style)
        return
    with contextlib.suppress(VnaBenchError):
        require_desktop()
        _show_with_qt(text)


def _show_with_qt(text: str) -> None:
    from PyQt6.QtCore import Qt
    from PyQt6.QtWidgets import QApplication, QMessageBox

    _application = QApplication.instance() or QApplication(["vnabench"])
    box = QMessageBox(QMessageBox.Icon.Warning, "vnabench", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
