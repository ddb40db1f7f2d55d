"""Markers, and the searches that place them. A marker reads the nearest measured point."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from ...network import InputError, Network, decibels, format_frequency, impedance, vswr
from ...network._internal import parsed_name
from ...network._support.arrays import RealArray
from ...network._support.validation import real_number
from .traces import Trace, is_reflection

Extreme = Literal["minimum", "maximum"]
Search = Literal["minimum", "maximum", "peak left", "peak right", "dip left", "dip right"]
BandKind = Literal["3 dB", "6 dB", "notch", "VSWR 1.5", "VSWR 2", "VSWR 3"]

BAND_KINDS: dict[BandKind, str] = {
    "3 dB": "3 dB bandwidth and Q",
    "6 dB": "6 dB bandwidth",
    "notch": "Notch, 3 dB above the marker",
    "VSWR 1.5": "VSWR below 1.5",
    "VSWR 2": "VSWR below 2",
    "VSWR 3": "VSWR below 3",
}
# A peak must be this far above the valleys on both sides, so that noise gives no peaks.
_PROMINENCE_DB = 1.0
_COST_OF_TRAVEL = 0.05


@dataclass(frozen=True)
class Marker:
    """A numbered marker. It is at the same frequency on every plot.

    Attributes:
        parameter: The S-parameter that it reads and searches.
        tracking: The search to repeat at every sweep.
        reference: The number of the reference marker, for a delta readout.
        band: The bandwidth to measure around it.
    """

    number: int
    frequency: float
    parameter: str = "S11"
    _: KW_ONLY
    tracking: Extreme | None = None
    reference: int | None = None
    band: BandKind | None = None

    def __post_init__(self) -> None:
        parsed_name(self.parameter)
        if real_number("a marker's frequency", self.frequency) < 0 or self.number < 1:
            raise InputError("a marker needs a number of 1 or more and a frequency of 0 Hz or more")

    @property
    def name(self) -> str:
        return f"M{self.number}"


@dataclass(frozen=True)
class Band:
    """The band around a marker: `low` and `high` in hertz, where the trace crosses `level_db`.

    The edges are interpolated between measured points.
    """

    kind: BandKind
    low: float
    high: float
    level_db: float

    @property
    def width(self) -> float:
        """The bandwidth in hertz."""
        return self.high - self.low

    @property
    def centre(self) -> float:
        """Halfway between the edges. The filter analysis gives their geometric mean instead."""
        return (self.low + self.high) / 2

    @property
    def q(self) -> float | None:
        """The loaded Q for a half-power bandwidth, and otherwise `None`."""
        half_power = self.kind in ("3 dB", "notch") and self.width > 0
        return (self.low * self.high) ** 0.5 / self.width if half_power else None


@dataclass(frozen=True)
class Resonance:
    """The point of best match of a reflection, interpolated between measured points.

    Attributes:
        frequency: The resonant frequency in hertz.
        gamma: The reflection coefficient at that frequency.
        impedance: The impedance in ohms.
        db: The magnitude of the reflection in dB.
        vswr: The VSWR.
        band: The band in which the VSWR is below 2, with `low`, `high` and `width` in hertz. It is
            `None` if the sweep does not show such a band.
    """

    frequency: float
    gamma: complex
    impedance: complex
    db: float
    vswr: float
    band: Band | None


@dataclass(frozen=True)
class Peak:
    """A peak or a dip that `find_peaks` found.

    Attributes:
        frequency: The frequency in hertz.
        db: The magnitude in dB.
    """

    frequency: float
    db: float


def search(trace: Trace, parameter: str, kind: Search, start: float = 0.0) -> float:
    """The frequency of an extreme of the magnitude, or of the next one from `start`."""
    level = decibels(trace.values(parameter))
    if kind in ("minimum", "maximum"):
        return float(trace.f[level.argmin() if kind == "minimum" else level.argmax()])
    shape, side = kind.split()
    found = trace.f[_peak_indices(level if shape == "peak" else -level)]
    here = trace.nearest(start)
    start = start if here is None else float(trace.f[here])
    beyond = found[found > start] if side == "right" else found[found < start][::-1]
    if not beyond.size:
        raise InputError(f"{parameter} has no {shape} to the {side} of {format_frequency(start)}")
    return float(beyond[0])


def find_peaks(network: Network, parameter: str = "S21", *, dips: bool = False) -> list[Peak]:
    """Find the peaks or dips in the magnitude of one S-parameter.

    A peak must be at least 1 dB above the valleys on both sides. Each result is at a measured
    point; there is no interpolation.

    Args:
        network: The measurement.
        parameter: The S-parameter to search.
        dips: Find dips instead of peaks.

    Returns:
        The peaks, highest first, or the dips, deepest first.

    Raises:
        InputError: The parameter was not measured.
    """
    trace = Trace("", network)
    level = decibels(trace.values(parameter))
    peaks = [
        Peak(float(trace.f[i]), float(level[i])) for i in _peak_indices(-level if dips else level)
    ]
    return sorted(peaks, key=lambda peak: peak.db, reverse=not dips)


def _peak_indices(level: RealArray) -> np.ndarray:
    from scipy import signal

    return signal.find_peaks(level, prominence=_PROMINENCE_DB)[0]


def stepped(trace: Trace, frequency: float, steps: int) -> float:
    """The measured frequency that many points further on, stopping at the ends."""
    distinct = trace.remembered("distinct", lambda: np.unique(trace.f))
    here = int(np.abs(distinct - frequency).argmin())
    return float(distinct[min(max(here + steps, 0), len(distinct) - 1)])


def closest_on_plane(trace: Trace, parameter: str, place: complex, near: float | None) -> float:
    """The frequency whose value is closest to `place`.

    If the trace passes there several times, as for a cable, prefer the pass closest to `near`.
    """
    s = trace.values(parameter)
    cost = np.abs(s - place)
    here = None if near is None else trace.nearest(near)
    if here is None:
        return float(trace.f[cost.argmin()])
    padded = np.pad(cost, 1, constant_values=np.inf)
    passes = np.flatnonzero((cost <= padded[:-2]) & (cost <= padded[2:]))
    travelled = np.cumsum(np.abs(np.diff(s, prepend=s[0])))
    detour = _COST_OF_TRAVEL * np.abs(travelled[passes] - travelled[here])
    return float(trace.f[passes[(cost[passes] + detour).argmin()]])


def find_band(trace: Trace, parameter: str, frequency: float, kind: BandKind) -> Band:
    """The band around `frequency`. For a reflection, 3 dB and 6 dB refer to the absorbed
    power.
    """
    here = trace.nearest(frequency)
    if here is None:
        raise InputError("the marker is outside the sweep")
    size = np.abs(trace.values(parameter))
    level, inside_is_below = _band_level(float(size[here]), kind, is_reflection(parameter))
    outside = size > level if inside_is_below else size < level
    if outside[here]:
        raise InputError(f"the VSWR at the marker is above {kind.split()[1]}")
    below, above = np.flatnonzero(outside[:here]), here + np.flatnonzero(outside[here:])
    if not (below.size and above.size):
        raise InputError("the band's edge is outside the sweep")
    if above[0] - below[-1] < 3:
        raise InputError("too few points in the band; sweep a narrower span")

    def crossing(inner: int, outer: int) -> float:
        return float(np.interp(level, *_rising(size[[inner, outer]], trace.f[[inner, outer]])))

    low, high = crossing(below[-1] + 1, below[-1]), crossing(above[0] - 1, above[0])
    return Band(kind, low, high, float(decibels(level)))


def find_resonance(network: Network, parameter: str = "S11") -> Resonance | None:
    """Find the deepest dip in a reflection, such as the resonance of an antenna.

    Returns:
        The `Resonance`, or `None` if the magnitude does not rise by at least 1 dB on both sides of
            its minimum.

    Raises:
        InputError: The parameter was not measured.
    """
    trace = Trace("", network)
    f, first = np.unique(trace.f, return_index=True)
    s = trace.values(parameter)[first]
    level = decibels(s)
    lowest = int(level.argmin())
    if min(level[: lowest + 1].max(), level[lowest:].max()) - level[lowest] < _PROMINENCE_DB:
        return None
    around = slice(lowest - 1, lowest + 2)
    offsets = f[around] - f[lowest]
    # Near a dip Γ moves along a straight line, so |Γ|² is a parabola.
    candidates = np.linspace(offsets[0], offsets[2], 2001)
    best = candidates[_parabola(offsets, np.abs(s[around]) ** 2)(candidates).argmin()]
    gamma = complex(_parabola(offsets, s[around])(best))
    try:
        band = find_band(trace, parameter, f[lowest], "VSWR 2")
    except InputError:
        band = None
    z = complex(impedance(gamma, trace.z0(parameter)))
    frequency = float(f[lowest] + best)
    return Resonance(frequency, gamma, z, float(decibels(gamma)), float(vswr(gamma)), band)


def _band_level(size: float, kind: BandKind, reflection: bool) -> tuple[float, bool]:
    """The magnitude at the band's edges, and whether the magnitude within it is lower."""
    if kind == "notch":
        return size * 2**0.5, True
    if kind.startswith("VSWR"):
        if not reflection:
            raise InputError("a transmission has no VSWR")
        ratio = float(kind.split()[1])
        return (ratio - 1) / (ratio + 1), True
    share = 0.5 if kind == "3 dB" else 0.25
    if not reflection:
        return size * share**0.5, False
    if size >= 1:
        raise InputError("no power is absorbed at the marker")
    return (1 - share * (1 - size**2)) ** 0.5, True


def _rising(x: RealArray, y: RealArray) -> tuple[RealArray, RealArray]:
    return (x, y) if x[0] <= x[1] else (x[::-1], y[::-1])


def _parabola(x: RealArray, y: np.ndarray) -> Callable[..., np.ndarray]:
    return np.polynomial.Polynomial.fit(x, y, 2)
