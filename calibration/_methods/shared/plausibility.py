"""Finding where a solution is physically impossible: a match near 1, or a standard with gain."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ....network._support.arrays import BoolArray, RealArray


class Bounds(NamedTuple):
    """Limits of a magnitude.

    Above `impossible` it is wrong. Next to such points, it is also wrong above `doubtful`.
    """

    doubtful: float
    impossible: float


# Correct real calibrations reach a match of 0.68, a reflect of 1.08 and a line of 1.05.
MATCH = Bounds(0.7, 0.95)
REFLECT_GAIN = Bounds(1.1, 1.2)
LINE_GAIN = Bounds(1.05, 1.15)
# Noise gives possible values at some points by chance, but seldom at more than this in a row.
_LONGEST_CHANCE = 4


def impossible_points(magnitudes: Iterable[tuple[RealArray, Bounds]], f: RealArray) -> BoolArray:
    """The bands around the points at which one of the magnitudes is impossible."""
    magnitudes = list(magnitudes)
    core = np.any([~(size <= bounds.impossible) for size, bounds in magnitudes], axis=0)
    if not core.any():
        return np.zeros(len(f), bool)
    doubtful = np.any([~(size <= bounds.doubtful) for size, bounds in magnitudes], axis=0)
    order = np.argsort(f, kind="stable")
    marked = np.empty(len(f), bool)
    marked[order] = band_around(core[order], doubtful[order])
    return marked


def band_around(core: BoolArray, doubtful: BoolArray) -> BoolArray:
    """The runs of ``doubtful`` points, short gaps included, that hold a point of ``core``."""
    runs = without_gaps(doubtful | core)
    number = np.cumsum(np.diff(runs, prepend=False) & runs)
    return runs & np.isin(number, number[core])


def without_gaps(marked: BoolArray) -> BoolArray:
    """Fill short gaps, including a gap at an end of the sweep next to a longer marked run."""
    index, count = np.arange(len(marked)), len(marked)
    before = np.maximum.accumulate(np.where(marked, index, -1))
    after = np.minimum.accumulate(np.where(marked, index, count)[::-1])[::-1]
    short = after - before - 1 <= _LONGEST_CHANCE
    filled = marked | (short & (before >= 0) & (after < count))
    if filled.sum() > 2 * _LONGEST_CHANCE:
        first, last = after[0], before[-1]
        filled[:first] = short[0] and filled[first : first + 2 * _LONGEST_CHANCE].all()
        filled[last + 1 :] = short[-1] and filled[: last + 1][-2 * _LONGEST_CHANCE :].all()
    return filled
