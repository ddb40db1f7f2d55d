"""Wildcards in the names of input files. On Windows the shell leaves them to the program."""

import glob
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

_Name = TypeVar("_Name", str, Path)

_SHELL_EXPANDS = sys.platform != "win32"
# The question mark in this prefix of a long path is no wildcard.
_LONG_PATH = "\\\\?\\"


def matching_files(names: Iterable[_Name] | None) -> list[_Name]:
    """The names, with each pattern replaced by the files that match it, in alphabetical order."""
    return [type(name)(found) for name in names or () for found in _matches(str(name))]


def matching_file(name: _Name | None) -> _Name | None:
    """The name, or the only file that matches it."""
    if name is None:
        return None
    first, *others = matching_files([name])
    if others:
        from ...network import FileError

        raise FileError(name, f"matches {1 + len(others)} files; give only one here")
    return first


def _matches(name: str) -> list[str]:
    # Only * and ? are special. No file name can hold them, whereas [, ~, $ and % are all allowed.
    rest = name.removeprefix(_LONG_PATH)
    # A colon after the drive's belongs to an instrument's address.
    if _SHELL_EXPANDS or not {"*", "?"} & set(rest) or ":" in rest[2:]:
        return [name]
    if found := glob.glob(name.replace("[", "[[]")):  # noqa: PTH207 - it may be an absolute path
        return sorted(found, key=str.casefold)
    from ...network import FileError

    raise FileError(name, "no file matches this pattern; check the name and the folder")
