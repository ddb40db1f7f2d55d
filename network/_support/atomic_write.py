"""Writing a file so that a crash leaves the old one or the new one, whole."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .._errors import FileError, not_a_file
from .file_names import require_possible_name
from .held_files import delete_file, replace_file

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """A binary stream whose content replaces ``path`` once the block ends without an error."""
    check_writable(path)
    # Resolving keeps a symbolic link a link, and puts the draft on the target's own disk.
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".vnabench-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        try:
            replace_file(draft, target)
        except PermissionError as error:
            raise FileError(
                path,
                "cannot be written: another program has it open, or it is protected; close it "
                "in that program, or give another name",
            ) from error
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            delete_file(draft)


def write_atomically(path: PathLike, content: bytes | str) -> None:
    """Replace ``path`` with ``content``; text is stored as UTF-8."""
    with atomic_writer(path) as stream:
        stream.write(content.encode(errors="replace") if isinstance(content, str) else content)


def check_writable(path: PathLike) -> None:
    """Refuse a destination that is bound to fail, so that no long measurement precedes it."""
    require_possible_name(path)
    target = Path(os.path.realpath(path))
    try:
        if target.exists() and not target.is_file():
            raise not_a_file(path, is_folder=target.is_dir())
        if not target.parent.is_dir():
            raise FileError(path, f"cannot be written: there is no folder {Path(path).parent}")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise FileError(path, "cannot be written: permission denied")
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from error
