"""Comparing frequency grids, and naming frequencies in messages."""

import numpy as np

from .._support.arrays import BoolArray, RealArray
from .._support.units import format_frequency
from .._support.wording import in_prose

_RELATIVE_ROUNDING = 1e-9
_SINGLE_PRECISION = 2.0**-23
_WHOLE_HERTZ_ROUNDING = 0.51
_MOST_RANGES_NAMED = 3


def grid_tolerance(f: RealArray) -> RealArray:
    """How far rounding, in a file or in a transfer, may move each frequency.

    Some programs store frequencies in single precision. The tolerance allows for this only as long
    as neighbouring points cannot be confused.
    """
    steps = np.abs(np.diff(f, prepend=np.inf, append=np.inf))
    steps[steps == 0] = np.inf
    single = np.minimum(_SINGLE_PRECISION * f, 0.1 * np.minimum(steps[:-1], steps[1:]))
    return np.maximum(fine_tolerance(f), single)


def fine_tolerance(f: RealArray) -> RealArray:
    """The tolerance for frequencies that were stored in double precision or in whole hertz."""
    steps = np.abs(np.diff(f))
    steps = steps[steps > 0]
    # Rounding to whole hertz is allowed only if the points are much more than 1 Hz apart.
    absolute = min(_WHOLE_HERTZ_ROUNDING, 0.01 * steps.min()) if steps.size else 0.0
    return np.maximum(_RELATIVE_ROUNDING * f, absolute)


def same_grid(a: RealArray, b: RealArray) -> bool:
    """Whether two grids have the same frequencies in the same order, apart from rounding."""
    if a is b:
        return True
    if a.shape != b.shape:
        return False
    return bool((a == b).all() or (np.abs(a - b) <= grid_tolerance(a)).all())


def distinct_points(f: RealArray, values: np.ndarray) -> tuple[RealArray, np.ndarray]:
    """The distinct frequencies in increasing order, and the first value at each."""
    rising, first = np.unique(f, return_index=True)
    return rising, values[first]


def describe_grid(f: RealArray) -> str:
    """Text such as `1 MHz to 900 MHz, 401 points`."""
    if len(f) == 1:
        return f"{format_frequency(f[0])}, 1 point"
    if f.min() == f.max():
        return f"{format_frequency(f[0])}, {len(f)} points"
    return f"{format_frequency(f.min())} to {format_frequency(f.max())}, {len(f)} points"


def describe_spans(a: RealArray, b: RealArray) -> tuple[str, str]:
    """`describe_grid` of both, with more digits if two different ends would look the same."""
    ends = ((a.min(), b.min()), (a.max(), b.max()))
    if not any(x != y and format_frequency(x) == format_frequency(y) for x, y in ends):
        return describe_grid(a), describe_grid(b)
    first, second = (
        f"{format_frequency(f.min(), 12)} to {format_frequency(f.max(), 12)}" for f in (a, b)
    )
    return first, second


def describe_difference(a: RealArray, b: RealArray) -> str:
    """Describe two different grids. If their spans look the same, name the first unequal point."""
    if describe_grid(a) != describe_grid(b):
        return f"{describe_grid(a)} against {describe_grid(b)}"
    first = int(np.argmax(np.abs(a - b) > grid_tolerance(a)))
    return (
        f"both {describe_grid(a)}, but point {first + 1} is {format_frequency(a[first], 12)} "
        f"against {format_frequency(b[first], 12)}"
    )


def describe_frequencies(f: RealArray, where: BoolArray) -> str:
    """The points that `where` marks: `at 1 GHz and 2 GHz to 3 GHz (12 of 101 points)`."""
    if len(f) > 1 and where.all():
        return f"at every frequency ({describe_grid(f)})"
    bounds = np.flatnonzero(np.diff(where, prepend=False, append=False)).reshape(-1, 2).tolist()
    ranges = [
        format_frequency(f[first])
        + (f" to {format_frequency(f[end - 1])}" if end - first > 1 else "")
        for first, end in bounds[:_MOST_RANGES_NAMED]
    ]
    if len(bounds) > _MOST_RANGES_NAMED:
        ranges.append(f"more up to {format_frequency(f[bounds[-1][1] - 1])}")
    count = int(where.sum())
    return f"at {in_prose(ranges)}" + (f" ({count} of {len(f)} points)" if count > 1 else "")
