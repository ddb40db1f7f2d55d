"""Judging a corrected sweep against reference data."""

from typing import NamedTuple

import numpy as np

from ...network import CalibrationError, InputError, Network
from ...network._internal import as_caveats, label, parameter_index
from ...network._support.arrays import BoolArray, ComplexArray, RealArray
from .._uncertainty.device_sweeps import checked_size
from .._uncertainty.intervals import K_PLANE
from .._uncertainty.measurement import Measurement
from .._uncertainty.moments import Scatter2D
from .._uncertainty.omissions import standards_used
from .._uncertainty.result import Uncertainty
from .reference import Aligned
from .result import Figures, farthest

# The negative of the reference must fit this many times better before a swap is named.
_CLEARLY_BETTER = 3.0
# Agreement proves nothing if the joint 95 % uncertainty exceeds this plus a fraction of the value.
WIDEST_UNCERTAINTY = 0.05
_WIDEST_PART = 0.1


class Comparison(NamedTuple):
    """The parameters that both sides have, each shaped (parameters, points)."""

    names: tuple[str, ...]
    f: RealArray
    measured: ComplexArray
    expected: ComplexArray


class Judgement(NamedTuple):
    passed: bool
    figures: Figures
    evidence: str
    notes: list[str]
    tells_sign: bool
    blind: BoolArray | None = None


def compared(network: Network, reference: Network, there: Aligned) -> Comparison:
    names = tuple(name for name in network.parameters if name in reference.parameters)
    if not names:
        raise InputError(
            f"the sweep holds {', '.join(network.parameters)}, but "
            f"{label(reference, 'the reference')} holds {', '.join(reference.parameters)}"
        )
    both = network.measured & reference.measured
    measured = network.s[there.points][:, both].T
    return Comparison(names, network.f[there.points], measured, there.s[:, both].T)


def reference_spreads(
    comparison: Comparison, there: Aligned, flat: float | None
) -> list[RealArray] | None:
    """Each parameter's covariance, shaped (points, 2, 2); ``None`` if nothing is stated."""
    size = checked_size("the reference's uncertainty", flat, len(comparison.f))
    spread = np.zeros((len(comparison.f), 2, 2))
    if size is not None:
        spread += size[:, None, None] ** 2 * np.eye(2)
    spreads = [
        spread if there.covariance is None else spread + there.covariance[:, *parameter_index(name)]
        for name in comparison.names
    ]
    return spreads if np.any(spreads) else None


def require_an_uncertainty(
    comparison: Comparison,
    measurement: Measurement,
    ours: Uncertainty | None,
    spreads: list[RealArray] | None,
) -> None:
    kit = measurement.terms.record.kit
    stated = any(kit.standard(entry).states_uncertainty for entry in standards_used(measurement))
    if spreads is None and not (ours and stated):
        largest = np.abs(comparison.measured - comparison.expected).max()
        request = (
            "neither the calibration nor the reference states an uncertainty, so their difference "
            f"of up to {largest:.2g} cannot be judged; give a tolerance, or the reference's "
            "uncertainty"
        )
        raise CalibrationError("; ".join([request, *signs_of_a_swap(comparison)]))


def by_tolerance(comparison: Comparison, tolerance: float) -> Judgement:
    difference = np.abs(comparison.measured - comparison.expected)
    figures = Figures("difference", comparison.f, difference, tolerance, comparison.names)
    return Judgement(
        figures.within, figures, figures.worst(), [], _tells_sign(comparison, tolerance)
    )


def by_uncertainty(
    comparison: Comparison,
    ours: Uncertainty | None,
    there: Aligned,
    spreads: list[RealArray] | None,
) -> Judgement:
    difference = comparison.measured - comparison.expected
    errors, reach = np.empty(difference.shape), np.empty(difference.shape)
    for index, name in enumerate(comparison.names):
        covariance = spreads[index] if spreads else np.zeros((len(comparison.f), 2, 2))
        if ours:
            at = 2 * ours.network.parameters.index(name)
            covariance = covariance + ours.covariance[there.points, at : at + 2, at : at + 2]
        scatter = Scatter2D.of_covariance(covariance)
        errors[index] = scatter.distance(difference[index]) / K_PLANE
        reach[index] = K_PLANE * scatter.axes()[0]
    limit = farthest(errors.size) / K_PLANE
    figures = Figures("normalised error", comparison.f, errors, limit, comparison.names)
    # A kit's error is correlated over frequency, so the mean is no more certain than one point.
    typical, allowed = np.sqrt((errors**2).mean(axis=1)).max(), farthest(len(errors)) / K_PLANE
    evidence = f"{figures.worst()}, and is {typical:.3g} as root mean square (limit {allowed:.3g})"
    notes = [
        f"the largest difference is {np.abs(difference).max():.2g}, "
        f"and the joint 95 % uncertainty is up to {reach.max():.2g}",
        *as_caveats(_limitations(ours, spreads is not None), "uncertainty"),
    ]
    sharp = reach <= WIDEST_UNCERTAINTY + _WIDEST_PART * np.abs(comparison.expected)
    blind = ~sharp.min(axis=0)
    passed = figures.within and bool(typical <= allowed)
    return Judgement(passed, figures, evidence, notes, _tells_sign(comparison, reach), blind)


def _tells_sign(comparison: Comparison, allowed: RealArray | float) -> bool:
    """Whether every parameter is large enough to fail if its sign were wrong."""
    return bool((np.median(np.abs(comparison.expected) - 2 * allowed, axis=1) > 0).all())


def _limitations(ours: Uncertainty | None, reference_states: bool) -> list[str]:
    if ours is None:
        return ["this method gives no uncertainty, so only that of the reference is used"]
    notes = (
        []
        if reference_states
        else ["the reference states no uncertainty, so it is assumed to be exact"]
    )
    if ours.estimated:
        notes.append("the kit's uncertainties are estimates")
    return notes + [f"the uncertainty leaves out {what}" for what in ours.omitted]


def signs_of_a_swap(comparison: Comparison) -> list[str]:
    """Swapping a short and an open negates every reflection on that port."""
    negated = [
        name
        for name, measured, expected in zip(
            comparison.names, comparison.measured, comparison.expected, strict=True
        )
        if len(set(parameter_index(name))) == 1
        and _CLEARLY_BETTER * np.median(np.abs(measured + expected))
        < np.median(np.abs(measured - expected))
    ]
    if not negated:
        return []
    what = " and ".join(negated) if len(comparison.names) > 1 else "the reflection"
    return [
        f"the sign of {what} is opposite to the reference's, so the short and the open were "
        "probably swapped; relabel them, or calibrate again"
    ]
