"""The formats that plots and markers show, calculated from arrays of S-parameters. Never NaN."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._frequency.interpolation import dominant_delay
from .._support.arrays import BoolArray, ComplexArray, RealArray
from .._support.validation import whole_number

_SMALLEST_MAGNITUDE = 1e-15


class EquivalentLC(NamedTuple):
    """The result of `equivalent_lc`: an inductance or a capacitance for each frequency.

    Attributes:
        value: in henries where `inductive` is true, otherwise in farads. It is never negative.
        inductive: true for an inductance, and false for a capacitance.
    """

    value: RealArray
    inductive: BoolArray


def decibels(s: ArrayLike) -> RealArray:
    """Return 20·log10|s| for each value.

    An exact 0 gives −300 dB, which can be drawn and stored.
    """
    # One entry of a network is spread out in memory, and there numpy's abs is much slower.
    magnitude = np.abs(np.asarray(s, order="C"))
    return 20 * np.log10(np.maximum(magnitude, _SMALLEST_MAGNITUDE))


def phase(s: ArrayLike) -> RealArray:
    """Return the phase of each complex value in degrees, from −180 to 180."""
    return np.angle(np.asarray(s, dtype=complex), deg=True)


def unwrapped_phase(f: ArrayLike, s: ArrayLike) -> RealArray:
    """Return the phase in degrees without jumps of 360°, unwrapped from the lowest frequency.

    Args:
        f: the frequencies in hertz, in any order.
        s: complex values, with frequency along the first axis. The result has the same shape.
    """
    _, radians, order = _unwrapped(f, s)
    return np.degrees(radians)[order]


def group_delay(f: ArrayLike, s: ArrayLike, *, aperture: int = 1) -> RealArray:
    """Return the group delay −dφ/dω in seconds.

    Args:
        f: the frequencies in hertz.
        s: complex values, with frequency along the first axis. The result has the same shape.
        aperture: the number of points on each side over which the slope is taken. A larger aperture
            reduces the noise.

    Raises:
        InputError: there are fewer than two different frequencies, or `s` does not fit `f`.
    """
    aperture = whole_number("the aperture", aperture)
    rising, radians, order = _unwrapped(f, s)
    if len(rising) < 2:
        raise InputError("group delay needs at least two different frequencies")
    below, above = np.maximum(order - aperture, 0), np.minimum(order + aperture, len(rising) - 1)
    return ((radians[below] - radians[above]).T / (2 * np.pi * (rising[above] - rising[below]))).T


def vswr(gamma: ArrayLike) -> RealArray:
    """Return the VSWR, (1 + |Γ|)/(1 − |Γ|). It is infinite where |Γ| is 1 or more."""
    size = np.abs(gamma)
    with np.errstate(divide="ignore"):
        return (1 + size) / np.maximum(1.0 - size, 0)


def impedance(gamma: ArrayLike, z0: ArrayLike = 50) -> ComplexArray:
    """Convert reflection coefficients to impedances in ohms: Z = Z0·(1 + Γ)/(1 − Γ).

    An exact open gives an infinite resistance.
    """
    gamma = np.asarray(gamma, dtype=complex)
    with np.errstate(all="ignore"):
        z = np.asarray(z0) * (1 + gamma) / (1 - gamma)
    return np.where(np.isinf(z), np.inf, z)[()]


def reflection(z: ArrayLike, z0: ArrayLike = 50) -> ComplexArray:
    """Convert impedances in ohms to reflection coefficients: Γ = (Z − Z0)/(Z + Z0).

    An infinite impedance gives 1, an open.

    Raises:
        InputError: an impedance is NaN or equals −Z0.
    """
    z, z0 = np.asarray(z, dtype=complex), np.asarray(z0)
    is_open = np.isinf(z)
    z = np.where(is_open, 0, z)
    if np.isnan(z).any() or (z == -z0).any():
        raise InputError("an impedance that is NaN or −Z0 has no reflection coefficient")
    return np.where(is_open, 1, (z - z0) / (z + z0))[()]


def equivalent_lc(f: ArrayLike, z: ArrayLike, *, parallel: bool = False) -> EquivalentLC:
    """Return the inductance or capacitance that, with a resistor, has the impedance `z`.

    A pure resistance gives 0 H in series and 0 F in parallel.

    Args:
        f: the frequencies in hertz.
        z: the complex impedance at each frequency, in ohms.
        parallel: true if the part is in parallel with the resistor; by default it is in series.
    """
    omega, z = np.broadcast_arrays(2 * np.pi * np.asarray(f, float), np.asarray(z, complex))
    with np.errstate(all="ignore"):
        # In parallel, susceptance and capacitance take the roles of reactance and inductance.
        dual = np.where(np.isinf(z), 0, np.where(z == 0, np.inf, 1 / z)) if parallel else z
        reactance = np.imag(dual)
        rising = (reactance >= 0) & ~np.isinf(dual)
        value = np.where(rising, reactance / omega, -1 / (omega * reactance))
    value = np.where(np.isinf(dual) | (reactance == 0), 0.0, np.abs(value))
    return EquivalentLC(value[()], (rising != parallel)[()])


def quality_factor(z: ArrayLike) -> RealArray:
    """Return Q = |X|/R for each impedance R + jX.

    Q is never negative. It is infinite where there is a reactance and R is not above 0.
    """
    z = np.asarray(z, dtype=np.complex128)
    with np.errstate(all="ignore"):
        q = np.where(z.real > 0, np.abs(z.imag) / z.real, np.inf)
    return np.where((z.imag == 0) | np.isinf(z.real), 0.0, q)[()]


def _unwrapped(f: ArrayLike, s: ArrayLike) -> tuple[RealArray, RealArray, np.ndarray]:
    """The sorted distinct frequencies, the phase at each, and each given point's index in them."""
    f, s = np.atleast_1d(np.asarray(f, dtype=float)), np.atleast_1d(np.asarray(s, dtype=complex))
    if f.ndim != 1 or len(f) != len(s):
        raise InputError(f"there must be one value per frequency, not {s.shape} for {f.shape}")
    rising, first, order = np.unique(f, return_index=True, return_inverse=True)
    columns = s[first].reshape(len(rising), -1)
    radians = np.angle(columns)
    if len(rising) > 1:
        # The wide steps of a logarithmic sweep may hide whole turns. The delay predicts them.
        trend = 2 * np.pi * np.outer(rising - rising[0], dominant_delay(rising, columns))
        radians = np.unwrap(radians + trend, axis=0) - trend
    return rising, radians.reshape(len(rising), *s.shape[1:]), order
