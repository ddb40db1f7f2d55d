"""Numbers as spreadsheets write them: with either decimal mark, and perhaps grouped thousands."""

import re
from array import array

import numpy as np

from ..._errors import FileError
from ..._support.arrays import RealArray
from ..._support.atomic_write import PathLike
from ..._support.text_files import quoted

_PLAIN = re.compile(
    r"[+-]?(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+)(?:e[+-]?[0-9]+)?|-inf(?:inity)?", re.IGNORECASE
)
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def is_number(cell: str) -> bool:
    cell = cell.replace("−", "-")
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


class NumberCollector:
    """Collects a file's cells one by one. The other cells determine what `1,500` means."""

    def __init__(self, path: PathLike) -> None:
        self._path = path
        self._values = array("d")
        self._decimal_marks: set[str] = set()
        self._group_marks: set[str] = set()
        self._ambiguous = {".": array("q"), ",": array("q")}
        self._first_ambiguous: dict[str, tuple[str, int]] = {}

    def add(self, cell: str, line: int) -> None:
        digits = cell.replace("−", "-")
        if match := _EITHER.fullmatch(digits):
            self._ambiguous[match[1]].append(len(self._values))
            self._first_ambiguous.setdefault(match[1], (cell, line))
        elif match := _PLAIN.fullmatch(digits):
            self._note_decimal_mark(match[1] or match[2], cell, line)
        elif match := _GROUPED.fullmatch(digits):
            self._group_marks.add(match[1])
            self._note_decimal_mark(match[2], cell, line)
            digits = digits.replace(match[1], "")
        else:
            cause = f"{quoted(cell)} is not a number" if cell else "a cell is empty"
            raise FileError(self._path, f"{cause}; correct the row or remove it", line)
        self._values.append(float(digits.replace(",", ".")))

    def values(self) -> RealArray:
        values = np.frombuffer(self._values)
        for mark, (cell, line) in self._first_ambiguous.items():
            groups = mark in self._group_marks
            decimal = mark in (self._decimal_marks or (set() if groups else {"."}))
            if groups == decimal:
                raise FileError(
                    self._path,
                    f"the mark in {quoted(cell)} could stand for decimals or thousands; save the "
                    "numbers without a thousands separator, and with one decimal mark",
                    line,
                )
            if groups:
                where = np.frombuffer(self._ambiguous[mark], np.int64)
                values[where] = np.round(values[where] * 1000)
        return values

    def _note_decimal_mark(self, mark: str | None, cell: str, line: int) -> None:
        if mark and mark not in self._decimal_marks:
            if self._decimal_marks:
                cause = f"{quoted(cell)} has a different decimal mark from the numbers before it"
                raise FileError(self._path, f"{cause}; use the same mark throughout", line)
            self._decimal_marks.add(mark)
