"""Equivalent circuits of one R, one L and one C, fitted to a part."""

from dataclasses import dataclass

import numpy as np

from ...network._support.arrays import ComplexArray, RealArray
from .connection import PartConnection
from .estimate import Estimate
from .least_squares import Fit, Stretch, fitted, real_solution

CIRCUITS = {
    "series": "R, L and C in series",
    "parallel": "R, L and C in parallel",
    "coil": "R and L in series, with C across both",
    "skin-effect coil": (
        "R and L in series, with C across both; R grows as the square root of frequency"
    ),
}
# A later circuit in CIRCUITS is chosen only if it fits better by this factor.
_CLEARLY_BETTER = 1.1
# Changes of S. A change below the first value is within the errors of any calibration. A change
# above the second value cannot be an error of the calibration.
_NEGLIGIBLE, _BEYOND_ERRORS = 0.002, 0.03


@dataclass(frozen=True, eq=False)
class EquivalentCircuit:
    """A fitted circuit. `elements` has only the elements that are visible in the sweep.

    Its keys are `"resistance"`, `"inductance"` and `"capacitance"`.
    """

    name: str
    fit: Fit
    elements: dict[str, Estimate]


def best_circuit(link: PartConnection, stretch: Stretch, at: float) -> EquivalentCircuit | None:
    """The circuit that fits best, even if the fit is poor.

    If the resistance varies with frequency, its value is given at `at` hertz.
    """
    every = stretch[:: max(len(stretch.f) // 150, 1)]
    best: tuple[str, Fit] | None = None
    for name in CIRCUITS:
        fit = _fit(name, link, every, at, _start(name, link, every, at))
        if fit is None or (_effects(link, fit)[fit.parameters < 0] > _BEYOND_ERRORS).any():
            continue
        if best is None or fit.residual * _CLEARLY_BETTER + 1e-10 < best[1].residual:
            best = name, fit
    if best is None or (fit := _fit(best[0], link, stretch, at, best[1].parameters)) is None:
        return None
    name = best[0]
    inverted = {"series": (2,), "parallel": (0, 1)}.get(name, ())
    found = zip(("resistance", "inductance", "capacitance"), fit.estimates, strict=True)
    effects = _effects(link, fit)
    elements = {
        element: 1 / value if index in inverted else value
        for index, (element, value) in enumerate(found)
        if float(value) > 0 and effects[index] > _NEGLIGIBLE and link.samples.stands_out(value)
    }
    return EquivalentCircuit(name, fit, elements)


def _effects(link: PartConnection, fit: Fit) -> RealArray:
    """The largest change of S due to each element.

    It is relative for a transmission, because the errors of a transmission scale with its size.
    """
    scale = 1 if link.samples.is_reflection else np.abs(fit.values) + 1e-4
    return np.abs(fit.parameters[:, None] * fit.derivatives / scale).max(axis=1)


def _columns(name: str, f: RealArray, at: float) -> ComplexArray:
    """What each parameter multiplies: R, L, 1/C in series; 1/R, 1/L, C in parallel; or R, L, C."""
    jw, one = 2j * np.pi * f, np.ones(len(f))
    if name == "series":
        return np.array([one, jw, 1 / jw], complex)
    if name == "parallel":
        return np.array([one, 1 / jw, jw], complex)
    return np.array([one if name == "coil" else np.sqrt(f / at), jw, jw], complex)


def _fit(
    name: str, link: PartConnection, stretch: Stretch, at: float, start: RealArray
) -> Fit | None:
    columns = _columns(name, stretch.f, at)

    def model(p: RealArray) -> tuple[ComplexArray, ComplexArray]:
        if name in ("series", "parallel"):
            convert = link.from_impedance if name == "series" else link.from_admittance
            s, slope = convert(p @ columns)
            return s, slope * columns
        winding = 1 / (p[:2] @ columns[:2])
        s, by_y = link.from_admittance(winding + p[2] * columns[2])
        return s, np.vstack([-by_y * winding**2 * columns[:2], by_y * columns[2]])

    return fitted(model, start, stretch)


def _start(name: str, link: PartConnection, stretch: Stretch, at: float) -> RealArray:
    """Linear fits of Z = top/bottom, with each point weighted roughly as it is in S."""
    top, bottom = link.a * stretch.s + link.b, link.c * stretch.s + link.d
    columns = _columns(name, stretch.f, at)
    if name == "series":
        return real_solution(columns * bottom**2, top * bottom)
    if name == "parallel":
        return real_solution(columns * top**2, top * bottom)
    # Z·(1 + jωRC − ω²LC) = R + jωL, of which the small term in RC is left out.
    across = -top * columns[1] * columns[2]
    r, inductance, lc = real_solution(np.vstack([columns[:2] * bottom, across]), top)
    return np.array([r, inductance, lc / inductance if inductance else 0])
