"""What a canvas draws: a frame that seldom changes, and the curves and flags of one sweep."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from PyQt6.QtCore import Qt

from .....network._support.arrays import ComplexArray, RealArray
from ...._plotting.annotations import Overlay
from ...._plotting.bands import BandPreset
from ...._plotting.palette import Palette
from ...._plotting.scale import Range
from ...._plotting.views import Curve

# What can be dragged: a marker by its number, the time-domain cursor, or a side of the gate.
Handle = int | Literal["cursor", "start", "stop"]


class Key(NamedTuple):
    """An entry of the legend. Without a `style` it has text but no line."""

    text: str
    colour: str
    style: Qt.PenStyle | None = None


class LimitStroke(NamedTuple):
    """A limit line, shaded on its forbidden side."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    upper: bool
    colour: str


@dataclass(frozen=True, kw_only=True)
class Frame:
    """Everything behind the curves. It is painted again only when it compares unequal."""

    colours: Palette
    chart: Literal["axes", "smith", "polar"] = "axes"
    x_range: Range = (0.0, 1.0)
    y_range: Range = (0.0, 1.0)
    units: tuple[str, str] = ("", "")
    log: bool = False
    labelled: bool = True
    grid: str = "impedance"
    z0: float | None = 50.0
    radius: float = 1.0
    vswr_circles: tuple[float, ...] = ()
    guides: tuple[tuple[float, str], ...] = ()
    bands: tuple[BandPreset, ...] = ()
    limit_strokes: tuple[LimitStroke, ...] = ()
    spoiled: tuple[Range, ...] = ()
    legend: tuple[Key, ...] = ()
    badges: tuple[Key, ...] = ()
    footnote: str = ""
    message: str = ""

    @property
    def is_round(self) -> bool:
        return self.chart != "axes"


class Stroke(NamedTuple):
    curve: Curve
    colour: str
    style: Qt.PenStyle


class Flag(NamedTuple):
    """A dot on a curve; with `text`, also a tag to drag it by."""

    handle: Handle
    x: float
    y: float
    colour: str
    text: str = ""
    active: bool = False
    ellipse: ComplexArray | None = None


class Bracket(NamedTuple):
    """A bandwidth, drawn at the level of its edges."""

    low: float
    high: float
    level: float
    colour: str


class GateSpan(NamedTuple):
    """The gate on the horizontal axis; what it removes is shaded."""

    start: float
    stop: float
    reject: bool


@dataclass(frozen=True, eq=False)
class Picture:
    frame: Frame
    strokes: list[Stroke] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    brackets: list[Bracket] = field(default_factory=list)
    gate_span: GateSpan | None = None
    doubts: list[str] = field(default_factory=list)
    analysis: Overlay = field(default_factory=Overlay)


class Plotted(NamedTuple):
    """The numbers handed to the screen for one curve, in the units of its axes."""

    label: str
    parameter: str
    name: str
    x: RealArray
    y: RealArray
    band: tuple[RealArray, RealArray] | None
    colour: str

    @property
    def gamma(self) -> ComplexArray:
        """The points of a Smith or polar chart."""
        return self.x + 1j * self.y
