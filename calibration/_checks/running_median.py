"""The median of each point's neighbourhood, which smooths a trace and ignores stray points."""

import numpy as np

from ...network._support.arrays import RealArray

# ``running_median`` is written for three groups of three points.
NEIGHBOURS = 9


def running_median(values: RealArray) -> RealArray:
    """The median of the nine points around each one. The ends are mirrored; NaN counts as largest.

    Sort three groups of three points. The median of all nine is then the middle one of these: the
    largest minimum, the middle median and the smallest maximum. Neighbouring points share their
    groups, so this is ten times as fast as sorting each neighbourhood.
    """
    reach = NEIGHBOURS // 2
    if len(values) < reach:
        padded = np.pad(values, reach, "symmetric")
    else:
        padded = np.concatenate([values[:reach][::-1], values, values[-reach:][::-1]])
    first, second, third = padded[:-2], padded[1:-1], padded[2:]
    # fmin passes over a NaN and maximum keeps it, so it is sorted last.
    lower, upper = np.fmin(first, second), np.maximum(first, second)
    low, high = np.fmin(lower, third), np.maximum(upper, third)
    middle = np.maximum(lower, np.fmin(upper, third))
    return _middle(
        np.maximum(np.maximum(low[:-6], low[3:-3]), low[6:]),
        _middle(middle[:-6], middle[3:-3], middle[6:]),
        np.fmin(np.fmin(high[:-6], high[3:-3]), high[6:]),
    )


def _middle(a: RealArray, b: RealArray, c: RealArray) -> RealArray:
    return np.maximum(np.fmin(a, b), np.fmin(np.maximum(a, b), c))
