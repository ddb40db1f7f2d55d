"""Named set-ups: a workspace without its memories and files, kept in the user's folder."""

import urllib.parse
from dataclasses import replace
from pathlib import Path

from .....network import FileError, InputError
from .....network._support.held_files import delete_file
from ...._storage.user_folder import home
from .workspace import Workspace, read_stored, write_stored

_LONGEST_NAME = 40


def setup_names() -> list[str]:
    stems = (path.stem.removeprefix("setup-") for path in _folder().glob("setup-*.json"))
    return sorted(map(urllib.parse.unquote, stems), key=str.casefold)


def save_setup(name: str, workspace: Workspace) -> None:
    """A name replaces one that differs only in case, as it would on some file systems."""
    same = (each for each in setup_names() if each.casefold() == name.strip().casefold())
    bare = replace(workspace, traces=(), active="", size=None, maximised=False)
    write_stored(_path(next(same, name)), bare)


def load_setup(name: str) -> Workspace:
    return read_stored(_path(name), Workspace)


def delete_setup(name: str) -> None:
    try:
        delete_file(_path(name))
    except OSError as error:
        raise FileError(_path(name), f"cannot be deleted: {error.strerror}") from error


def _folder() -> Path:
    return home() / "setups"


def _path(name: str) -> Path:
    """Any name gives a file name that every system allows."""
    escaped = urllib.parse.quote(name.strip(), safe=" ")
    if not escaped or len(name) > _LONGEST_NAME or len(escaped) > 200:
        raise InputError(f"give the set-up a name of 1 to {_LONGEST_NAME} characters")
    return _folder() / f"setup-{escaped}.json"
