"""File names that Windows does not allow. Its own error for them is just "Invalid argument"."""

import os
import sys
from pathlib import PureWindowsPath

from .._errors import FileError

_FORBIDDEN = '*?"<>|:'


def require_possible_name(path: str | os.PathLike[str]) -> None:
    if sys.platform != "win32":
        return
    whole = PureWindowsPath(path)
    names = os.fspath(whole).removeprefix(whole.anchor)
    if forbidden := [character for character in _FORBIDDEN if character in names]:
        advice = "give one file by its full name" if forbidden[0] in "*?" else "change the name"
        raise FileError(
            path, f"Windows does not allow {' or '.join(forbidden)} in a file name; {advice}"
        )
