"""Deciding, before any work is done, whether a file may be written."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

from ...network import FileError
from ...network._support.atomic_write import PathLike, check_writable


def claim(path: PathLike, *, overwrite: bool, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse a path that cannot be written, is an input, or exists without `overwrite`."""
    check_writable(path)
    if not Path(path).exists():
        return
    for source in inputs:
        with contextlib.suppress(OSError):
            if source is not None and Path(path).samefile(source):
                raise FileError(
                    path, "is also an input, which is never overwritten; give another name"
                )
    if not overwrite:
        raise FileError(path, "already exists; give another name, or --force to replace it")


def claim_all(
    paths: Iterable[PathLike | None], *, overwrite: bool, inputs: Iterable[PathLike | None] = ()
) -> None:
    """`claim` each of the paths that is given. They must all differ."""
    sources, taken = list(inputs), set()
    for path in paths:
        if path is not None:
            claim(path, overwrite=overwrite, inputs=sources)
            if (place := Path(path).resolve()) in taken:
                raise FileError(
                    path, "is given for two results; use a different file name for each"
                )
            taken.add(place)


def unused(path: Path) -> Path:
    """The path itself, or else the first of NAME-2, NAME-3 and so on that is not taken."""
    free, copy = path, 1
    while free.exists():
        copy += 1
        free = path.with_stem(f"{path.stem}-{copy}")
    return free


def make_folder(folder: PathLike) -> Path:
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(folder, f"cannot be created as a folder: {error.strerror}") from error
    return Path(folder)
