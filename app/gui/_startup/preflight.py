"""What is checked before Qt starts, since Qt ends the process when it lacks something."""

import ctypes
import importlib
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from ....network import FileError, InputError
from ..._terminal.quoting import quoted
from .linux_libraries import missing_packages

_WITHOUT = "the other commands, such as 'vnabench measure', work without the window"


def split_targets(targets: Sequence[str]) -> tuple[str, list[Path]]:
    """The instrument's address, if there is one, and the files."""
    addresses, files = [], []
    for target in targets:
        if os.path.isfile(target):  # noqa: PTH113 - Path raises for a name that is too long
            files.append(Path(target))
        elif _is_usable_address(target):
            addresses.append(target)
        else:
            raise FileError(target, "is neither a file nor an instrument's address")
    if len(addresses) > 1:
        raise InputError(f"the window can use only one instrument, not {' and '.join(addresses)}")
    return "".join(addresses), files


def _is_usable_address(target: str) -> bool:
    # Imported here, so that a window that only shows files starts without the drivers.
    from ....drivers._internal import address_kind, means_instrument

    return means_instrument(target) and address_kind(target) is not None


def require_desktop() -> None:
    platform = _platform() if sys.platform.startswith("linux") else ""
    if missing := missing_packages(display=platform == "xcb"):
        raise InputError(
            "the window needs system libraries that are missing; on Debian or Ubuntu run "
            f"'sudo apt-get install {' '.join(missing)}', and elsewhere install their equivalents"
        )
    if platform == "xcb" and not _x_server_answers():
        raise InputError(
            f"the window cannot open the display {os.environ.get('DISPLAY', '')!r}; start it from "
            f"a desktop, or log in with 'ssh -X'; {_WITHOUT}"
        )
    try:
        importlib.import_module("PyQt6.QtWidgets")
    except ImportError as error:
        if getattr(sys, "frozen", False):
            remedy = "unpack the whole vnabench folder again"
        else:
            remedy = f"run: {quoted(sys.executable)} -m pip install PyQt6"
        raise InputError(
            f"the window cannot load its libraries ({error}); {_WITHOUT}. To repair it, {remedy}"
        ) from error


def _platform() -> str:
    """The platform plug-in that Qt will take."""
    asked = re.split("[;:]", os.environ.get("QT_QPA_PLATFORM", ""))[0]
    if asked and not asked.startswith("wayland"):
        return asked
    socket = os.environ.get("WAYLAND_DISPLAY")
    if socket and Path(os.environ.get("XDG_RUNTIME_DIR", ""), socket).exists():
        return "wayland"
    if not os.environ.get("DISPLAY"):
        raise InputError(
            "there is no display to show the window on; start it from a desktop, log in with "
            f"'ssh -X', or install xvfb and use 'xvfb-run'; {_WITHOUT}"
        )
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    return "xcb"


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # The connection stays open: a server resets when its last client leaves, and would refuse Qt.
    return True
