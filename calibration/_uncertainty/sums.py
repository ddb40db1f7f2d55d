"""The uncertainty of sums over frequency, which depends on the correlation between points.

An error of a standard, of a connection or of drift is one number that moves all frequencies
together. Noise is independent from point to point. The calibration's noise belongs to its own
points, so all points of a narrow sweep between two of them share it.
"""

from collections.abc import Iterable

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .influences import STANDARDS_NOISE, SWEEP_NOISE
from .moments import Effect


def deviations(
    effects: Iterable[Effect],
    weights: dict[int, ComplexArray],
    f: RealArray,
    calibrated: RealArray,
) -> RealArray:
    """The standard deviations of Re Σ weights·δS.

    Weights are `(sums, points)`, by parameter index.
    """
    spread = _Interpolation(f, np.unique(calibrated))
    variance = np.zeros(len(next(iter(weights.values()))))
    for source, circular, change in effects:
        if source in (SWEEP_NOISE, STANDARDS_NOISE):
            terms = np.sum([each * change[index] for index, each in weights.items()], axis=0)
            if source == STANDARDS_NOISE:
                terms = spread.by_calibrated_point(terms)
            variance += (terms.real**2 + terms.imag**2).sum(axis=1)
        else:
            total = np.sum([each @ change[index] for index, each in weights.items()], axis=0)
            variance += np.abs(total) ** 2 if circular else total.real**2
    return np.sqrt(variance)


class _Interpolation:
    """Each point takes its noise from the two calibrated points around it, at its full size."""

    def __init__(self, f: RealArray, calibrated: RealArray) -> None:
        place = np.interp(f, calibrated, np.arange(len(calibrated)))
        below = np.floor(place).astype(int)
        shares = np.array([1 - (place - below), place - below])
        owners = np.concatenate([below, below + 1])
        order = np.argsort(owners, kind="stable")
        self._points = order % len(f)
        self._shares = (shares / np.hypot(*shares)).ravel()[order]
        self._starts = np.unique(owners[order], return_index=True)[1]

    def by_calibrated_point(self, terms: ComplexArray) -> ComplexArray:
        return np.add.reduceat(terms[:, self._points] * self._shares, self._starts, axis=1)
