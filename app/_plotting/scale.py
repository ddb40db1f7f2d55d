"""Round ticks, their labels, and a scale that stays stable from sweep to sweep."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...network._support.arrays import RealArray
from ...network._support.units import format_quantity

Range = tuple[float, float]

_PREFIXED_UNITS = ("Hz", "s", "Ω", "m", "S", "H", "F")
_SMALLEST_SPANS = {
    "dB": 1.0,
    "°": 2.0,
    "s": 1e-11,
    "Ω": 0.02,
    "S": 1e-5,
    "H": 1e-10,
    "F": 1e-13,
    "": 0.05,
}
_DEEPEST_DB = 110.0
_LEAST_FILL = 0.35


class Scaling(NamedTuple):
    """How a view chooses its vertical range.

    Attributes:
        fixed: A range that does not depend on the data.
        floor: The lowest possible value of the quantity. The axis starts there.
        ceiling: A function of the lowest value that gives the highest value worth showing.
        outlier_percent: The percentage of points that may be off the plot, so that poles and noise
            do not flatten the trace. A peak that the sweep resolves stays on the plot.
    """

    fixed: Range | None = None
    floor: float | None = None
    ceiling: Callable[[float], float] | None = None
    outlier_percent: float = 0


def round_step(least: float, unit: str = "") -> float:
    """The smallest round number that is at least `least`."""
    if unit == "°" and 10 < least <= 360:
        return next(step for step in (15, 30, 45, 90, 180, 360) if step >= least)
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least * (1 - 1e-9))


def ticks(span: Range, most: float, unit: str, *, log: bool = False) -> list[tuple[float, str]]:
    """About `most` round values with their labels; a bare grid line has an empty one."""
    low, high = span
    if log and high > 8 * low:
        return _log_ticks(span, most, unit)
    step = round_step((high - low) / max(most, 2), unit)
    # One label alone would give no scale.
    while (
        len(counts := range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)) < 2
    ):
        step = round_step(step / 2.6, unit)
    size, suffix = common_prefix(max(abs(low), abs(high)), unit)
    decimals = max(0, -math.floor(math.log10(step / size) + 1e-6))
    return [(n * step, minus(f"{n * step / size:.{decimals}f}{suffix}")) for n in counts]


def minus(text: str) -> str:
    """Numbers with a true minus sign."""
    return text.replace("-", "−")


def frequency_span(grids: Iterable[RealArray], *, log: bool = False) -> Range:
    """From the lowest to the highest frequency, with some room around a single one."""
    usable = [grid[grid > 0] if log else grid for grid in grids]
    low = min((float(grid.min()) for grid in usable if grid.size), default=1.0)
    high = max((float(grid.max()) for grid in usable if grid.size), default=1.0)
    return (low, high) if high > low else (low * 0.99, high * 1.01 or 1.0)


def is_logarithmic(f: RealArray) -> bool:
    """Whether the frequencies are log-spaced, over a span wide enough for a log axis."""
    if len(f) < 4 or f[0] <= 0 or f[-1] < 4 * f[0]:
        return False
    middle = len(f) // 2
    expected = f[0] * (f[-1] / f[0]) ** (middle / (len(f) - 1))
    return bool(abs(f[middle] / expected - 1) < 0.02)


def autoscale(
    scaling: Scaling,
    unit: str,
    arrays: Sequence[RealArray],
    *,
    include: Sequence[float] = (),
    current: Range | None = None,
    grow_only: bool = False,
) -> Range:
    """A round range for the values. `current` stays while they fit it and fill enough of it."""
    if scaling.fixed:
        return scaling.fixed
    low, high = _extent(scaling, unit, arrays)
    low, high = min([low, *include]), max([high, *include])
    smallest = _SMALLEST_SPANS.get(unit, _SMALLEST_SPANS[""])
    margin = max(0.04 * (high - low), (smallest - (high - low)) / 2, 1e-9 * abs(high))
    step = round_step((high - low + 2 * margin) / 10, unit)
    bottom, top = math.floor((low - margin) / step) * step, math.ceil((high + margin) / step) * step
    if scaling.floor is not None:
        bottom = scaling.floor
    if unit == "dB" and high <= 0 < top:
        top = min(top, step / 2)
    if current is None:
        return bottom, top
    if current[0] <= low and high <= current[1]:
        roomy = top - bottom < _LEAST_FILL * (current[1] - current[0])
        return (bottom, top) if roomy and not grow_only else current
    # Keep the other end of the range, or two alternating extremes would move the scale for ever.
    joined = min(bottom, current[0]), max(top, current[1])
    keep = grow_only or top - bottom > 0.6 * (joined[1] - joined[0])
    return joined if keep else (bottom, top)


def thinned(x: RealArray, y: RealArray, columns: int, *, log: bool) -> tuple[RealArray, RealArray]:
    """The lowest and the highest point of each column, so that no spike is lost, and both ends.

    The points are taken in blocks of equal count. A block that is much wider than a column, as in
    an uneven sweep, or that has a gap in it, is kept whole.
    """
    size = max(len(x) // columns, 1)
    starts = np.arange(0, len(x) - size + 1, size)
    covered = len(starts) * size
    blocks = y[:covered].reshape(-1, size)
    lowest, highest = starts + blocks.argmin(axis=1), starts + blocks.argmax(axis=1)
    edges = x[np.append(starts, covered - 1)]
    edges = np.log(np.maximum(edges, 1e-30)) if log else edges
    # On a logarithmic axis a point at 0 Hz lies far outside, and must not widen the columns.
    column = (edges[-1] - edges[1]) / columns
    whole = (np.diff(edges) > 1.5 * column) | np.isnan(y[lowest])
    inside = (starts[whole, None] + np.arange(size)).ravel()
    rest = np.arange(min(covered, len(x) - 1), len(x))
    indices = np.sort(np.concatenate(([0], lowest[~whole], highest[~whole], inside, rest)))
    return x[indices], y[indices]


def envelope(
    x: RealArray, lower: RealArray, upper: RealArray, columns: int, *, log: bool
) -> tuple[RealArray, RealArray, RealArray]:
    """A band in about `columns` steps, each as wide as the widest of its points."""
    if len(x) <= 2 * columns:
        return x, lower, upper
    starts = np.union1d(_column_starts(x, columns, log), [len(x) - 1])
    return x[starts], np.minimum.reduceat(lower, starts), np.maximum.reduceat(upper, starts)


def _column_starts(x: RealArray, columns: int, log: bool) -> np.ndarray:
    space = np.geomspace if log and x[0] > 0 else np.linspace
    return np.unique(x.searchsorted(space(x[0], x[-1], columns, endpoint=False)))


def _extent(scaling: Scaling, unit: str, arrays: Sequence[RealArray]) -> Range:
    extents = [_extent_of(values, scaling.outlier_percent) for values in arrays]
    low = min((extent[0] for extent in extents if extent), default=None)
    high = max((extent[1] for extent in extents if extent), default=None)
    if low is None or high is None:
        low = scaling.floor or 0.0
        return low, scaling.ceiling(low) if scaling.ceiling else low + 1
    high = min(high, scaling.ceiling(low)) if scaling.ceiling else high
    low = low if scaling.floor is None else scaling.floor
    return (max(low, high - _DEEPEST_DB), high) if unit == "dB" else (low, high)


def _extent_of(values: RealArray, spiky: float) -> Range | None:
    if not values.size:
        return None
    low, high = float(values.min()), float(values.max())
    if not math.isfinite(high - low):
        return _extent_of(values[np.isfinite(values)], spiky)
    if spiky:
        lower, upper = np.percentile(values[:: len(values) // 1000 + 1], [spiky, 100 - spiky])
        if not _is_a_true_peak(-values):
            low = max(low, float(2 * lower - upper))
        if not _is_a_true_peak(values):
            high = min(high, float(2 * upper - lower))
    return low, high


def _is_a_true_peak(values: RealArray) -> bool:
    """Whether the highest value has flanks on both sides, unlike a pole or a spike of noise."""
    top = int(values.argmax())
    around = values[max(top - 2, 0) : top + 3]
    if len(around) < 5 or (around <= 0).any():
        return False
    return bool(
        (np.diff(around) * (1, 1, -1, -1) >= 0).all() and around[1:4:2].max() > around[2] / 5
    )


def common_prefix(largest: float, unit: str) -> tuple[float, str]:
    if unit not in _PREFIXED_UNITS:
        return 1.0, unit if unit == "°" else f" {unit}".rstrip()
    largest = largest or 1.0
    number, prefixed = format_quantity(largest, unit, 6).split()
    return 10.0 ** round(math.log10(largest / float(number))), f" {prefixed}"


def _log_ticks(span: Range, most: float, unit: str) -> list[tuple[float, str]]:
    low, high = math.log10(span[0]), math.log10(span[1])
    labelled = (1, 2, 5) if 3.4 * (high - low) <= most or high - low < 1.5 else (1,)
    every = math.ceil((high - low) / max(most, 2))
    return [
        (value, format_quantity(value, unit) if digit in labelled and power % every == 0 else "")
        for power in range(math.floor(low), math.floor(high) + 1)
        for digit in range(1, 10)
        if span[0] * (1 - 1e-9) <= (value := digit * 10.0**power) <= span[1] * (1 + 1e-9)
    ]
