"""A figure with its uncertainty, and tables of figures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..network._support.units import format_quantity
from ..network._support.wording import on_one_line
from ._fitting.estimate import Estimate

_WITHOUT_PREFIX = ("", "%", "dB", "dB/100 m", "dB/octave")


@dataclass(frozen=True)
class Figure:
    """One number that an analysis found, with its unit and its uncertainty.

    `str()` gives the value as text, such as `101.20 ± 0.40 nH`.

    Attributes:
        title: the name to show to the user, such as `"Loaded Q"`.
        value: a finite number, in `unit`.
        unit: an SI unit without a prefix, or `"dB"`, `"dB/100 m"`, `"dB/octave"` or `"%"`. It is
            empty for a number without a unit.
        uncertainty: half the width of the 95 % interval, in `unit`, or `None` if it is not known.
        digits: the number of significant digits to show when there is no uncertainty.
    """

    title: str
    value: float
    unit: str = ""
    uncertainty: float | None = None
    digits: int = 4
    _estimate: Estimate | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return a dictionary for JSON, with the keys `value`, `uncertainty` and `unit`."""
        return {"value": self.value, "uncertainty": self.uncertainty, "unit": self.unit}

    def __str__(self) -> str:
        if not self.uncertainty:
            return written(self.value, self.unit, self.digits)
        # The value is shown down to the second digit of its uncertainty.
        places = _exponent(self.value) - _exponent(self.uncertainty) + 2
        value = written(self.value, self.unit, min(max(places, 2), max(self.digits + 2, 6)))
        if self.unit in _WITHOUT_PREFIX:
            return f"{value.partition(' ')[0]} ± {written(self.uncertainty, self.unit, 2)}"
        # Both numbers share the larger one's unit, unless the uncertainty would need many zeros.
        larger, text = self.value, value
        if self.uncertainty > abs(self.value):
            larger, text = self.uncertainty, written(self.uncertainty, self.unit, 2)
        number, _, unit = text.partition(" ")
        size = 10.0 ** round(math.log10(larger / float(number)))
        if (width := self.uncertainty / size) >= 0.01:
            decimals = max(1 - _exponent(width), 0)
            return f"{self.value / size:z.{decimals}f} ± {width:.{decimals}f} {unit}"
        if self.unit == "Hz" and self.uncertainty < 1:
            # Next to MHz, mHz is easily misread.
            return f"{value} ± {written(self.uncertainty, '', 2)} Hz"
        return f"{value} ± {written(self.uncertainty, self.unit, 2)}"


@dataclass(frozen=True)
class FigureTable:
    """A table of figures, such as the resonances of an antenna.

    `str()` gives the table as text with aligned columns.

    Attributes:
        title: the title of the table.
        columns: maps the key of each column to its heading, in the order of the columns.
        rows: each row maps column keys to cells. A cell is a `Figure` or plain text. If a cell is
            empty, the row does not have its key.
    """

    title: str
    columns: Mapping[str, str]
    rows: tuple[Mapping[str, Figure | str], ...]

    def text_rows(self) -> list[list[str]]:
        """Return the cells as text, row by row, without headings. An empty cell is a dash."""
        return [[on_one_line(str(row.get(key, "–"))) for key in self.columns] for row in self.rows]

    def to_list(self) -> list[dict[str, Any]]:
        """Return the rows for JSON. A `Figure` is converted with `to_dict`; text is unchanged."""
        return [
            {key: cell if isinstance(cell, str) else cell.to_dict() for key, cell in row.items()}
            for row in self.rows
        ]

    def __str__(self) -> str:
        return "\n".join([self.title, *aligned([list(self.columns.values()), *self.text_rows()])])


def aligned(rows: list[list[str]]) -> list[str]:
    """Indented lines whose columns line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def written(value: float, unit: str, digits: int = 4) -> str:
    """The value as text, with an SI prefix if the unit allows one."""
    if unit not in _WITHOUT_PREFIX:
        return format_quantity(value, unit, digits)
    decimals = min(max(digits - 1 - _exponent(value), 0), 6)
    rounded = round(float(f"{value:.{digits}g}"), decimals) + 0.0
    return f"{rounded:.{decimals if rounded else 0}f} {unit}".strip()


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value else 0
