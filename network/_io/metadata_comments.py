"""The comment lines in which our files say what was measured and what was done to it.

    ! vnabench notes: version 2, 3 more lines, 101 points, end check 0.4471238
    ! vnabench unmeasured: S12 S22 (not measured: any zeros in their place are not data)
    ! vnabench applied: corrected "SOL, kit 85033E"
    ! vnabench caveat: {"kind": "gated", "text": "gated S11 is less accurate near either end"}

Text is stored as an ASCII JSON string, so encodings and line breaks cannot damage it. The line
count reveals a lost line. Any fault makes the reader refuse the file, so that corrected data is
never mistaken for raw data. The optional numbers of points and noise points reveal a truncated
file. The end check, a sum over the last point, reveals a cut inside the last number.

In version 1, a caveat is only its text.
"""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import get_args

import msgspec

from .._caveat import Caveat
from .._errors import FileError, InputError
from .._network import Network, parameter_index, parameter_names
from .._parameter_names import Pairs, pairs_text, parse_pairs
from .._provenance import Acquisition, Applied, Operation
from .._support.atomic_write import PathLike
from .._support.text_files import line_number
from .._support.wording import counted, on_one_line
from .stored_caveat import StoredCaveat
from .version_1 import version_1_acquisition, version_1_caveat

VERSION = 2

_NOTE = re.compile(
    r"vnabench\s+(notes|reference|pairs|unmeasured|applied|caveat|acquisition)\s*:\s*(.*)", re.I
)
_NOTE_LINE = re.compile(rf"![ \t]*({_NOTE.pattern})", re.I)
_MOST_MOVED_NOTES = 100
# In a CSV file each line is one cell, and the length of a cell is limited.
_NAMES_PER_LINE = 2000
_HEADING = re.compile(
    r"version\s+([0-9]{1,9})\b(?:\W+([0-9]{1,9})\s+more\s+lines?)?"
    r"(?:\W+([0-9]{1,9})\s+points?)?(?:\W+([0-9]{1,9})\s+noise\s+points?)?"
    r"(?:\W+end\s+check\s+(-?[0-9]{1,99}[.,][0-9]{1,9}))?",
    re.I,
)
# Other readers act on comments that start with Gamma or Port, as HFSS writes them.
_NEEDS_GUARD = re.compile(r"vnabench|gamma|port\s*imp|\|", re.I)
_GUARD = "| "
_DELETE_NOTES = "delete all its 'vnabench' comment lines to read it without that record"


@dataclass
class Notes:
    """A file's comments, sorted into our own notes and the user's words."""

    line: int | None = None
    points: int = 0
    noise_points: int = 0
    end_check: float | None = None
    open_ended: bool = False
    comments: list[str] = field(default_factory=list)
    reference: list[float] = field(default_factory=list)
    pairs: Pairs = ()
    unmeasured: list[tuple[int, int]] = field(default_factory=list)
    history: list[Applied] = field(default_factory=list)
    caveats: list[Caveat] = field(default_factory=list)
    acquisition: Acquisition | None = None


def comment_lines(
    network: Network, *, with_reference: bool = False, with_counts: bool = False
) -> list[str]:
    """The notes and the network's comments, each a single line that starts with `!`.

    CSV uses `with_reference`, which also writes the number of points. Touchstone uses
    `with_counts`, which writes the numbers of points and noise points.
    """
    notes = []
    unmeasured = parameter_names(~network.measured)
    for start in range(0, len(unmeasured), _NAMES_PER_LINE):
        names = " ".join(unmeasured[start : start + _NAMES_PER_LINE])
        notes.append(f"unmeasured: {names} (not measured: any zeros in their place are not data)")
    notes += [f"applied: {_operation(step)} {json.dumps(step.detail)}" for step in network.history]
    if network.pairs:
        notes.append(f"pairs: {pairs_text(network.pairs)}")
    if with_reference:
        notes.append(f"reference: {' '.join(map(str, network.z0))} ohms")
    for caveat in network.caveats:
        notes.append(f"caveat: {json.dumps(msgspec.to_builtins(StoredCaveat.of(caveat)))}")
    if network.acquisition:
        fields = msgspec.to_builtins(network.acquisition, enc_hook=lambda value: value.tolist())
        notes.append(f"acquisition: {json.dumps(fields)}")
    counts = [counted(len(notes), "more line")]
    if with_reference or with_counts:
        counts.append(counted(network.points, "point"))
    if with_counts and network.noise and network.noise.f.size:
        counts.append(counted(network.noise.f.size, "noise point"))
    if with_reference or with_counts:
        counts.append(f"end check {end_check(network):.7f}")
    notes.insert(0, f"notes: version {VERSION}, {', '.join(counts)}")
    words = [line for comment in network.comments for line in comment.splitlines()]
    return [f"! vnabench {note}" for note in notes] + [f"! {_guarded(line)}" for line in words]


def read_notes(path: PathLike, comments: Iterable[tuple[int, str]]) -> Notes:
    """Sort comments, each given with its line number and without its `!`."""
    notes = Notes()
    found: list[tuple[int, str, str]] = []
    for line, comment in comments:
        if match := _NOTE.fullmatch(comment.strip()):
            found.append((line, match[1].lower(), match[2]))
        elif comment.strip():
            notes.comments.append(comment.strip())
    if not found:
        return notes
    heading = _checked_heading(path, found)
    notes.line = found[0][0]
    notes.points, notes.noise_points = int(heading[3] or 0), int(heading[4] or 0)
    notes.end_check = float(heading[5].replace(",", ".")) if heading[5] else None
    notes.comments = [comment.removeprefix(_GUARD) for comment in notes.comments]
    for line, key, value in found[1:]:
        try:
            _take(notes, key, value, int(heading[1]))
        except (ValueError, RecursionError, OverflowError, msgspec.ValidationError) as error:
            raise _damaged(path, line) from error
    return notes


def notes_among_data(text: str, start: int) -> Iterator[tuple[int, str]]:
    """Our lines that an editor has moved below `start`, ready for `read_notes`."""
    if (start := text.find("!", start)) < 0:
        return
    for match in itertools.islice(_NOTE_LINE.finditer(text, start), _MOST_MOVED_NOTES):
        yield line_number(text, match.start()), match[1]


def end_check(network: Network) -> float:
    """A checksum that changes with the file's last number, in any number format."""
    last = network.s[-1].sum()
    resistance = network.noise.resistance[-1:].sum() if network.noise else 0
    return float(last.real + 2 * last.imag + resistance)


def _operation(step: Applied) -> str:
    if step.operation not in get_args(Operation):
        raise InputError(f"{step.operation!r} is not an operation that a file can record")
    return step.operation


def _guarded(line: str) -> str:
    line = on_one_line(line).strip()
    return _GUARD + line if _NEEDS_GUARD.match(line) else line


def _checked_heading(path: PathLike, found: list[tuple[int, str, str]]) -> re.Match[str]:
    line, key, value = found[0]
    heading = _HEADING.match(value) if key == "notes" else None
    if heading and int(heading[1]) > VERSION:
        raise FileError(
            path,
            f"was written by a newer vnabench (notes of version {heading[1]}), so what was done to "
            f"its data is unknown; update vnabench, or {_DELETE_NOTES}",
            line,
        )
    if not heading or not heading[2] or int(heading[2]) != len(found) - 1:
        raise _damaged(path, line)
    return heading


def _take(notes: Notes, key: str, value: str, version: int) -> None:
    if key == "unmeasured":
        notes.unmeasured += [parameter_index(name) for name in value.partition("(")[0].split()]
    elif key == "pairs":
        notes.pairs = parse_pairs(value)
    elif key == "reference":
        notes.reference = [float(ohms) for ohms in value.lower().removesuffix("ohms").split()]
    elif key == "applied":
        operation, quote, detail = value.partition('"')
        name = msgspec.convert(" ".join(operation.lower().split()), Operation)
        notes.history.append(Applied(name, json.loads(quote + detail)))
    elif key == "caveat" and version < 2:
        notes.caveats.append(version_1_caveat(msgspec.convert(json.loads(value), str)))
    elif key == "caveat":
        notes.caveats.append(msgspec.convert(json.loads(value), StoredCaveat).caveat())
    elif key == "acquisition":
        acquisition = msgspec.convert(json.loads(value), Acquisition)
        notes.acquisition = version_1_acquisition(acquisition) if version < 2 else acquisition
    else:
        raise ValueError("a second heading")


def _damaged(path: PathLike, line: int) -> FileError:
    cause = "the record of what was done to the data is damaged; restore the file, or "
    return FileError(path, cause + _DELETE_NOTES, line)
