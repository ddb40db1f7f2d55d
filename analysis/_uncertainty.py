"""Propagates the errors of a trace to the uncertainty of its figures."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from ..network import InputError, Network
from ..network._support.arrays import ComplexArray, RealArray
from ._fitting.estimate import Estimate

_COVERAGE_FACTOR = 1.959964


class TraceUncertainty(Protocol):
    """The information that an analysis needs about the errors of a trace.

    `vnabench.calibration.Uncertainty` implements this protocol.
    """

    @property
    def network(self) -> Network:
        """The trace that these errors belong to."""
        ...

    @property
    def omitted(self) -> tuple[str, ...]:
        """Descriptions of the errors that are not included, with the most serious first."""
        ...

    @property
    def incomplete(self) -> bool:
        """Whether the omitted errors are likely to be larger than the included errors."""
        ...

    def deviation_of(self, weights: Mapping[str, ComplexArray]) -> RealArray:
        """Return the standard deviation of each of several weighted sums of the trace's errors.

        Each sum is `Re Σ weights·δS`, taken over parameters and frequencies.

        Args:
            weights: for each S-parameter in the sums, by name, an array shaped `(sums, points)`.
        """
        ...


def half_widths(
    estimates: Sequence[Estimate], analysed: Network, uncertainty: TraceUncertainty
) -> RealArray:
    """Half the width of the 95 % interval of each estimate."""
    whole = uncertainty.network
    f, first = np.unique(whole.f, return_index=True)

    def places(wanted: RealArray) -> np.ndarray:
        return first[np.minimum(np.searchsorted(f, wanted), len(f) - 1)]

    own, kept = np.unique(analysed.f, return_index=True)
    found = places(own)
    if not (
        whole.ports == analysed.ports
        and np.array_equal(whole.f[found], own)
        and np.allclose(whole.s[found], analysed.s[kept], rtol=1e-7, atol=1e-9)
    ):
        raise InputError(
            "the uncertainty belongs to another trace than the one that was analysed; analyse "
            "uncertainty.network instead"
        )
    weights: dict[str, ComplexArray] = {}
    for row, estimate in enumerate(estimates):
        for dependence, slope in estimate.slopes.items():
            if dependence.parameter not in weights:
                weights[dependence.parameter] = np.zeros((len(estimates), whole.points), complex)
            with np.errstate(invalid="ignore"):
                change = slope.real * dependence.weights
            weights[dependence.parameter][row, places(dependence.f)] += change
    if not weights:
        return np.zeros(len(estimates))
    unbounded = np.any([~np.isfinite(each).all(axis=1) for each in weights.values()], axis=0)
    for each in weights.values():
        each[unbounded] = 0
    return np.where(unbounded, np.inf, _COVERAGE_FACTOR * uncertainty.deviation_of(weights))
