"""Removes outliers from repeated sweeps before they are averaged."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from .._caveat import Caveat, CaveatKind
from .._frequency.grid import describe_frequencies
from .._frequency.ranges import ranges_of
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.wording import counted

# An outlier deviates this many times more than the scatter around it. Noise never does.
_OUTLIER_RATIO = 10
# Fractions of the largest value. A deviation below the first is ignored. A deviation must exceed
# the second if there is no other evidence that the reading is an outlier.
_HARMLESS = 0.002
_GROSS = 0.05
_WINDOW = np.arange(-4, 5)
_FEWEST_POINTS = 5

_Sweeps = TypeVar("_Sweeps", ComplexArray, Sequence[ComplexArray])


def without_wild_points(sweeps: _Sweeps) -> tuple[_Sweeps | ComplexArray, BoolArray, BoolArray]:
    """Replace each outlier in sweeps, each shaped (points, ...), by the mean of the others.

    Returns the sweeps, a mask of the repaired points, and a mask of the points where the sweeps
    disagree strongly but the correct one is unknown. A sweep that differs over many points shows a
    real change, so it is not altered.
    """
    count, points = len(sweeps), len(sweeps[0])
    mended, disputed = np.zeros(points, bool), np.zeros(points, bool)
    if count < 2:
        return sweeps, mended, disputed
    rows = [np.ascontiguousarray(each, complex).reshape(points, -1) for each in sweeps]
    # The larger of the real and imaginary parts is much cheaper to compute than the magnitude.
    first, second, *rest = (each.view(float) for each in rows)
    centre, spread, lowest = first + second, np.maximum(first, second), np.minimum(first, second)
    # The arrays are reused, as fresh memory costs more than this arithmetic.
    for parts in rest:
        centre += parts
        np.maximum(spread, parts, out=spread)
        np.minimum(lowest, parts, out=lowest)
    centre /= count
    spread -= centre
    np.maximum(spread, np.subtract(centre, lowest, out=lowest), out=spread)
    mean, scale = centre.view(complex), max(centre.max(), -centre.min())
    if spread.max() <= _HARMLESS * scale:
        return sweeps, mended, disputed
    point, entry = _spikes(np.maximum(spread[:, ::2], spread[:, 1::2]), scale)
    if not len(point):
        return sweeps, mended, disputed
    values = np.array(rows)
    readings, each = values[:, point, entry], np.arange(len(point))
    # Two sweeps give no majority, so the neighbouring points decide.
    expected = mean[point, entry] if count > 2 else _between_neighbours(mean, point, entry)
    odd = np.abs(readings - expected).argmax(axis=0)
    others = (readings.sum(axis=0) - readings[odd, each]) / (count - 1)
    gaps = np.abs(readings - others)
    gap = gaps[odd, each]
    gaps[odd, each] = 0
    clear = gap > (
        _OUTLIER_RATIO * gaps.max(axis=0) if count > 2 else 3 * np.abs(others - expected)
    )
    if count == 2:
        # If the trace itself changes that much between points, the neighbours are no evidence.
        clear &= gap > 2 * _step_beside(mean, point, entry)
    mended[point[clear]] = True
    disputed[point[~clear & (gap > _GROSS * scale) & (points >= _FEWEST_POINTS)]] = True
    values[odd[clear], point[clear], entry[clear]] = others[clear]
    return values.reshape(count, *sweeps[0].shape), mended, disputed


def wild_point_caveats(
    f: RealArray, mended: BoolArray, disputed: BoolArray, kind: CaveatKind
) -> tuple[Caveat, ...]:
    """The caveats for the result of `without_wild_points`. Repaired points are valid data."""
    caveats = []
    if mended.any():
        text = (
            f"left out {counted(int(mended.sum()), 'wild reading')} "
            f"{describe_frequencies(f, mended)}, where one of the repeated sweeps was far from "
            "the others"
        )
        caveats.append(Caveat(text, kind))
    if disputed.any():
        text = f"the repeated sweeps disagree {describe_frequencies(f, disputed)}; measure again"
        caveats.append(Caveat(text, kind, ranges_of(f, disputed)))
    return tuple(caveats)


def _spikes(scatter: RealArray, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """The points and entries where the scatter is far above that of the neighbouring points."""
    if len(scatter) < _FEWEST_POINTS:
        point, entry = np.nonzero(scatter > _GROSS * scale)
        return point, entry
    # This first test leaves few points for the slow median.
    padded = np.concatenate([scatter[2:0:-1], scatter, scatter[-2:-4:-1]])
    floor = np.maximum(3 * np.minimum(padded[:-4], padded[4:]), _HARMLESS * scale)
    point, entry = np.divmod(np.flatnonzero(scatter > floor), scatter.shape[1])
    last = len(scatter) - 1
    around = last - np.abs(last - np.abs(point[:, None] + _WINDOW))
    median = np.sort(scatter[around, entry[:, None]])[:, len(_WINDOW) // 2]
    spike = scatter[point, entry] > _OUTLIER_RATIO * median
    return point[spike], entry[spike]


def _step_beside(mean: ComplexArray, point: np.ndarray, entry: np.ndarray) -> RealArray:
    """The change of the trace from one point to the next, on the smoother side of each point."""
    last = len(mean) - 1
    beside = (last - np.abs(last - np.abs(point + np.array([[-2], [-1], [1], [2]])))).clip(0)
    far_below, below, above, far_above = mean[beside, entry]
    return np.minimum(np.abs(below - far_below), np.abs(above - far_above))


def _between_neighbours(mean: ComplexArray, point: np.ndarray, entry: np.ndarray) -> ComplexArray:
    """The mean of both neighbours. At an end of the sweep, the only neighbour counts twice."""
    last = len(mean) - 1
    below, above = np.abs(point - 1).clip(max=last), (last - np.abs(last - point - 1)).clip(0)
    return (mean[below, entry] + mean[above, entry]) / 2
