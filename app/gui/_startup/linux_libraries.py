"""What Qt needs from a Linux system.

This uses the standard library alone, so that it can be loaded by its path before anything is
installed.
"""

import ctypes
import os
import sys
from pathlib import Path
from typing import NamedTuple


class _Need(NamedTuple):
    """A Debian package, and the library that shows it to be there; none for the fonts."""

    package: str
    library: str | None
    only_for_x11: bool = False


_NEEDS = (
    _Need("libegl1", "libEGL.so.1"),
    _Need("libgl1", "libGL.so.1"),
    _Need("libglib2.0-0", "libglib-2.0.so.0"),
    _Need("libdbus-1-3", "libdbus-1.so.3"),
    _Need("libfontconfig1", "libfontconfig.so.1"),
    _Need("libxkbcommon0", "libxkbcommon.so.0"),
    _Need("libxkbcommon-x11-0", "libxkbcommon-x11.so.0", only_for_x11=True),
    _Need("libxcb-cursor0", "libxcb-cursor.so.0", only_for_x11=True),
    _Need("libxcb-icccm4", "libxcb-icccm.so.4", only_for_x11=True),
    _Need("libxcb-keysyms1", "libxcb-keysyms.so.1", only_for_x11=True),
    _Need("libxcb-image0", "libxcb-image.so.0", only_for_x11=True),
    _Need("libxcb-render-util0", "libxcb-render-util.so.0", only_for_x11=True),
    _Need("libxcb-shape0", "libxcb-shape.so.0", only_for_x11=True),
    _Need("libxcb-xkb1", "libxcb-xkb.so.1", only_for_x11=True),
    _Need("fonts-dejavu-core", None),
)
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


def missing_packages(*, display: bool) -> list[str]:
    """The Debian packages that Qt lacks here. Without `display`, those to draw off screen."""
    if not sys.platform.startswith("linux"):
        return []
    return [
        need.package
        for need in _NEEDS
        if (display or not need.only_for_x11)
        and not (_loads(need.library) if need.library else _has_fonts())
    ]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _has_fonts() -> bool:
    """Any font will do. NixOS and Flatpak keep theirs elsewhere, and tell fontconfig where."""
    if "FONTCONFIG_FILE" in os.environ or any(map(os.path.exists, ("/nix/store", "/run/host"))):
        return True
    folders = (Path(os.path.expanduser(folder)) for folder in _FONT_FOLDERS)  # noqa: PTH111
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)
