"""95 % intervals of the plotted quantities, also where they are strongly nonlinear."""

from collections.abc import Callable

import numpy as np

from ...network import decibels, impedance, phase, vswr
from ...network._support.arrays import ComplexArray, RealArray
from .moments import Scatter2D

Interval = tuple[RealArray, RealArray]

# The standard deviations that hold 95 % of a normal error on a line, and in a plane.
K_LINE = 1.959964
K_PLANE = float(np.sqrt(-2 * np.log(0.05)))

OF_REFLECTIONS = ("vswr", "resistance", "reactance", "impedance")
QUANTITIES = ("db", "magnitude", "phase", "real", "imaginary", *OF_REFLECTIONS)

_RIM = np.exp(2j * np.pi * np.arange(32) / 32)


def interval_of(quantity: str, value: ComplexArray, scatter: Scatter2D, z0: float) -> Interval:
    if quantity in ("real", "imaginary"):
        centre, direction = (value.real, 1) if quantity == "real" else (value.imag, 1j)
        reach = K_LINE * scatter.along(direction)
        return centre - reach, centre + reach
    if quantity == "phase":
        return _phase(value, scatter)
    if quantity in ("resistance", "reactance", "impedance"):
        return _impedance(quantity, value, scatter, z0)
    lower, upper = _magnitude(value, scatter)
    convert: Callable[[RealArray], RealArray] = {"db": decibels, "vswr": vswr}.get(quantity, np.abs)
    return convert(lower), convert(upper)


def _magnitude(value: ComplexArray, scatter: Scatter2D) -> Interval:
    """Near 0 an error in any direction adds to the magnitude, so `K_PLANE` applies there."""
    size = np.abs(value)
    radial = scatter.along(_direction(value, size))
    nearness = np.divide(
        K_PLANE * radial, size, out=np.ones_like(size), where=size > K_PLANE * radial
    )
    nearness = (nearness**2) ** 2
    reach = radial * (K_LINE + (K_PLANE - K_LINE) * nearness)
    # Far from 0, an error across the radius still lengthens it a little.
    across = (1 - nearness) * np.maximum(scatter.power - radial**2, 0)
    excess = np.abs(scatter.pseudo)
    # The squared radius that holds 95 % about 0: exact for a circle and for a line.
    around_zero = K_LINE**2 * excess + K_PLANE**2 / 2 * np.maximum(scatter.power - excess, 0)
    upper = np.sqrt(np.maximum((size + reach) ** 2 + across, around_zero))
    return np.maximum(size - reach, 0), upper


def _phase(value: ComplexArray, scatter: Scatter2D) -> Interval:
    """The interval is not wrapped: lower ≤ phase ≤ upper. If the value may be 0, it is ±180°."""
    size = np.abs(value)
    direction = _direction(value, size)
    across = K_LINE * scatter.along(1j * direction)
    known = (size > across) & (size > K_PLANE * scatter.along(direction))
    sine = np.divide(across, size, out=np.zeros_like(size), where=known)
    reach, centre = np.where(known, np.degrees(np.arcsin(sine)), 180.0), phase(value)
    return centre - reach, centre + reach


def _impedance(quantity: str, gamma: ComplexArray, scatter: Scatter2D, z0: float) -> Interval:
    """The extremes lie on the rim of the region, unless it holds the open or the short."""
    part = {"resistance": np.real, "reactance": np.imag, "impedance": np.abs}[quantity]
    major, minor, angle = scatter.axes()
    axis = K_LINE * np.exp(1j * angle)
    long, short = axis * major, 1j * axis * minor
    lower = part(impedance(gamma, z0)).copy()
    upper = lower.copy()
    with np.errstate(all="ignore"):
        for point in _RIM:
            values = part(2 * z0 / (1 - gamma - point.real * long - point.imag * short) - z0)
            np.fmin(lower, values, out=lower)
            np.fmax(upper, values, out=upper)
    may_be_open = scatter.distance(1 - gamma) <= K_LINE
    upper[may_be_open] = np.inf
    if quantity == "impedance":
        lower[scatter.distance(-1 - gamma) <= K_LINE] = 0
    else:
        lower[may_be_open] = -np.inf
    return lower, upper


def _direction(value: ComplexArray, size: RealArray) -> ComplexArray:
    return np.divide(value, size, out=np.ones_like(value), where=size > 0)
