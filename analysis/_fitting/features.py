"""Finding peaks, dips and the edges of bands in a magnitude."""

import numpy as np

from ...network._support.arrays import RealArray
from .estimate import Estimate
from .samples import Samples

# The range of a thousand samples of noise is about seven standard deviations.
ABOVE_NOISE = 9.0


def peaks(values: RealArray, least_prominence: float) -> list[tuple[int, float]]:
    """The index of each peak and its prominence: the height above the higher adjacent valley."""
    from scipy.signal import find_peaks

    found, properties = find_peaks(values, prominence=least_prominence)
    return list(zip(found.tolist(), properties["prominences"].tolist(), strict=True))


def run_around(inside: np.ndarray, index: int) -> tuple[int, int]:
    """The first and last index of the unbroken run of true values that contains `index`."""
    before, after = np.flatnonzero(~inside[:index]), np.flatnonzero(~inside[index + 1 :])
    first = int(before[-1]) + 1 if len(before) else 0
    return first, index + int(after[0]) if len(after) else len(inside) - 1


def band_edges(
    samples: Samples, first: int, last: int, level: Estimate | float
) -> tuple[Estimate | None, Estimate | None]:
    """The frequencies at which |S| crosses `level` on each side of a run of points.

    An edge is `None` if the run reaches that end of the sweep.
    """
    low = samples.crossing(first - 1, level) if first > 0 else None
    return low, samples.crossing(last, level) if last < len(samples.f) - 1 else None
