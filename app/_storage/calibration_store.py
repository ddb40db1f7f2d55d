"""Calibrations kept in the user's folder: drafts, each instrument's last one, and the library."""

import contextlib
import hashlib
import re
import secrets
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ...calibration import Calibration, Procedure
from ...drivers import Identity
from ...network import FileError, VnaBenchError, VnaBenchWarning
from ...network._support.held_files import delete_file
from .output_paths import make_folder, unused
from .user_folder import home

_DRAFTS_KEPT = 20


def new_draft(identity: Identity) -> Path | None:
    """The path for a new draft. Warns and returns `None` if the folder cannot be written."""
    try:
        folder = _folder("drafts")
        for stale in _newest_first(folder, f"{_key(identity)}-*.vcal")[_DRAFTS_KEPT - 1 :]:
            delete_file(stale)
    except (OSError, FileError) as error:
        warnings.warn(
            f"finished steps cannot be saved ({error}); set VNABENCH_HOME to a writable folder",
            VnaBenchWarning,
            stacklevel=3,
        )
        return None
    return folder / f"{_key(identity)}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(3)}.vcal"


def unfinished(identity: Identity) -> Procedure | None:
    """The calibration that was last left unfinished on this instrument."""
    for path in _newest_first(home() / "drafts", f"{_key(identity)}-*.vcal"):
        with contextlib.suppress(VnaBenchError):
            procedure = Procedure.load(path, draft=path)
            if procedure.measured:
                return procedure
    return None


def drop_draft(procedure: Procedure) -> None:
    """Remove a procedure's draft after its result is saved, if it is in our drafts folder."""
    if procedure.draft and procedure.draft.parent == home() / "drafts":
        with contextlib.suppress(OSError):
            delete_file(procedure.draft)


def remember(identity: Identity, calibration: Calibration) -> None:
    """Save an instrument's last correct calibration, to compare the next calibration with."""
    # This file is only for a check, so a failure to save it must not fail the calibration.
    with contextlib.suppress(FileError):
        calibration.save(_folder("last") / f"{_key(identity)}.vcal")


def remembered(identity: Identity) -> Calibration | None:
    try:
        return Calibration.load(home() / "last" / f"{_key(identity)}.vcal")
    except FileError:
        return None


@dataclass(frozen=True)
class LibraryEntry:
    """A file in the library: its calibration, or why it cannot be opened."""

    path: Path
    calibration: Calibration | None
    problem: str = ""


def add_to_library(calibration: Calibration) -> Path:
    """Save under a name that is not taken."""
    title = calibration.name or calibration.method
    date = f"{calibration.created.astimezone():%Y-%m-%d-%H%M%S}"
    stem = f"{date if calibration.age_known else 'imported'}-{_safe_file_stem(title)}"
    path = unused(_folder("calibrations") / f"{stem}.vcal")
    calibration.save(path)
    return path


def library() -> Iterator[LibraryEntry]:
    """The saved calibrations, newest first, each read as it is reached."""
    for path in _newest_first(home() / "calibrations", "*.vcal"):
        try:
            yield LibraryEntry(path, Calibration.load(path))
        except FileError as error:
            yield LibraryEntry(path, None, error.cause)


def _folder(name: str) -> Path:
    return make_folder(home() / name)


def _newest_first(folder: Path, pattern: str) -> list[Path]:
    dated = []
    for path in folder.glob(pattern):
        # Another process may have just removed it.
        with contextlib.suppress(OSError):
            dated.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(dated, reverse=True)]


def _key(identity: Identity) -> str:
    digest = hashlib.sha256(f"{identity}\n{identity.serial}".encode(errors="replace"))
    return f"{_safe_file_stem(identity.model)}-{digest.hexdigest()[:8]}"


def _safe_file_stem(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:40].lower() or "unnamed"
