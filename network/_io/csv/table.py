"""Finding a table in a text: its title, its headings and its rows of numbers."""

import csv
import itertools
import re
from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._errors import FileError
from ..._support.arrays import RealArray
from ..._support.atomic_write import PathLike
from ..._support.size_limits import MAX_HEADER_LINES, MAX_NUMBERS, MAX_POINTS, MAX_PORTS
from ..._support.text_files import filled_lines
from ..checked_network import check_whole
from ..data_formats import UNITS, spelled
from ..metadata_comments import Notes, notes_among_data, read_notes
from ..number_rows import IntArray, too_many_points
from ..truncation import COMPARED_ROWS, cut_number_doubts, ends_in_number
from .columns import is_frequency
from .numbers import NumberCollector, is_number

Line = tuple[int, str]

_DELIMITERS = (";", "\t", ",", "|", " ")
_MOST_COLUMNS = 2 * MAX_PORTS**2 + 1
# A spreadsheet's #N/A or #### means a lost number; it does not start a comment.
_REMARK = re.compile(r"""[\s"]*(?:[!%]|#(?!N/A|NV\b|[A-Z/0]+[!?]|#+[,;\t]\s*[-0-9]))""")
_EMPTY = re.compile(r"""[\s,;|"]*""")
_BEGIN = re.compile(r"""[\s"]*BEGIN(?:\s+\w+)?[\s,;|"]*""", re.IGNORECASE)
_END = re.compile(r"""[\s"]*END[\s,;|"]*""", re.IGNORECASE)
_INDEX_COMMA = re.compile(r"(?<=[0-9]),(?= ?[0-9]+[\])])")


@dataclass(frozen=True)
class Body:
    """Some columns of a table, with each row's line.

    `breaks` has the remarks and repeated headings between rows, each with the row that follows.
    """

    values: RealArray
    lines: IntArray
    breaks: list[tuple[int, Line]]
    doubts: list[str]


class Table:
    """A table in a text. The title and headings are parsed at once. The rows can be read once."""

    def __init__(self, path: PathLike, text: str) -> None:
        lines = ((n, line) for n, _, line in filled_lines(path, text) if not _EMPTY.fullmatch(line))
        above, first, delimiter = _up_to_data(path, lines)
        above, self.heading_line, self.headings, early = _headings(path, above, first, delimiter)
        # Reading cells is slow, so the size is checked from the line count first.
        last_line = text.count("\n") + (not text.endswith("\n"))
        self.most_rows = last_line - first[0] + 1 + len(early)
        if self.most_rows > MAX_POINTS or self.most_rows * len(self.headings) > MAX_NUMBERS:
            raise too_many_points(path)
        words = [(n, _remark(path, (n, line), delimiter)) for n, line in above]
        self.path = path
        self.notes: Notes = read_notes(path, [w for w in words if not _BEGIN.fullmatch(w[1])])
        self.ends_in_delimiter = delimiter != " " and not _cells(path, first, delimiter)[-1]
        self._delimiter = delimiter
        self._open_line = last_line if ends_in_number(text) else None
        needs_end = any(_BEGIN.fullmatch(line) for _, line in above)
        self._rows = _up_to_end(path, itertools.chain(early, [first], lines), needs_end)

    @property
    def title(self) -> str:
        """The text above the headings. It is empty for our own tables, where that text is the
        user's.
        """
        return "" if self.notes.reference else "\n".join(self.notes.comments)

    def read(self, indices: list[int]) -> Body:
        headings, width = self.headings, len(self.headings)
        numbers, lines, breaks = NumberCollector(self.path), array("q"), []
        last_cells: deque[str] = deque(maxlen=COMPARED_ROWS + 1)
        for line, is_remark in self._rows:
            if is_remark or (cells := _cells(self.path, line, self._delimiter))[:width] == headings:
                breaks.append((len(lines), line))
                continue
            if len(cells) < width or any(cells[width:]):
                raise FileError(
                    self.path,
                    f"the row has {len(_trimmed(cells))} cells where {width} are expected; "
                    "correct it or remove it",
                    line[0],
                )
            for index in indices:
                numbers.add(cells[index], line[0])
            lines.append(line[0])
            last_cells.append(cells[-1])
        open_ended = bool(lines and lines[-1] == self._open_line and last_cells[-1])
        check_whole(self.path, self.notes, len(lines), open_ended=open_ended)
        unchecked = open_ended and self.notes.end_check is None
        return Body(
            numbers.values().reshape(-1, len(indices)),
            np.array(lines, np.intp),
            [(row, line) for row, line in breaks if 0 < row < len(lines)],
            cut_number_doubts(list(last_cells)) if unchecked else [],
        )


def _cells(path: PathLike, line: Line, delimiter: str) -> list[str]:
    number, text = line
    if text.count(delimiter) > _MOST_COLUMNS:
        raise FileError(path, f"has too many columns: the limit is {MAX_PORTS} ports", number)
    if '"' not in text:
        cells = text.split(None if delimiter == " " else delimiter)
    else:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise FileError(path, f"the row cannot be split into cells: {error}", number) from error
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((index + 1 for index, cell in enumerate(cells) if cell), default=0)]


def _up_to_data(path: PathLike, lines: Iterator[Line]) -> tuple[list[Line], Line, str]:
    """The lines above the first row of numbers, that row, and what separates its cells."""
    above: list[Line] = []
    for line in itertools.islice(lines, MAX_HEADER_LINES):
        if not _REMARK.match(line[1]):
            shares = {
                d: _share_of_numbers(_cells(path, line, d)) for d in _DELIMITERS if d in line[1]
            }
            if any(shares.values()):
                return above, line, max(shares, key=shares.__getitem__)
        above.append(line)
    raise FileError(path, "holds no rows of numbers; it is neither Touchstone nor a CSV sweep")


def _share_of_numbers(cells: list[str]) -> float:
    """Zero for a row that is not data, such as "Span, 1e6, 2e6"."""
    numbers = [is_number(cell) for cell in cells if cell]
    is_data = sum(numbers) >= 2 and (numbers[0] or sum(numbers) >= 3)
    return sum(numbers) / len(numbers) if is_data and 2 * sum(numbers) >= len(numbers) else 0


def _headings(
    path: PathLike, above: list[Line], first: Line, delimiter: str
) -> tuple[list[Line], int, list[str], list[Line]]:
    """The title's lines, the headings' line and cells, and the damaged rows before `first`."""
    width = len(_trimmed(_cells(path, first, delimiter)))
    for index in reversed(range(len(above))):
        headings = _heading_cells(path, above[index], delimiter, width)
        if not headings:
            continue
        only_units = any(spelled(heading.strip("[()]"), UNITS) for heading in headings)
        if only_units and index and _heading_cells(path, above[index - 1], delimiter, width):
            continue
        title, early = above[:index], []
        for line in above[index + 1 :]:
            (title if _BEGIN.fullmatch(line[1]) or _REMARK.match(line[1]) else early).append(line)
        if early and not re.search("[0-9]", early[0][1]):
            units = _cells(path, early.pop(0), delimiter) + [""] * len(headings)
            headings = [f"{name} {unit}" for name, unit in zip(headings, units, strict=False)]
        return title, above[index][0], headings, early
    if above and not _REMARK.match(above[-1][1]):
        cells = _trimmed(_cells(path, above[-1], delimiter))
        if cells and is_number(cells[0]):
            return above[:-1], above[-1][0], [""] * width, above[-1:]
        if len(cells) == width:
            return above[:-1], above[-1][0], cells, []
    return above, first[0], [""] * width, []


def _heading_cells(path: PathLike, line: Line, delimiter: str, width: int) -> list[str]:
    """The cells of a line that could head `width` columns of a sweep; none for any other."""
    number, text = line
    least = width if _REMARK.match(text) else min(width, 3)
    text = _INDEX_COMMA.sub("_", text).lstrip("!#% ")
    if delimiter == " ":
        text = re.sub(r" (?=[(\[])", "", text)
    elif delimiter not in text:
        # AntScope has semicolons in its headings, and commas in its rows.
        delimiter = ";"
    cells = _trimmed(_cells(path, (number, text), delimiter))
    return cells if len(cells) >= least and any(map(is_frequency, cells)) else []


def _remark(path: PathLike, line: Line, delimiter: str) -> str:
    """A line above the table, without its comment sign or what a spreadsheet has added."""
    text = line[1].strip().rstrip(delimiter)
    cells = _trimmed(_cells(path, line, delimiter))
    if cells and any(notes_among_data(cells[0], 0)):
        text = cells[0]
    elif text.startswith('"'):
        text = delimiter.join(cells)
    return text[1:] if text.startswith(("!", "#", "%")) else text


def _up_to_end(
    path: PathLike, lines: Iterator[Line], needs_end: bool
) -> Iterator[tuple[Line, bool]]:
    """Each line of the table, and whether it is a remark."""
    ended = False
    for line in lines:
        if _REMARK.match(line[1]):
            if any(notes_among_data(line[1], 0)):
                raise FileError(path, "move the 'vnabench' lines back above the headings", line[0])
            yield line, True
            continue
        if ended:
            raise FileError(
                path, "more data follows END; save each channel in its own file", line[0]
            )
        if not (ended := bool(_END.fullmatch(line[1]))):
            yield line, False
    if needs_end and not ended:
        raise FileError(path, "has BEGIN but no END; it was cut short")
