"""How the plots are set up, and its stored form."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from ....network import InputError
from ....network._internal import parsed_name
from ..._plotting.markers import Marker
from ..._plotting.readouts import MARKER_COLUMNS, USUAL_COLUMNS
from ..._plotting.scale import Range
from ..._plotting.tdr import TimeSettings
from ..._plotting.views import VIEWS, Selection

STATE_VERSION = 2
MOST_TILES = 12
MOST_MARKERS = 16

Direction = Literal["right", "down"]

_WIDEST = 1e15


@dataclass(frozen=True)
class TileSettings:
    """One plot. Where a range or `log` is `None`, the data decides.

    On a round chart the two ranges are the square that must be in sight. `cursor` is the place
    read on the time-domain view, in seconds; `None` follows the strongest echo.
    """

    view: str = "db"
    parameters: Selection = "all"
    x_range: Range | None = None
    y_range: Range | None = None
    log: bool | None = None
    grid: Literal["impedance", "admittance", "both"] = "impedance"
    vswr_marks: tuple[float, ...] = ()
    time: TimeSettings = field(default_factory=TimeSettings)
    cursor: float | None = None

    def __post_init__(self) -> None:
        if self.view not in VIEWS:
            raise InputError(f"there is no view {self.view!r}; use {', '.join(VIEWS)}")
        for name in self.parameters if isinstance(self.parameters, tuple) else ():
            parsed_name(name)
        if not all(span is None or is_drawable(span) for span in (self.x_range, self.y_range)):
            raise InputError("a scale must run from a lower number to a clearly higher one")
        if not all(1 < ratio < _WIDEST for ratio in self.vswr_marks):
            raise InputError("a VSWR circle or line must be above 1")
        if self.cursor is not None and not abs(self.cursor) < _WIDEST:
            raise InputError("the cursor must be at a finite time")


@dataclass(frozen=True)
class Layout:
    """One tile, or several layouts side by side or stacked, with the share of each."""

    tile: TileSettings | None = None
    direction: Direction = "right"
    parts: tuple["Layout", ...] = ()
    shares: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if (self.tile is None) == (not self.parts) or len(self.shares) != len(self.parts):
            raise InputError("a layout is one tile, or parts with a share for each")
        if not all(0 <= share <= 100_000 for share in self.shares) or self.count > MOST_TILES:
            raise InputError(f"a layout has shares up to 100000, and at most {MOST_TILES} tiles")

    @property
    def count(self) -> int:
        return sum(part.count for part in self.parts) or 1


@dataclass(frozen=True, kw_only=True)
class AreaState:
    """`automatic` is true while the tiles are the ones that suit the data, not the user's own."""

    version: int
    layout: Layout
    automatic: bool = False
    maximised: int | None = None
    markers: tuple[Marker, ...] = ()
    active_marker: int | None = None
    uncertainty: bool = True
    columns: tuple[str, ...] = USUAL_COLUMNS

    def __post_init__(self) -> None:
        numbers = [marker.number for marker in self.markers]
        if len(set(numbers)) < len(numbers) or max(numbers, default=0) > MOST_MARKERS:
            raise InputError(f"markers need different numbers, up to {MOST_MARKERS}")
        if unknown := set(self.columns) - MARKER_COLUMNS.keys():
            raise InputError(f"there is no marker column {min(unknown)!r}")
        if self.maximised is not None and not 0 <= self.maximised < self.layout.count:
            raise InputError("the maximised tile is not in the layout")

    def to_dict(self) -> dict[str, Any]:
        return json.loads(json.dumps(asdict(self)))

    @classmethod
    def from_dict(cls, stored: object) -> "AreaState":
        import msgspec

        if isinstance(stored, dict) and stored.get("version") not in (1, STATE_VERSION):
            raise InputError(
                f"the saved plots have version {stored.get('version')!r}, but this vnabench reads "
                f"only up to version {STATE_VERSION}"
            )
        try:
            return msgspec.convert(_with_vswr_marks(stored), cls)
        except (msgspec.ValidationError, RecursionError, OverflowError, UnicodeError) as error:
            raise InputError(f"the saved plots are damaged: {error}") from error


def _with_vswr_marks(stored: object) -> object:
    """In version 1 a tile had one VSWR circle, or none."""
    if isinstance(stored, list):
        return [_with_vswr_marks(each) for each in stored]
    if not isinstance(stored, dict):
        return stored
    circle = stored.get("vswr_circle")
    marks = {} if circle is None else {"vswr_marks": [circle]}
    return marks | {key: _with_vswr_marks(value) for key, value in stored.items()}


def is_drawable(span: Range) -> bool:
    """Whether floating-point numbers can tell the pixels of this range apart."""
    size = max(abs(span[0]), abs(span[1]))
    width = span[1] - span[0]
    return math.isfinite(width) and size < _WIDEST and width > max(1e-10 * size, 1 / _WIDEST)
