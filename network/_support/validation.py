"""Checks of the numbers and arrays that callers pass in."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .arrays import RealArray, frozen
from .size_limits import LARGEST_NUMBER

SPEED_OF_LIGHT = 299_792_458.0


def real_number(what: str, value: object) -> float:
    """A finite real number as a float."""
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    number: Any = value
    # math.isfinite would overflow for a long integer.
    if not is_real or not (isinstance(value, int) or math.isfinite(number)):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    if float(min(abs(number), LARGEST_NUMBER)) >= LARGEST_NUMBER:
        raise InputError(f"{what} is far too large; check the number and its unit")
    return float(number)


def whole_number(what: str, value: object, least: int = 1) -> int:
    """An integer from `least` up."""
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number from {least} up, not {value!r}")
    return int(value)


def checked_velocity_factor(value: float) -> float:
    """A fraction of the speed of light."""
    factor = real_number("the velocity factor", value)
    if not 0 < factor <= 1:
        raise InputError(
            f"the velocity factor must be above 0 and at most 1, such as 0.66, not {factor:g}"
        )
    return factor


def checked_frequencies(f: ArrayLike) -> RealArray:
    """A read-only copy of a list of frequencies."""
    frequencies = np.atleast_1d(number_array(f, float, "frequencies"))
    if frequencies.ndim != 1 or not frequencies.size:
        raise InputError(f"frequencies must be a list of numbers, not shaped {frequencies.shape}")
    lowest = frequencies.min()
    if not (np.isfinite(frequencies).all() and lowest >= 0):
        raise InputError("frequencies must be finite and not negative")
    if frequencies.max() >= LARGEST_NUMBER:
        raise InputError(f"a frequency of {frequencies.max():g} Hz is far too high")
    if lowest < 1 / LARGEST_NUMBER and frequencies[frequencies < 1 / LARGEST_NUMBER].any():
        raise InputError("a frequency is too close to 0 Hz; write 0 for DC")
    return frozen(frequencies)


def checked_times(times: ArrayLike, f: RealArray) -> RealArray:
    """A read-only copy of the times at which one frequency was read."""
    seconds = np.atleast_1d(number_array(times, float, "times"))
    if seconds.shape != f.shape or f.min() != f.max():
        raise InputError(
            "times are allowed only in zero span: one for each point, all at one frequency"
        )
    if not (np.isfinite(seconds).all() and seconds[0] >= 0 and (np.diff(seconds) > 0).all()):
        raise InputError("the times of a zero span must be finite, not negative, and rising")
    return frozen(seconds)


def checked_impedances(z0: ArrayLike, ports: int) -> RealArray:
    """One read-only reference impedance per port."""
    impedances = number_array(z0, float, "reference impedances")
    if impedances.shape not in ((), (1,), (ports,)):
        raise InputError(f"z0 must be one value, or one for each of the {ports} ports")
    if not (np.isfinite(impedances).all() and impedances.min() > 0):
        raise InputError(f"reference impedances must be above 0 Ω, not {impedances.tolist()}")
    if not 1 / LARGEST_NUMBER < impedances.min() <= impedances.max() < LARGEST_NUMBER:
        raise InputError(f"{impedances.tolist()} Ω cannot be a reference impedance")
    return frozen(np.full(ports, impedances))


def number_array(values: ArrayLike, kind: type, what: str) -> Any:
    """A new array of this `kind`, which is `float` or `complex`."""
    try:
        array = np.asarray(values)
        if kind is float and np.iscomplexobj(array):
            if np.imag(array).any():
                raise ValueError("they must be real")
            array = np.real(array)
        return np.array(array, dtype=kind, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"cannot use these {what}: {error}") from error
