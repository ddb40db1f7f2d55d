"""Choosing the sign of a square root so that it runs smoothly over frequency."""

from typing import NamedTuple

import numpy as np

from ....network._support.arrays import BoolArray, ComplexArray, RealArray
from ....network._support.units import format_quantity

# A passive path has a positive delay, so a larger forward phase step is really a backward one.
_MOST_ADVANCE = np.pi / 2
# The wrong sign is 180° away, so at 90° the two cannot be distinguished.
DOUBTFUL_ANGLE = np.radians(60)
# Below this, no adapter is long enough to turn by a doubtful angle.
NEARLY_DC = 50e6
# Over a wider frequency step, an ordinary adapter may rotate by 180° without being noticed.
_WIDEST_STEP = 3e9
_FEWEST_POINTS = 5


class Root(NamedTuple):
    """A root at each frequency, with the reason and the points if its sign is uncertain."""

    values: ComplexArray
    doubt: str
    doubtful: BoolArray


def transmission_root(f: RealArray, square: ComplexArray, delay: float | None = None) -> Root:
    """The continuous root that extrapolates to +1 at 0 Hz, as a path that conducts DC does.

    An approximate `delay` determines the whole turns between points. It also determines the sign if
    the sweep is too narrow, noisy or dispersive to extrapolate. Below a jump the sign is certain.
    """
    values, doubt, jump = _followed(f, square, delay)
    below = f < jump
    if _FEWEST_POINTS <= below.sum() < len(f):
        low, low_doubt, _ = _followed(f[below], square[below], delay)
        if not low_doubt:
            values[below] = low
            return Root(values, doubt, ~below)
    return Root(values, doubt, np.full(len(f), bool(doubt)))


def _followed(
    f: RealArray, square: ComplexArray, delay: float | None
) -> tuple[ComplexArray, str, float]:
    """The root, the doubt about it, and the frequency of its first jump."""
    order = np.argsort(f, kind="stable")
    omega, phase = 2 * np.pi * f[order], np.angle(square[order])
    slope = _median_delay(omega, phase, delay)
    rest = np.unwrap(phase + 2 * omega * slope) / 2
    unwrapped = rest - omega * slope
    at_dc, spread = _traced_back(omega, unwrapped)
    traced = max(spread, _off_axis(at_dc)) <= DOUBTFUL_ANGLE
    start = at_dc if traced or delay is None else unwrapped[0] + omega[0] * delay
    unwrapped -= np.pi * np.round(start / np.pi)
    values = np.empty_like(square)
    values[order] = np.sqrt(np.abs(square[order])) * np.exp(1j * unwrapped)
    # The rotation that a stated delay predicts is trusted. That of a fitted delay is not.
    steps = np.abs(np.diff(unwrapped if delay is None else rest))
    if (jumps := steps > DOUBTFUL_ANGLE).any():
        doubt = f"moves by up to {np.degrees(steps.max()):.0f}° from point to point"
        return values, doubt, float(f[order][int(jumps.argmax()) + 1])
    doubt = ""
    if delay is not None:
        if not traced and (off := _off_axis(start)) > DOUBTFUL_ANGLE:
            doubt = f"is {np.degrees(off):.0f}° from that of {format_quantity(delay, 's', 3)}"
    elif unwrapped[-1] - unwrapped[0] > DOUBTFUL_ANGLE:
        doubt = "rises with frequency, which happens when the points are too far apart"
    elif not traced:
        doubt = "cannot be extrapolated to 0 Hz from this sweep"
    elif len(f) > 1 and np.diff(omega).min() > 2 * np.pi * _WIDEST_STEP:
        doubt = "may rotate unnoticed between points that are so far apart"
    return values, doubt, np.inf


def _median_delay(omega: RealArray, square_phase: RealArray, stated: float | None) -> float:
    gaps = np.diff(omega)
    if not (gaps > 0).any():
        return stated or 0.0
    most = _MOST_ADVANCE if stated is None else np.pi
    steps = (np.diff(square_phase) + 2 * gaps * (stated or 0) - most) % (-2 * np.pi) + most
    # The closest points are the least likely to have a whole turn between them.
    close = (gaps > 0) & (gaps <= np.median(gaps[gaps > 0]) * 1.001)
    return (stated or 0.0) + float(np.median(-steps[close] / gaps[close]) / 2)


def _traced_back(omega: RealArray, phase: RealArray) -> tuple[float, float]:
    """The phase at 0 Hz from the lowest octave, and how far noise or a bend may have moved it."""
    count = max(int(np.searchsorted(omega, 2 * omega[0])) + 1, len(omega) // 8, 4)
    omega, phase = omega[:count], phase[:count]
    if len(np.unique(omega)) < 3:
        return float(phase[0]), 0.0 if omega[0] < 2 * np.pi * NEARLY_DC else np.inf
    at_dc, error = _intercept(omega, phase)
    middle = (omega[0] + omega[-1]) / 2
    halves = [(omega[half], phase[half]) for half in (omega <= middle, omega >= middle)]
    ends = [_intercept(x, y)[0] for x, y in halves if np.ptp(x) > 0]
    return at_dc, max(4 * error, *(2 * abs(end - at_dc) for end in ends), 0.0)


def _intercept(x: RealArray, y: RealArray) -> tuple[float, float]:
    """A straight line's value at 0, and its standard error."""
    centred = x - x.mean()
    slope = centred @ y / (centred @ centred)
    scatter = np.sum((y - y.mean() - slope * centred) ** 2) / max(len(x) - 2, 1)
    leverage = 1 / len(x) + x.mean() ** 2 / (centred @ centred)
    return float(y.mean() - slope * x.mean()), float(np.sqrt(scatter * leverage))


def _off_axis(angle: float) -> float:
    return float(abs(angle - np.pi * np.round(angle / np.pi)))
