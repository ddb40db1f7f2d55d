"""The ``.cal`` files of NanoVNA-Saver and NanoVNA-App: raw standards, but no kit or settings."""

import re
import warnings
from array import array
from collections import deque
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from ...network import Caveat, FileError, InputError, Network, VnaBenchWarning
from ...network._internal import (
    COMPARED_ROWS,
    FORWARD_ONLY,
    as_caveats,
    cut_number_doubts,
    ends_in_number,
    warn_of,
)
from ...network._support.atomic_write import PathLike, write_atomically
from ...network._support.size_limits import LARGEST_NUMBER, MAX_POINTS
from ...network._support.text_files import filled_lines, quoted, read_text
from ...network._support.wording import in_prose
from .._inputs.calibration_inputs import Record, checked_options, method_named
from .._inputs.standard_sweeps import Capture
from .._kits.kit import REFLECTS, Kit, evaluate

_TITLE = "# Calibration data for NanoVNA-Saver"
_COLUMNS = ("Short", "Open", "Load", "Through", "Thrurefl", "Isolation")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_TRANSMISSION_ONLY = [[False, False], [True, False]]
_IDEAL = np.array([-1, 1, 0, 1, 0, 0])
_MOST_BYTES = 64 * 2**20


def read_saver_file(path: PathLike, *, from_nanovna_app: bool = False) -> Record:
    notes, rows, doubts = _parsed(path)
    f, columns = rows[:, 0], rows[:, 1::2] + 1j * rows[:, 2::2]
    # NanoVNA-App always writes 11 columns, with the ideal value for what was not measured.
    unmeasured = (columns == _IDEAL[: columns.shape[1]]).all(axis=0)
    if from_nanovna_app and unmeasured[:3].any():
        names = in_prose(name for name, absent in zip(REFLECTS, unmeasured, strict=False) if absent)
        raise FileError(path, f"has no sweep of the {names}; finish it in NanoVNA-App")
    if columns.shape[1] == 5 and unmeasured[3]:
        columns = columns[:, :3]
    try:
        sweeps = {
            name: Network(f, columns[:, i], comments=notes) for i, name in enumerate(REFLECTS)
        }
        if columns.shape[1] > 3 and columns[:, 3].any():
            sweeps |= _two_port_sweeps(f, columns, notes)
    except InputError as error:
        raise FileError(path, str(error)) from error
    if doubts:
        warn_of(path, doubts)
        caveats = as_caveats(doubts, "file")
        sweeps = {name: one.replace(caveats=one.caveats + caveats) for name, one in sweeps.items()}
    method = method_named("one-path" if "thru" in sweeps else "sol")
    return Record(
        method,
        Kit.preset("ideal"),
        checked_options(method, {}),
        {name: Capture.of(name, sweep) for name, sweep in sweeps.items()},
        created=datetime.fromtimestamp(Path(path).stat().st_mtime, UTC),
        age_known=False,
    )


def write_saver_file(record: Record, path: PathLike) -> None:
    if record.lacks or not all(name in record.captures for name in REFLECTS):
        raise FileError(path, "a NanoVNA-Saver file needs a finished short, open and load")
    if any(step.position for step in record.steps):
        raise FileError(path, "NanoVNA-Saver has no sliding load; save a .vcal file")
    if record.method.name not in ("sol", "one-path", "solt"):
        raise FileError(path, f"NanoVNA-Saver has no {record.method.name}; save a .vcal file")
    if len(record.options.ports) > 2:
        raise FileError(path, "NanoVNA-Saver has at most two ports; save a .vcal file")
    hertz = np.round(record.f).astype(np.int64)
    if not (np.diff(hertz) > 0).all():
        raise FileError(path, "NanoVNA-Saver needs frequencies that rise in whole hertz")
    raw = record.inputs().raw
    columns = [raw[name] for name in REFLECTS]
    if "thru" in raw:
        leakage = raw["isolation"][:, 1, 0] if "isolation" in raw else np.zeros(len(hertz))
        columns += [raw["thru"][:, 1, 0], raw["thru"][:, 0, 0], leakage]
    pairs = np.stack(columns, -1).astype(complex).view(float).tolist()
    heading = " ".join(f"{name}R {name}I" for name in _COLUMNS[: len(columns)])
    losses = _losses(record)
    lines = [_TITLE, *(f"! {' '.join(loss.split())}" for loss in losses), f"# Hz {heading}"]
    lines += [
        f"{f} {' '.join(map(repr, row))}" for f, row in zip(hertz.tolist(), pairs, strict=True)
    ]
    write_atomically(path, "\n".join(lines).encode("ascii", "replace") + b"\n")
    for loss in losses:
        warnings.warn(f"{Path(path).name}: {loss}", VnaBenchWarning, stacklevel=4)


def _losses(record: Record) -> list[str]:
    """Describe the information that this format cannot store."""
    ideal, losses = Kit.preset("ideal"), []
    if any(
        not np.array_equal(evaluate(record.kit, name, record.f), evaluate(ideal, name, record.f))
        for name in (*REFLECTS, "thru")
        if name in record.captures
    ):
        losses.append(
            f"the kit {record.kit.name!r} is not in this file; enter it again after loading"
        )
    if left_out := [n for n in record.captures if n not in (*REFLECTS, "thru", "isolation")]:
        losses.append(f"the format cannot store {', '.join(left_out)}")
    return losses


def _two_port_sweeps(f: np.ndarray, columns: np.ndarray, notes: list[str]) -> dict[str, Network]:
    thru, isolation = np.zeros((2, len(f), 2, 2), complex)
    thru[:, 1, 0], isolation[:, 1, 0] = columns[:, 3], columns[:, -1]
    caveats = []
    if columns.shape[1] == len(_COLUMNS) and columns[:, 4].any():
        thru[:, 0, 0] = columns[:, 4]
    else:
        # A matched port 2 would read as the load did.
        thru[:, 0, 0] = columns[:, 2]
        caveats.append(
            Caveat(
                "the imported file has no S11 of the thru, so port 2 is assumed to be matched",
                "assumed",
            )
        )
    sweeps = {"thru": Network(f, thru, measured=FORWARD_ONLY, comments=notes, caveats=caveats)}
    if isolation.any():
        sweeps["isolation"] = Network(f, isolation, measured=_TRANSMISSION_ONLY, comments=notes)
    return sweeps


def _parsed(path: PathLike) -> tuple[list[str], np.ndarray, list[str]]:
    """The file's notes, its rows, and any doubts about them."""
    text = read_text(path, max_bytes=_MOST_BYTES)
    last_line = text.count("\n") + (not text.endswith("\n"))
    if last_line > MAX_POINTS:
        raise FileError(path, f"is too large: the limit is {MAX_POINTS:,} lines")
    notes: list[str] = []
    values, width, last_row = array("d"), 0, 0
    last_words: deque[str] = deque(maxlen=COMPARED_ROWS + 1)
    for number, _, line in filled_lines(path, text):
        words = line.split(maxsplit=14)
        if words[0].startswith("#"):
            continue
        if words[0].startswith("!"):
            notes.append(line.strip()[1:].strip())
            continue
        if stray := next((word for word in words[:14] if not _NUMBER.fullmatch(word)), None):
            cause = f"{quoted(stray)} is not a number; is this a NanoVNA-Saver calibration?"
            raise FileError(path, cause, number)
        # The heading often names more columns than the rows have, so the rows decide.
        expected = (width,) if width else (7, 11, 13)
        if len(words) not in expected:
            wanted = " or ".join(map(str, expected))
            raise FileError(path, f"has {len(words)} numbers, but a row needs {wanted}", number)
        values.extend(float(word.replace(",", ".")) for word in words)
        width, last_row = len(words), number
        last_words.append(words[-1])
        if not all(abs(value) < LARGEST_NUMBER for value in values[-width:]):
            raise FileError(path, "has a number that is too large", number)
    if not values:
        raise FileError(path, "holds no calibration data")
    open_ended = last_row == last_line and ends_in_number(text)
    doubts = cut_number_doubts(list(last_words)) if open_ended else []
    return notes, np.array(values).reshape(-1, width), doubts
