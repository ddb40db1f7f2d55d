"""Preparing repeated sweeps for their mean, so that one wild reading does not spoil it."""

import numpy as np

from .._caveat import Caveat, CaveatKind
from .._frequency.grid import describe_frequencies
from .._frequency.ranges import ranges_of
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.wording import counted

# A wild reading is this many times further out than the scatter around it. Noise never is.
_WILD = 10
# Parts of the largest value. Less does no harm; more is needed where nothing confirms the odd one.
_HARMLESS = 0.002
_GROSS = 0.05
_WINDOW = np.arange(-4, 5)
_FEWEST_POINTS = 5


def without_wild_points(sweeps: ComplexArray) -> tuple[ComplexArray, BoolArray, BoolArray]:
    """Sweeps shaped (repeats, points, ...), each wild reading replaced by the mean of the others.

    Also the points where that was done, and those where the sweeps disagree wildly and nothing
    shows which is right. A sweep that differs over many points has moved, and is left as it is.
    """
    count, points = sweeps.shape[:2]
    mended, disputed = np.zeros(points, bool), np.zeros(points, bool)
    if count < 2:
        return sweeps, mended, disputed
    values = np.ascontiguousarray(sweeps, complex).reshape(count, points, -1)
    # The larger of the real and the imaginary part serves as a size, and is far cheaper.
    parts = values.view(float)
    centre, spread, lowest = parts.sum(axis=0), parts.max(axis=0), parts.min(axis=0)
    # The arrays are reused, as fresh memory costs more than this arithmetic.
    centre /= count
    spread -= centre
    np.maximum(spread, np.subtract(centre, lowest, out=lowest), out=spread)
    mean, scale = centre.view(complex), max(centre.max(), -centre.min())
    if spread.max() <= _HARMLESS * scale:
        return sweeps, mended, disputed
    point, entry = _spikes(np.maximum(spread[:, ::2], spread[:, 1::2]), scale)
    if not len(point):
        return sweeps, mended, disputed
    readings, each = values[:, point, entry], np.arange(len(point))
    # Two sweeps cannot outvote each other, so the neighbouring points decide.
    expected = mean[point, entry] if count > 2 else _between_neighbours(mean, point, entry)
    odd = np.abs(readings - expected).argmax(axis=0)
    others = (readings.sum(axis=0) - readings[odd, each]) / (count - 1)
    gaps = np.abs(readings - others)
    gap = gaps[odd, each]
    gaps[odd, each] = 0
    clear = gap > (_WILD * gaps.max(axis=0) if count > 2 else 3 * np.abs(others - expected))
    if count == 2:
        # Where the trace itself moves that far between points, its neighbours show nothing.
        clear &= gap > 2 * _step_beside(mean, point, entry)
    mended[point[clear]] = True
    disputed[point[~clear & (gap > _GROSS * scale) & (points >= _FEWEST_POINTS)]] = True
    values = values.copy()
    values[odd[clear], point[clear], entry[clear]] = others[clear]
    return values.reshape(sweeps.shape), mended, disputed


def wild_point_caveats(
    f: RealArray, mended: BoolArray, disputed: BoolArray, kind: CaveatKind
) -> tuple[Caveat, ...]:
    """What to say of the result of ``without_wild_points``. A mended point is sound again."""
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
    # This first sieve leaves few points for the costly median.
    padded = np.pad(scatter, ((2, 2), (0, 0)), "reflect")
    floor = np.maximum(3 * np.minimum(padded[:-4], padded[4:]), _HARMLESS * scale)
    point, entry = np.divmod(np.flatnonzero(scatter > floor), scatter.shape[1])
    last = len(scatter) - 1
    around = last - np.abs(last - np.abs(point[:, None] + _WINDOW))
    median = np.sort(scatter[around, entry[:, None]])[:, len(_WINDOW) // 2]
    spike = scatter[point, entry] > _WILD * median
    return point[spike], entry[spike]


def _step_beside(mean: ComplexArray, point: np.ndarray, entry: np.ndarray) -> RealArray:
    """How far the trace moves from one point to the next, on the calmer side of each point."""
    last = len(mean) - 1
    beside = (last - np.abs(last - np.abs(point + np.array([[-2], [-1], [1], [2]])))).clip(0)
    far_below, below, above, far_above = mean[beside, entry]
    return np.minimum(np.abs(below - far_below), np.abs(above - far_above))


def _between_neighbours(mean: ComplexArray, point: np.ndarray, entry: np.ndarray) -> ComplexArray:
    """At an end of the sweep there is one neighbour, which then counts twice."""
    last = len(mean) - 1
    below, above = np.abs(point - 1).clip(max=last), (last - np.abs(last - point - 1)).clip(0)
    return (mean[below, entry] + mean[above, entry]) / 2
