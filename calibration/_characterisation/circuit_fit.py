"""The data-sheet circuit that comes nearest to a measured standard."""

import copy
from typing import Any, NamedTuple

import numpy as np

from ...network import Network
from ...network._support.arrays import ComplexArray, RealArray
from .._kits.circuit_models import CIRCUITS
from .._kits.standards import Standard, values_of

# Another coefficient must reduce the residual by this factor, or it only fits the noise.
_WORTHWHILE = 0.9
_EXACT = 1e-7
# In the units below. A smaller value has no measurable effect on Γ.
_NEGLIGIBLE = 1e-6


class _Unknown(NamedTuple):
    """A field to fit. With `order`, one term of its polynomial, at the highest frequency."""

    field: str
    unit: float
    lowest: float
    highest: float
    order: int | None = None


_DELAY = _Unknown("delay", 1e-12, -1e3, 9e4)
_LOSS = _Unknown("loss", 1e9, 0, 900)


def fitted_circuit(kind: str, measured: Network) -> Standard:
    """The simplest open, short, load or thru that fits about as well as the full model.

    The offset and the first coefficient have nearly the same effect, so neither fitted value is the
    physical one.
    """
    measured = measured.sorted()
    f, z0 = measured.f, float(measured.z0[0])
    target = measured.s if kind == "thru" else measured.s[:, 0, 0]
    unknowns, counts = _unknowns(kind, z0, f[-1])
    start = {"resistance": z0, "offset_z0": z0, "loss": 1.0}
    start["delay"] = 0.0 if kind == "load" else _delay(f, target, kind) / _DELAY.unit
    x = np.array([start.get(unknown.field, 0.0) for unknown in unknowns])
    fits: list[tuple[float, RealArray]] = []
    for count in counts:
        if count <= max(counts[0], target.size):
            x[:count], misfit = _least_squares(kind, unknowns[:count], x[:count], f, target, z0)
            fits.append((misfit, x[:count].copy()))
    least = min(misfit for misfit, _ in fits)
    chosen = next(x for misfit, x in fits if misfit * _WORTHWHILE <= least + _EXACT)
    rounded = np.array([float(f"{value:.8g}") * (abs(value) > _NEGLIGIBLE) for value in chosen])
    return CIRCUITS[kind](**_fields(unknowns, rounded, f[-1]))


def _unknowns(kind: str, z0: float, top: float) -> tuple[list[_Unknown], list[int]]:
    """The unknowns in the order in which they are added, and how many each trial uses."""
    line = _Unknown("offset_z0", 1, max(z0 / 2, 1), min(2 * z0, 1000))
    if kind == "thru":
        return [_DELAY, _LOSS, line], [2, 3]
    if kind == "load":
        return [
            _Unknown("resistance", 1, 0.5, 5000),
            _Unknown("inductance", 1e-12, -4e4, 4e4),
            _Unknown("capacitance", 1e-15, -1e4, 1e4),
            _DELAY,
        ], [1, 2, 3, 4]
    field, unit = ("c", 1e-15) if kind == "open" else ("l", 1e-12)
    # A kit refuses a term that is implausibly large at 1 GHz.
    limits = [1e4 * min(top / 1e9, 1) ** order for order in range(4)]
    terms = [_Unknown(field, unit, -most, most, order) for order, most in enumerate(limits)]
    return [_DELAY, _LOSS, *terms], [2, 3, 4, 5, 6]


def _delay(f: RealArray, target: ComplexArray, kind: str) -> float:
    """Estimate the delay from the phase, after its slope has determined the whole turns."""
    turning = target[:, 1, 0] if kind == "thru" else target * (1 if kind == "open" else -1)
    lag, omega = -np.unwrap(np.angle(turning)), (2 if kind == "thru" else 4) * np.pi * f
    if f[-1] > 1.2 * f[0]:
        lag -= 2 * np.pi * np.round(np.polyfit(omega, lag, 1)[1] / (2 * np.pi))
    return float(omega @ lag / max(omega @ omega, 1))


def _fields(unknowns: list[_Unknown], x: RealArray, top: float) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for unknown, value in zip(unknowns, x.tolist(), strict=False):
        if unknown.order is None:
            fields[unknown.field] = value * unknown.unit
        else:
            term = value * unknown.unit / float(top) ** unknown.order
            fields[unknown.field] = (*fields.get(unknown.field, ()), term)
    return fields


def _least_squares(
    kind: str,
    unknowns: list[_Unknown],
    start: RealArray,
    f: RealArray,
    target: ComplexArray,
    z0: float,
) -> tuple[RealArray, float]:
    from scipy.optimize import least_squares

    ideal = CIRCUITS[kind]()

    def misfits(x: RealArray) -> RealArray:
        # Bypass the constructor: a trial may have values that it would refuse as unit errors.
        trial = copy.copy(ideal)
        vars(trial).update(_fields(unknowns, x, f[-1]))
        return (values_of(trial, f, z0) - target).ravel().view(float)

    bounds = np.array([(unknown.lowest, unknown.highest) for unknown in unknowns]).T
    found: Any = least_squares(
        misfits,
        np.clip(start, *bounds),
        bounds=tuple(bounds),
        method="dogbox",
        jac="3-point",
        x_scale="jac",  # pyright: ignore[reportArgumentType]
        gtol=1e-14,
        max_nfev=60,
    )
    return found.x, float(np.sqrt(np.mean(found.fun**2)))
